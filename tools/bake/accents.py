"""What flesh does beyond the plain shapes: bulges, folds and the slant of the brows. Lengths are millimetres.

Accents are the same on every face and are added after training. So they can change while the identity components,
which stored takes and heads depend on, stay as they are. All amounts are set by eye.
"""

from ...core.arrays import Array
from .sculpt import Sculptor
from .strokes import FROWN_FOLD, SMILE_FOLD, SNEER_FOLD

UPPER_TEETH_SHIFT_MM = (0.0, -1.4, 0.6)
"""Brings the upper incisors out from under the lip, to an overbite of 2.8 mm."""


def make_accents(s: Sculptor) -> dict[str, Array]:
    """Offsets (V, 3) of the cage for the left and the central channels that have an accent."""
    return _upper_face(s) | _lower_face(s)


def _upper_face(s: Sculptor) -> dict[str, Array]:
    knitted = s.pull((13, 35, 95), (14, 13, 24), (-1.4, -2.2, 0.8)) + s.pull((11, 43, 95), (8, 9, 20), (0, 0, 1.4))
    bag = s.pull((32, 12, 84), (13, 4, 16), (0, 0.3, 1.1))
    return {
        "browDownLeft": (knitted + s.pull((46, 39, 80), (16, 14, 24), (0, 1, 0))) * s.brows * s.left(5),
        "browInnerUp": s.both(s.pull((11, 36, 95), (11, 14, 24), (-1.2, 2.2, 0.4)) * s.left(5)) * s.brows,
        "eyeWideLeft": s.lids(0.7, -0.5),
        "eyeSquintLeft": s.lids(0, 0.2) + bag,
        "cheekSquintLeft": s.pull((39, 1, 82), (19, 12, 26), (0.3, 1, 1.6)) * s.off_lids * s.off_nose + 0.6 * bag,
    }


def _lower_face(s: Sculptor) -> dict[str, Array]:
    cheek = s.off_nose * s.off_lids
    apple = s.pull((40, -8, 80), (20, 18, 30), (0.8, 2, 1.8)) * cheek
    nostril = s.pull((15, -16, 95), (8, 9, 14), (1.2, 1, 0))
    bridge = s.pull((11, 6, 92), (8, 10, 16), (0.3, 1.5, 1.5)) * s.off_lids
    corner = s.pull((27, -46, 86), (12, 14, 18), (0.3, -2.6, 0))
    return {
        "mouthSmileLeft": s.fold(SMILE_FOLD, 1.0, 2.2) + apple + nostril * (1, 0.8, 0),
        "noseSneerLeft": s.fold(SNEER_FOLD, 1.0, 2.4) + 1.3 * nostril + bridge,
        "mouthUpperUpLeft": s.fold(SNEER_FOLD, 0.6, 1.4),
        "mouthFrownLeft": s.sealed(corner + s.fold(FROWN_FOLD, 0.4, 1.6)),
    }
