"""The 52 ARKit shapes on the base cage, each a full human action. Lengths are millimetres.

The face units are the starting point. Where one is weak or does something else than its channel means, it is
scaled, mixed with others, or helped by pulling the skin where the muscle would. The lids slide over the eyeball.
Only the left and the central shapes are made; the right ones are their mirror images.
"""

import numpy as np

from ...core.arrays import Array
from ...core.face.arkit import NAMES, mirrored
from ...core.geometry.ramp import ramp
from .jaws import TONGUE_OPENING, Jaws
from .sculpt import Sculptor

_STILL_MM = (0.04, 0.25)  # motion fades to nothing between these sizes, which keeps the model small

_LIPS = (0, -46, 97)
_UPPER_LIP = (0, -40, 99)
_LOWER_LIP = (0, -54, 96)
_CORNER = (26, -46, 86)
_CHIN = (0, -76, 93)
_INNER_BROW = (13, 40, 95)
_MID_BROW = (42, 42, 84)


def make_shapes(tools: Sculptor, jaws: Jaws) -> Array:
    """(52, V, 3) in the order of the ARKit names. The slot of mouthClose holds it together with jawOpen."""
    lips = _corners(tools) | _lips(tools) | _rolls(tools)
    made = _eyes(tools) | _brows(tools) | _cheeks(tools) | _jaw(tools)
    made |= {name: jaws.kept_off_teeth(shape) for name, shape in lips.items()}
    flipped = tools.cage.flipped
    for name in [name for name in made if mirrored(name) == name]:
        made[name] = (made[name] + flipped(made[name])) / 2
    shapes = np.array([made[name] if name in made else flipped(made[mirrored(name)]) for name in NAMES])
    return shapes * ramp(np.linalg.norm(shapes, axis=-1, keepdims=True), *_STILL_MM)


def _eyes(s: Sculptor) -> dict[str, Array]:
    return {
        "eyeBlinkLeft": s.blink() + s.lids(0, 0, -1.5),
        "eyeLookDownLeft": s.lids(-6.6, -3),
        "eyeLookUpLeft": s.lids(3.6, 2.4),
        "eyeLookInLeft": s.lids(0, 0, -2.2),
        "eyeLookOutLeft": s.lids(0, 0, 2.2),
        "eyeSquintLeft": 0.7 * s.unit("eyeSquintLeft") * s.left(4)
        + s.lids(-0.4, 0.2, -0.6)
        + s.pull((48, 10, 74), (16, 20, 24), (-1.2, 0.5, 0.6)) * s.off_lids,
        "eyeWideLeft": s.lids(3.2, -0.4),
    }


def _brows(s: Sculptor) -> dict[str, Array]:
    knitted = s.pull((36, 44, 86), (28, 28, 36), (-2.2, -1.2, 2.2)) * s.left(10)
    inner = s.both(s.pull(_INNER_BROW, (22, 36, 30), (1, 3.5, 0)))
    return {
        "browDownLeft": 0.5 * s.unit("browDownLeft") + knitted * s.brows,
        "browInnerUp": 0.5 * s.unit("browInnerUp") + inner * s.brows,
        "browOuterUpLeft": 0.5 * s.unit("browOuterUpLeft") + s.pull(_MID_BROW, (28, 34, 36), (1.5, 7, -1)) * s.brows,
    }


def _cheeks(s: Sculptor) -> dict[str, Array]:
    below_eye = (0.3 + 0.7 * s.off_lids) * ramp(s.y, 26, 12)
    blown = s.pull((0, -44, 90), (50, 30, 44), (0, 2.5, 8.5)) * (0.2 + 0.8 * s.off_nose)
    raised = s.pull((44, -10, 80), (24, 40, 36), (-0.5, 3.8, 2.2)) * s.off_nose * below_eye
    wrinkled = s.pull((32, -22, 85), (28, 30, 32), (-1.5, 7, 2.5)) * below_eye * (0.5 + 0.5 * s.off_nose)
    lifted_lip = s.pull((16, -42, 94), (19, 14, 24), (0, 5, 0))
    return {
        "cheekPuff": s.sealed(0.8 * s.unit("cheekPuff") + blown),
        "cheekSquintLeft": 0.3 * s.unit("cheekSquintLeft") + raised,
        "noseSneerLeft": 0.8 * s.unit("noseSneerLeft") + (wrinkled + lifted_lip) * s.upper,
    }


