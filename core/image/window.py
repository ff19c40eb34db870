"""A square of a frame at the scale that suits optical flow, whatever the size of the footage."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Array


def grey_of(picture: Array) -> Array:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)


@dataclass(frozen=True, eq=False)
class Window:
    """`side` pixels square round the frame's pixel `centre` (2,), with `scale` of its pixels to one of the frame's."""

    centre: Array
    scale: float
    side: int

    def local(self, pixels: Array) -> Array:
        """The frame's pixels (..., 2) in OpenCV's coordinates of the window."""
        return ((pixels - self.centre) * self.scale + (self.side - 1) / 2).astype(np.float32)

    def in_frame(self, local: Array) -> Array:
        return (local - (self.side - 1) / 2) / self.scale + self.centre

    def cut(self, grey: Array) -> Array:
        """The window's part of a frame, whose edge goes on for ever."""
        scale, corner = self.scale, self.local(np.array([0.5, 0.5]))
        while scale < 0.6:
            grey, scale = cv2.pyrDown(grey), scale * 2
        matrix = np.column_stack([scale * np.eye(2), corner])
        return cv2.warpAffine(grey, matrix, (self.side, self.side), borderMode=cv2.BORDER_REPLICATE)
