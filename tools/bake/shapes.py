"""The 52 ARKit shapes on the base cage, each a full human action. Lengths are millimetres.

The face units are the starting point. Where one is weak or does something else than its channel means, it is
scaled, mixed with MakeHuman's own units, or helped by pulling the skin where the muscle would.
Only the left and the central shapes are made; the right ones are their mirror images.
"""

import numpy as np

from ...core.arkit import NAMES, mirrored
from ...core.arrays import Array
from .jaws import TONGUE_OPENING, Jaws
from .pieces import ramp
from .sculpt import Sculptor

_STILL = (0.02, 0.15)
"""Motion fades to nothing between these sizes, which keeps the model small."""

_LIPS = (0, -46, 97)
_UPPER_LIP = (0, -40, 99)
_LOWER_LIP = (0, -54, 96)
_CORNER = (26, -46, 86)
_CHIN = (0, -76, 93)
_CHEEK = (38, -20, 84)
_CHEEKBONE = (42, -2, 82)
_INNER_BROW = (13, 40, 95)
_MID_BROW = (42, 42, 84)


def make_shapes(tools: Sculptor, jaws: Jaws) -> Array:
    """(52, V, 3) in the order of the ARKit names. The slot of mouthClose holds it together with jawOpen."""
    lips = {name: jaws.kept_off_teeth(shape) for name, shape in (_corners(tools) | _lips(tools)).items()}
    made = _eyes(tools) | _brows(tools) | _cheeks(tools) | _jaw(tools) | lips
    flipped = tools.cage.flipped
    for name in [name for name in made if mirrored(name) == name]:
        made[name] = (made[name] + flipped(made[name])) / 2
    shapes = np.array([made[name] if name in made else flipped(made[mirrored(name)]) for name in NAMES])
    return shapes * ramp(np.linalg.norm(shapes, axis=-1, keepdims=True), *_STILL)


def _eyes(s: Sculptor) -> dict[str, Array]:
    return {
        "eyeBlinkLeft": 0.9 * s.muscle("eye-left-closure") * s.left(4) + s.lids(0, 0.5, -1.5),
        "eyeLookDownLeft": s.lids(-5.5, -2.2),
        "eyeLookUpLeft": s.lids(3, 1.8),
        "eyeLookInLeft": s.lids(0, 0, -2),
        "eyeLookOutLeft": s.lids(0, 0, 2),
        "eyeSquintLeft": 0.7 * s.unit("eyeSquintLeft") * s.left(4) + s.lids(-0.7, 0.3, -0.8),
        "eyeWideLeft": s.lids(3.2, -0.5),
    }


def _brows(s: Sculptor) -> dict[str, Array]:
    above_eyes = s.off_lids * ramp(s.y, 10, 32)
    return {
        "browDownLeft": 0.5 * s.unit("browDownLeft")
        + s.pull((32, 44, 88), (28, 26, 34), (-2, -1.2, 1.8)) * above_eyes * s.left(10),
        "browInnerUp": 0.5 * s.unit("browInnerUp")
        + s.both(s.pull(_INNER_BROW, (22, 34, 30), (0.5, 3.2, 0))) * above_eyes,
        "browOuterUpLeft": 0.5 * s.unit("browOuterUpLeft") + s.pull(_MID_BROW, (28, 34, 36), (1.5, 7, -1)) * above_eyes,
    }


def _cheeks(s: Sculptor) -> dict[str, Array]:
    lifted_lip = s.pull((16, -38, 95), (18, 16, 22), (0, 4.5, 0)) * s.upper
    return {
        "cheekPuff": s.sealed(0.7 * s.unit("cheekPuff") + s.pull((0, -46, 92), (46, 26, 40), (0, 1.5, 7)) * s.off_nose),
        "cheekSquintLeft": 0.3 * s.unit("cheekSquintLeft")
        + s.pull(_CHEEKBONE, (22, 32, 30), (-1, 3.5, 2)) * s.off_nose * (0.4 + 0.6 * s.off_lids) * ramp(s.y, 26, 12),
        "noseSneerLeft": 0.8 * s.unit("noseSneerLeft")
        + s.pull((28, -18, 87), (24, 26, 28), (-1, 6, 2)) * s.off_lids * s.upper
        + 0.6 * lifted_lip,
    }


