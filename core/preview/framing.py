"""Which square of the footage the preview shows: one that follows the face without shaking."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.take import Take
from ..geometry.camera import Camera

_FACES_ACROSS = 1.7
_LEAST_FACES_ACROSS = 1.35
_EASE_SECONDS = 0.4
_CUT_FACES = 0.5
"""A face that moves by this share of its height from one frame to the next was cut to."""


@dataclass(frozen=True)
class Window:
    """A square of the footage, by its centre and its side in the footage's pixels."""

    x: float
    y: float
    side: float

    def crop(self, picture: Array, size: int) -> Array:
        """The square as a picture of `size` by `size`, black beyond the footage."""
        left, top, scale = self.x - self.side / 2, self.y - self.side / 2, size / self.side
        while scale < 0.6 and min(picture.shape[:2]) > 1:  # plain interpolation would alias
            even = picture[: picture.shape[0] // 2 * 2, : picture.shape[1] // 2 * 2]
            picture = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
            left, top, scale = left / 2, top / 2, scale * 2
        matrix = np.array([[scale, 0, (0.5 - left) * scale - 0.5], [0, scale, (0.5 - top) * scale - 0.5]])
        return cv2.warpAffine(picture, matrix, (size, size), flags=cv2.INTER_LINEAR)

    def view(self, vertices: Array, camera: Camera, size: int) -> tuple[Array, Camera]:
        """Vertices and a camera that project onto the crop. Cameras are centred, so the vertices are sheared."""
        axis = camera.rays(np.array([self.x, self.y])) * [1, 1, 0]
        return vertices + vertices[:, 2:] * axis, Camera(size, size, camera.focal_px * size / self.side)


def follow_face(take: Take) -> list[Window]:
    """A window for each frame. It stays within the footage unless that would cut the face."""
    camera, face = take.camera, take.skin.rest
    low, high = face.min(axis=0), face.max(axis=0)
    middle = np.array([0, 0.4 * low[1] + 0.6 * high[1], 0.7 * low[2] + 0.3 * high[2]])
    centres = Rotation.from_quat(take.rotation).apply(middle) + take.translation
    heights = (high - low)[1] * camera.focal_px / np.maximum(-centres[:, 2], 0.01)
    path = _steadied(np.column_stack([camera.project(centres), heights]), take)
    frame = np.array([camera.width, camera.height])
    sides = np.clip(frame.min(), _LEAST_FACES_ACROSS * path[:, 2:], _FACES_ACROSS * path[:, 2:])
    reach = np.maximum(frame - sides, 0) / 2
    places = np.clip(path[:, :2], frame / 2 - reach, frame / 2 + reach)
    return [Window(*row) for row in np.hstack([places, sides]).tolist()]


def _steadied(path: Array, take: Take) -> Array:
    """The face's place and height (T, 3), smoothed within each shot. Bridged frames have no say."""
    seen = take.tracked if take.tracked.any() else ~take.tracked
    path = path[seen]
    cuts = 1 + np.flatnonzero(np.linalg.norm(np.diff(path, axis=0), axis=1) > _CUT_FACES * path[1:, 2])
    ease = _EASE_SECONDS * min(take.rate, 240)
    path = np.concatenate([gaussian_filter1d(shot, ease, axis=0, mode="nearest") for shot in np.split(path, cuts)])
    return np.column_stack([np.interp(take.times, take.times[seen], column) for column in path.T])
