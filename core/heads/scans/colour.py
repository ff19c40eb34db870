"""Baking a scan's colour onto the head: unlit renders from all sides are blended as photos are."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...face.head import Looks, View
from ...face.motion import Motion
from ...geometry.camera import Camera
from ...parallel import ordered_map
from ...registration.global_fit import Posed
from ...registration.scan import Scan
from ...render.raster import rasterise
from ...render.shading import render
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from ..texture.blend import paint

_VIEWS_DEG = ((0, 0), (-55, 0), (55, 0), (0, -45), (0, 60), (-115, 0), (115, 0), (180, 0))
_DISTANCE_M, _SPAN_M, _LARGEST_PX = 2.0, 0.34, 1400  # a long lens that frames a head; round guesses
_FAR_SIDE_M = 0.02  # what lies deeper than this under the head's skin is the far side of an open scan


def scan_looks(model: FaceModel, scan: Scan, fit: Posed, posed: Array, settings: TextureSettings) -> Looks:
    """posed: (V, 3) the head as it lies on the scan, in the model's frame."""
    back = fit.similarity.inverse()
    mesh, marks = replace(scan.mesh, vertices=back.points(scan.mesh.vertices)), back.points(scan.marks)
    shapes = np.concatenate([posed[None], fit.shapes[1:]])

    def photograph(turn: tuple[int, int]) -> View:
        side = min(settings.size, _LARGEST_PX) // (1 if abs(turn[0]) < 90 and not turn[1] else 2)
        rotation = Rotation.from_euler("yx", turn, degrees=True).as_matrix()
        motion = Motion(rotation[None], np.array([[0, 0, -_DISTANCE_M]]), np.zeros((1, model.expression_count)))
        camera = Camera(side, side, side * _DISTANCE_M / _SPAN_M)
        raster = rasterise(motion.to_camera(mesh.vertices)[0], mesh.triangles, camera, two_sided=True)
        head = rasterise(motion.to_camera(posed)[0], model.topology.solid_triangles, camera)
        mask = raster.image(raster.depth, np.inf) < head.image(head.depth, 2 * _DISTANCE_M) + _FAR_SIDE_M
        known = np.where(np.isnan(marks), model.landmarks.sample(posed), marks)
        points = None if any(turn) else camera.project(motion.to_camera(known)[0])
        return View(str(turn), render(mesh, raster), camera, motion, points, mask)

    return paint(
        model, shapes, list(ordered_map(photograph, _VIEWS_DEG)), replace(settings, mapping="uv"), photos=False
    )
