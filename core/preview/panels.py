"""One picture of the preview."""

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.take import Take
from ..geometry.camera import Camera
from ..geometry.mesh import vertex_normals
from ..image.colour import linear_to_srgb
from ..render.raster import Raster, rasterise, rasterise_local
from ..render.shading import shade
from ..tensor.model import FaceModel
from .framing import follow_face
from .overlay import Overlay

SIZE = 480
"""The side of each of the three panels, in pixels."""
LOST = (230, 50, 40)
_TEXT = (220, 220, 220)
_BACKDROP = 46
_STILL_CAMERA = Camera(SIZE, SIZE, SIZE * 2.8)
_STILL_PLACE = np.array([0, 0, -0.95])


class Panels:
    """Draws any frame of one take, on any thread."""

    def __init__(self, take: Take, model: FaceModel, head_motion: bool = True) -> None:
        self._take, self._colours, self._head_motion = take, model.topology.colours, head_motion
        self._triangles = model.topology.solid_triangles
        self._shapes = take.head_shapes(model).astype(np.float32)
        weights = take.weights_of(model.expression_names)
        self._weights = np.column_stack([np.ones(len(take)), weights]).astype(np.float32)
        self._turns = Rotation.from_quat(take.rotation).as_matrix()
        self._windows = follow_face(take, SIZE)
        self._overlay = Overlay(model, self._shapes[0], take.camera)

    def draw(self, index: int, footage: Array) -> Array:
        """(SIZE, 3 * SIZE, 3) RGB: the footage, the overlay and the head."""
        take, window, triangles = self._take, self._windows[index], self._triangles
        face = np.tensordot(self._weights[index], self._shapes, 1)
        normals = vertex_normals(face, triangles)
        crop = window.cut_smooth(footage, cv2.BORDER_CONSTANT)
        posed = face @ self._turns[index].T + take.translation[index]
        raster = rasterise_local(window.local(take.camera.project(posed)), -posed[:, 2], triangles, window.size)
        if self._head_motion:
            head = self._shaded(raster, normals @ self._turns[index].T)
        else:
            head = self._shaded(rasterise(face + _STILL_PLACE, triangles, _STILL_CAMERA), normals)
        overlay = self._overlay.draw(crop, posed, window, raster) if take.tracked[index] else _marked_lost(crop)
        _write(head, f"frame {index + 1}", f"{take.times[index]:.2f} s")
        return cv2.hconcat([crop, overlay, head])

    def _shaded(self, raster: Raster, normals: Array) -> Array:
        display = (linear_to_srgb(shade(normals, self._colours)) * 255 + 0.5).astype(np.float32)
        picture = raster.image(raster.interpolate(display[self._triangles]).astype(np.uint8), _BACKDROP)
        return cv2.GaussianBlur(picture, (3, 3), 0.55)  # softens the rasteriser's stairs


def _marked_lost(crop: Array) -> Array:
    picture = cv2.rectangle(crop // 2, (0, 0), (SIZE - 1, SIZE - 1), LOST, 10)
    _write(picture, "no face found", "bridged")
    return picture


def _write(picture: Array, *lines: str) -> None:
    for row, line in enumerate(lines, 1):
        cv2.putText(picture, line, (12, 6 + 19 * row), cv2.FONT_HERSHEY_SIMPLEX, 0.45, _TEXT, 1, cv2.LINE_AA)
