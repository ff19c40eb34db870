"""MediaPipe's own guess at the ARKit channels, which is one input of the regressor."""

import numpy as np

from ..arrays import Array
from ..face import arkit
from .networks import BLENDSHAPES, LiteNetwork

_INPUT = np.array([
    0, 1, 4, 5, 6, 7, 8, 10, 13, 14, 17, 21, 33, 37, 39, 40, 46, 52, 53, 54, 55, 58, 61, 63, 65, 66, 67, 70, 78, 80,
    81, 82, 84, 87, 88, 91, 93, 95, 103, 105, 107, 109, 127, 132, 133, 136, 144, 145, 146, 148, 149, 150, 152, 153,
    154, 155, 157, 158, 159, 160, 161, 162, 163, 168, 172, 173, 176, 178, 181, 185, 191, 195, 197, 234, 246, 249,
    251, 263, 267, 269, 270, 276, 282, 283, 284, 285, 288, 291, 293, 295, 296, 297, 300, 308, 310, 311, 312, 314,
    317, 318, 321, 323, 324, 332, 334, 336, 338, 356, 361, 362, 365, 373, 374, 375, 377, 378, 379, 380, 381, 382,
    384, 385, 386, 387, 388, 389, 390, 397, 398, 400, 402, 405, 409, 415, 454, 466, *range(468, 478),
])  # fmt: skip
_OUTPUT = ["neutral", *sorted(set(arkit.NAMES) - {"tongueOut"})]
_KNOWN = np.array([name in _OUTPUT for name in arkit.NAMES])
_ORDER = np.array([_OUTPUT.index(name) if name in _OUTPUT else 0 for name in arkit.NAMES])


class BlendshapeNetwork:
    """Needs LiteRT. An instance serves one thread."""

    def __init__(self) -> None:
        self._network = LiteNetwork(BLENDSHAPES)

    def __call__(self, points: Array) -> Array:
        """The landmarks (478, 2 or 3) of an upright face, in pixels, to weights (52,) in the order of `arkit.NAMES`."""
        (scores,) = self._network(np.ascontiguousarray(points[_INPUT, :2], np.float32)).values()
        return scores[_ORDER] * _KNOWN