def _jaw(s: Sculptor) -> dict[str, Array]:
    squared_lips = s.both(
        s.pull((14, -50, 92), (9, 12, 14), (-2, -4, 1)) * s.lower
        + s.pull((13, -42, 95), (10, 9, 14), (-1.5, 2, 4)) * s.upper
    )
    opened = 1.08 * s.unit("jawOpen") + squared_lips
    closing = s.unit("jawOpen") * 1.08 + s.unit("mouthClose") + s.pull(_LIPS, (34, 30, 30), (0, 3, -1)) * s.off_nose
    return {
        "jawOpen": opened,
        "mouthClose": s.sealed(closing),
        "jawForward": 1.2 * s.unit("jawForward"),
        "jawLeft": s.unit("jawLeft") * (1.25, 0.3, 0.1),
        "tongueOut": TONGUE_OPENING * opened,
    }


def _corners(s: Sculptor) -> dict[str, Array]:
    apple = s.pull(_CHEEK, (20, 24, 26), (3, 0.5, 0.5)) * s.off_nose * s.off_lids
    shapes = {
        "mouthLeft": 1.1 * s.unit("mouthLeft") + s.pull((-6, -46, 96), (28, 26, 30), (5.5, 0, 0)),
        "mouthSmileLeft": 0.75 * s.unit("mouthSmileLeft") + apple + s.pull(_CORNER, (24, 18, 26), (1, 0, -4)),
        "mouthFrownLeft": 0.7 * s.unit("mouthFrownLeft") + s.pull(_CORNER, (11, 12, 14), (1, -1, -2)),
        "mouthDimpleLeft": 0.3 * s.unit("mouthDimpleLeft")
        + s.pull(_CORNER, (15, 11, 18), (0.5, 1.2, -5))
        + s.pull(_CHEEK, (18, 18, 20), (0.5, 0.5, 3)) * s.off_nose,
        "mouthStretchLeft": 0.8 * s.unit("mouthStretchLeft")
        + s.pull(_CORNER, (18, 12, 20), (1.5, 0, -4))
        + s.pull((42, -64, 62), (20, 22, 28), (2.5, 0, 0)),
        "mouthPressLeft": 0.15 * s.unit("mouthPressLeft")
        + s.pull((14, -62, 92), (20, 20, 24), (-0.5, 2.4, 0.8)) * s.lower
        + s.pull((12, -39, 98), (14, 7, 14), (-0.5, -0.8, -1)) * s.upper,
    }
    return {name: s.sealed(shape) for name, shape in shapes.items()}


def _lips(s: Sculptor) -> dict[str, Array]:
    pout = s.pull(_LIPS, (36, 18, 36), (0, 0, 1)) * s.off_nose
    parted = s.pull(_UPPER_LIP, (18, 14, 22), (0, 5, 0)) * s.upper * s.off_nose
    dropped = s.pull(_LOWER_LIP, (20, 20, 22), (0, -7.5, 0)) * s.lower
    return {
        "mouthFunnel": 0.7 * s.unit("mouthPucker") * (0.8, 0, 1)
        + 0.3 * s.unit("mouthFunnel")
        + 3.5 * pout
        + parted
        + dropped,
        "mouthPucker": s.unit("mouthPucker") + 3.5 * pout + 0.15 * (parted + dropped),
        "mouthRollLower": s.sealed(
            1.2 * s.unit("mouthRollLower") + s.pull((0, -56, 99), (20, 10, 14), (0, 3, -7)) * s.lower, 0.1
        ),
        "mouthRollUpper": s.sealed(
            0.7 * s.unit("mouthRollUpper") * s.off_nose + s.pull(_UPPER_LIP, (24, 9, 18), (0, 0, -4)) * s.upper, 0.9
        ),
        "mouthShrugLower": s.unit("mouthShrugLower")
        + s.pull(_CHIN, (24, 20, 26), (0, 7, 2.5)) * s.lower
        + s.pull(_LOWER_LIP, (26, 12, 22), (0, 0, 1.5)) * s.lower,
        "mouthShrugUpper": s.unit("mouthShrugUpper") * (1, 1.1, -0.8),
        "mouthLowerDownLeft": s.unit("mouthLowerDownLeft") * (0.6, 1.2, -0.6),
        "mouthUpperUpLeft": 1.1 * s.unit("mouthUpperUpLeft")
        + s.pull((26, -26, 89), (22, 22, 26), (1, 4, 1.5)) * s.upper * s.off_lids,
    }
