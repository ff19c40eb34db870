"""A scan's colour on the head: the scan is photographed from all sides, and the pictures are blended as photos are."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...face.head import Looks, View
from ...face.motion import Motion
from ...geometry.camera import Camera
from ...geometry.textured_mesh import TexturedMesh
from ...image.colour import linear_to_srgb
from ...parallel import ordered_map
from ...registration.global_fit import Posed
from ...registration.scan import Scan
from ...render.picture import albedo
from ...render.raster import rasterise
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from ..texture.blend import paint

_TURNS = ((0, 0), (-55, 0), (55, 0), (0, -45), (0, 60), (-115, 0), (115, 0), (180, 0))
_DISTANCE, _SPAN = 2.0, 0.34
_SUNK = 0.02
"""What lies deeper than this under the head's skin is the far side of an open scan."""


def scan_looks(model: FaceModel, scan: Scan, fit: Posed, posed: Array, settings: TextureSettings) -> Looks:
    """posed: (V, 3) the head as it lies on the scan, in the model's frame."""
    back = fit.placement.inverse()
    figure, marks = replace(scan.figure, vertices=back.points(scan.figure.vertices)), back.points(scan.marks)
    shapes = np.concatenate([posed[None], fit.shapes[1:]])

    def photograph(turn: tuple[int, int]) -> View:
        side = min(settings.size, 1400) // (1 if abs(turn[0]) < 90 and not turn[1] else 2)
        rotation = Rotation.from_euler("yx", turn, degrees=True).as_matrix()
        motion = Motion(rotation[None], np.array([[0, 0, -_DISTANCE]]), np.zeros((1, model.expression_count)))
        camera = Camera(side, side, side * _DISTANCE / _SPAN)
        picture, depth = _unlit(figure, motion, camera)
        head = rasterise(motion.to_camera(posed)[0], model.topology.solid_triangles, camera)
        mask = depth < head.image(head.depth, 2 * _DISTANCE) + _SUNK
        known = np.where(np.isnan(marks), model.landmarks.sample(posed), marks)
        return View(
            str(turn),
            picture,
            camera,
            motion,
            camera.project(motion.to_camera(known)[0]) if not any(turn) else None,
            mask,
        )

    return paint(model, shapes, list(ordered_map(photograph, _TURNS)), replace(settings, mapping="uv"), photos=False)


def _unlit(figure: TexturedMesh, motion: Motion, camera: Camera) -> tuple[Array, Array]:
    """The picture, and its depth."""
    raster = rasterise(motion.to_camera(figure.vertices)[0], figure.triangles, camera, two_sided=True)
    depth = raster.image(raster.depth, np.inf)
    return raster.image((255 * linear_to_srgb(albedo(figure, raster)) + 0.5).astype(np.uint8)), depth
