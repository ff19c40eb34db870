"""A decoded frame as an RGB picture."""

import threading
from pathlib import Path

import av
import cv2
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from ..arrays import Array
from ..errors import InputError
from ..image.tone import toned

_RESERVED, _YCGCO, _BT2020_CONSTANT_LUMINANCE = 3, 8, 10
"""The numbers in ITU-T H.273 of colour matrices that FFmpeg's scaler refuses."""
_NEAREST_MATRIX = {_RESERVED: Colorspace.ITU601, _BT2020_CONSTANT_LUMINANCE: Colorspace.BT2020}
_FROM_YCGCO = np.array([[1, -1, 1, 0], [1, 1, 0, -128], [1, -1, -1, 256]], float)
"""From Y, Cg, Co and 1 to R, G and B, with Cg and Co stored about 128."""


class _Converter(threading.local):
    """A converter for each thread, as setting one up costs more than running it."""

    def __init__(self) -> None:
        self.reformat = VideoReformatter().reformat


_CONVERTER = _Converter()


def rgb_of(frame: av.VideoFrame, width: int, height: int, path: Path) -> Array:
    """(height, width, 3) uint8 in BT.709. path: the frame's file, for the message if it cannot be converted."""
    matrix = frame.colorspace
    try:
        if matrix == _YCGCO and not frame.format.is_rgb:
            picture = _from_ycgco(frame, width, height)
        else:
            picture = _CONVERTER.reformat(frame, width, height, "rgb24", _NEAREST_MATRIX.get(matrix)).to_ndarray()
    except (av.FFmpegError, ValueError) as error:
        colours = f"{frame.format.name} with colour matrix {matrix}"
        raise InputError(path, f"its colours ({colours}) cannot be converted; export it again as Rec. 709") from error
    return toned(picture, frame.color_trc)


def _from_ycgco(frame: av.VideoFrame, width: int, height: int) -> Array:
    """RGB from YCgCo. With the same matrix and range named on both sides, the scaler only resizes the planes."""
    span = ColorRange.JPEG if frame.color_range == ColorRange.JPEG else ColorRange.MPEG
    same = Colorspace.ITU601
    planes = _CONVERTER.reformat(frame, width, height, "yuv444p", same, same, None, span, span).to_ndarray()
    matrix = _FROM_YCGCO if span == ColorRange.JPEG else (_FROM_YCGCO - [0, 0, 0, 16]) * 255 / 219
    return cv2.transform(np.dstack(list(planes)), matrix)
