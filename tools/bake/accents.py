"""What flesh does beyond the plain shapes: bulges, folds and the slant of the brows. Lengths are millimetres.

Accents are the same on every face and are added after training. So they can change while the identity components,
which stored takes and heads depend on, stay as they are. All amounts are set by eye.
"""

from ...core.arrays import Array
from ...core.geometry.ramp import ramp
from .sculpt import Sculptor
from .strokes import FROWN_FOLD, SMILE_FOLD, SNEER_FOLD

_UPPER_TEETH_SHIFT_MM = (0.0, -1.4, 0.6)
"""Brings the upper incisors out from under the lip, to an overbite of 2.8 mm."""
_UPPER_TEETH_WIDENING, _FRONT_TEETH_MM = 0.08, (35, 8)
"""The front teeth of eight people in footage were so much wider, in the median; a ramp behind the incisors."""
_BAG_IN_CHEEK, _NOSTRIL_IN_SMILE, _NOSTRIL_IN_SNEER = 0.6, (1, 0.8, 0), 1.3  # gains of strokes that serve twice
_THINNED_FROM_MM, _THINNING_MM, _FLATTENING_MM = (1, 9), 2.0, 0.9  # of a smile's lips, from the line where they meet


def make_accents(s: Sculptor) -> dict[str, Array]:
    """Offsets (V, 3) of the cage for the left and the central channels that have an accent."""
    return _upper_face(s) | _lower_face(s)


def upper_teeth_accent(points: Array) -> Array:
    """Offsets (n, 3) of the upper teeth and their gum at rest."""
    widening = _UPPER_TEETH_WIDENING * ramp(points[:, 2:].max() - points[:, 2:], *_FRONT_TEETH_MM)
    return widening * points * [1, 0, 0] + _UPPER_TEETH_SHIFT_MM


def _upper_face(s: Sculptor) -> dict[str, Array]:
    knitted = s.pull(at=(13, 35, 95), radii=(14, 13, 24), by=(-1.4, -2.2, 0.8)) + s.pull(
        at=(11, 43, 95), radii=(8, 9, 20), by=(0, 0, 1.4)
    )
    bag = s.pull(at=(32, 12, 84), radii=(13, 4, 16), by=(0, 0.3, 1.1))
    return {
        "browDownLeft": (knitted + s.pull(at=(46, 39, 80), radii=(16, 14, 24), by=(0, 1, 0)))
        * s.brows
        * s.left(blend=5),
        "browInnerUp": s.both(s.pull(at=(11, 36, 95), radii=(11, 14, 24), by=(-1.2, 2.2, 0.4)) * s.left(blend=5))
        * s.brows,
        "eyeWideLeft": s.lids(upper=0.7, lower=-0.5),
        "eyeSquintLeft": s.lids(lower=0.2) + bag,
        "cheekSquintLeft": s.pull(at=(39, 1, 82), radii=(19, 12, 26), by=(0.3, 1, 1.6)) * s.off_lids * s.off_nose
        + _BAG_IN_CHEEK * bag,
    }


def _lower_face(s: Sculptor) -> dict[str, Array]:
    cheek = s.off_nose * s.off_lids
    apple = s.pull(at=(40, -8, 80), radii=(20, 18, 30), by=(1.4, 3.5, 4.5)) * cheek
    nostril = s.pull(at=(15, -16, 95), radii=(8, 9, 14), by=(1.2, 1, 0))
    bridge = s.pull(at=(11, 6, 92), radii=(8, 10, 16), by=(0.3, 1.5, 1.5)) * s.off_lids
    corner = s.pull(at=(27, -46, 86), radii=(12, 14, 18), by=(0.3, -2.6, 0))
    return {
        "mouthSmileLeft": s.fold(SMILE_FOLD, sink=1.6, bulge=3.6) + apple + nostril * _NOSTRIL_IN_SMILE + _grin(s),
        "noseSneerLeft": s.fold(SNEER_FOLD, sink=1.0, bulge=2.4) + _NOSTRIL_IN_SNEER * nostril + bridge,
        "mouthUpperUpLeft": s.fold(SNEER_FOLD, sink=0.6, bulge=1.4),
        "mouthFrownLeft": s.sealed(corner + s.fold(FROWN_FOLD, sink=0.4, bulge=1.6)),
    }


def _grin(s: Sculptor) -> Array:
    """The left corner turned up, and the left half of both lips drawn flat towards the line where they meet."""
    corner = s.pull(at=(27, -45, 86), radii=(10, 14, 22), by=(1.2, 2.6, -0.9))
    lips = s.near(at=(0, -46, 97), radii=(26, 14, 30)) * ramp(s.lips.distance[:, None], *_THINNED_FROM_MM)
    lips *= s.off_nose * s.outer[:, None] * s.left(blend=10)
    return corner + lips * ((s.lower - s.upper) * [0, _THINNING_MM, 0] - [0, 0, _FLATTENING_MM])
