"""One picture of the preview."""

import cv2
import numpy as np

from ..arrays import Array
from ..face.acting_head import ActingHead
from ..face.revisions import motion_on
from ..face.take import Take
from ..geometry.camera import Camera
from ..render.raster import rasterise, rasterise_local
from ..render.shading import render
from ..tensor.model import FaceModel
from .framing import face_crops
from .overlay import Overlay

SIZE = 480  # the side of each of the three panels, in pixels; it and the rest are set by eye
LOST, _TEXT, _BACKGROUND = (230, 50, 40), (220, 220, 220), 46
_STILL_CAMERA, HEAD_POSITION_M = Camera(SIZE, SIZE, SIZE * 2.8), np.array([0, 0, -0.95])
_BORDER_PX, _TEXT_LEFT_PX, _TEXT_TOP_PX, _LINE_PX, _FONT_SCALE = 10, 12, 6, 19, 0.45


class Panels:
    """Draws any frame of one take, on any thread."""

    def __init__(self, take: Take, model: FaceModel, head_motion: bool = True) -> None:
        self._take, self._head_motion, self._crops = take, head_motion, face_crops(take, SIZE)
        self._head = ActingHead(model, take.head_shapes(model))
        self._motion = motion_on(take, model)
        self._shown_weights = motion_on(take, model, shown=True).weights
        self._overlay = Overlay(model, self._head.mesh.vertices, take.camera)

    def draw(self, index: int, footage: Array) -> Array:
        """(SIZE, 3 * SIZE, 3) RGB: the footage, the overlay and the head."""
        take, crop, mesh, motion = self._take, self._crops[index], self._head.mesh, self._motion[[index]]
        face, grooves = self._head.posed(self._shown_weights[index])
        footage, posed = crop.cut_smooth(footage, cv2.BORDER_CONSTANT), motion.to_camera(face)[0]
        raster = rasterise_local(crop.local(take.camera.project(posed)), -posed[:, 2], mesh.triangles, crop.size)
        fitted = motion.to_camera(self._head.fitted(motion.weights[0]))[0]
        overlay = self._overlay.draw(footage, fitted, crop, raster) if take.tracked[index] else _marked_lost(footage)
        if not self._head_motion:
            posed, raster = face, rasterise(face + HEAD_POSITION_M, mesh.triangles, _STILL_CAMERA)
        head = render(mesh, raster, posed, _BACKGROUND, grooves)
        _write(head, f"frame {index + 1}", f"{take.times[index]:.2f} s")
        return cv2.hconcat([footage, overlay, head])


def _marked_lost(crop: Array) -> Array:
    picture = cv2.rectangle(crop // 2, (0, 0), (SIZE - 1, SIZE - 1), LOST, _BORDER_PX)
    _write(picture, "no face found", "bridged")
    return picture


def _write(picture: Array, *lines: str) -> None:
    for row, line in enumerate(lines, 1):
        place = _TEXT_LEFT_PX, _TEXT_TOP_PX + _LINE_PX * row
        cv2.putText(picture, line, place, cv2.FONT_HERSHEY_SIMPLEX, _FONT_SCALE, _TEXT, 1, cv2.LINE_AA)