def _jaw(s: Sculptor) -> dict[str, Array]:
    dropped = 1.05 * s.unit("jawOpen")
    full_lip = s.both(s.pull((13, -42, 95), (10, 9, 14), (-1.5, 1, 4))) * s.upper
    opened = s.rounded(dropped + full_lip)
    closed = dropped + s.unit("mouthClose") + s.pull(_LIPS, (36, 30, 30), (0, 4, -1)) * s.off_nose
    return {
        "jawOpen": opened,
        "mouthClose": s.sealed(closed),
        "jawForward": s.covered(1.2 * s.unit("jawForward"), 0.2),
        "jawLeft": s.covered(s.unit("jawLeft") * (1.25, 0.3, 0.1)),
        "tongueOut": TONGUE_OPENING * opened,
    }


def _corners(s: Sculptor) -> dict[str, Array]:
    cheek = s.off_nose * s.off_lids
    shapes = {
        "mouthLeft": 1.15 * s.unit("mouthLeft")
        + s.pull((-8, -48, 96), (32, 28, 32), (6.5, 0, 0)) * (0.5 + 0.5 * s.off_nose),
        "mouthSmileLeft": 0.8 * s.unit("mouthSmileLeft")
        + s.pull((42, -24, 80), (22, 30, 30), (3.5, 0.8, 0.8)) * cheek
        + s.pull(_CORNER, (24, 16, 26), (1, 0, -4.5)),
        "mouthFrownLeft": 0.6 * s.unit("mouthFrownLeft")
        + s.pull(_CORNER, (11, 12, 14), (1, -1.5, -2))
        + s.pull((38, -62, 74), (16, 16, 22), (1, -0.5, 1.2)),
        "mouthDimpleLeft": 0.25 * s.unit("mouthDimpleLeft")
        + s.pull((24, -49, 87), (20, 13, 22), (0.5, 1.8, -6))
        + s.pull((42, -28, 80), (22, 30, 28), (1.2, 0.7, 4.5)) * cheek,
        "mouthStretchLeft": 0.8 * s.unit("mouthStretchLeft")
        + s.pull(_CORNER, (18, 12, 20), (1.5, 0, -4))
        + s.pull((42, -64, 62), (20, 22, 28), (2.5, 0.5, 0)),
        "mouthPressLeft": 0.1 * s.unit("mouthPressLeft")
        + s.pull((14, -66, 92), (26, 24, 30), (-0.6, 3.6, 1.2)) * s.lower
        + s.pull((12, -39, 98), (15, 8, 14), (-0.8, -1.2, -1.4)) * s.upper
        + s.pull((42, -36, 78), (16, 22, 22), (0.8, 1, 1)),
    }
    return {name: s.sealed(shape) for name, shape in shapes.items()}


def _lips(s: Sculptor) -> dict[str, Array]:
    pout = s.pull(_LIPS, (38, 18, 38), (0, 0, 4)) * s.off_nose
    parted = s.pull(_UPPER_LIP, (20, 14, 22), (0, 4.5, 0)) * s.upper * s.off_nose
    parted += s.pull(_LOWER_LIP, (20, 20, 22), (0, -7.5, 0)) * s.lower
    funnel = s.unit("mouthPucker") * (0.9, 0, 0.7) + 0.2 * s.unit("mouthFunnel") + pout + parted
    return {
        "mouthFunnel": (funnel + s.rounded(funnel)) / 2,
        "mouthPucker": s.unit("mouthPucker") + pout + 0.15 * parted,
        "mouthShrugLower": 0.8 * s.unit("mouthShrugLower")
        + s.pull(_CHIN, (28, 24, 30), (0, 10, 3.5)) * s.lower
        + s.pull(_LOWER_LIP, (30, 12, 26), (0, 0, 3)) * (0.3 + 0.7 * s.lower),
        "mouthShrugUpper": s.unit("mouthShrugUpper") * (0.5, 1.15, -0.8),
        "mouthLowerDownLeft": 0.4 * s.unit("mouthLowerDownLeft") * (1, 1, 0)
        + s.pull((11, -54, 94), (21, 24, 26), (0.5, -3.5, -1.4)) * s.lower,
        "mouthUpperUpLeft": 1.1 * s.unit("mouthUpperUpLeft")
        + s.pull((28, -28, 88), (25, 24, 28), (1, 4.5, 2)) * s.upper * s.off_lids * (0.5 + 0.5 * s.off_nose),
    }


def _rolls(s: Sculptor) -> dict[str, Array]:
    lower = (s.pull((0, -57, 97), (28, 12, 24), (0, 6.5, 0)) + s.pull(_LOWER_LIP, (28, 8, 24), (0, 0, -4.5))) * s.lower
    upper = s.pull((0, -41, 99), (30, 12, 26), (0, -2.5, -8)) * s.upper * s.off_nose
    return {
        "mouthRollLower": s.covered(s.rolled(-1, 20) + lower, 0.1),
        "mouthRollUpper": s.covered(s.rolled(1, 20) + upper, 0.9),
    }
