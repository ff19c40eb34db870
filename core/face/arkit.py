"""The 52 ARKit channels. Left is the performer's own left, which is +X in the head's frame."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cache

NAMES: tuple[str, ...] = (
    "eyeBlinkLeft", "eyeLookDownLeft", "eyeLookInLeft", "eyeLookOutLeft", "eyeLookUpLeft", "eyeSquintLeft",
    "eyeWideLeft", "eyeBlinkRight", "eyeLookDownRight", "eyeLookInRight", "eyeLookOutRight", "eyeLookUpRight",
    "eyeSquintRight", "eyeWideRight", "jawForward", "jawLeft", "jawRight", "jawOpen", "mouthClose", "mouthFunnel",
    "mouthPucker", "mouthLeft", "mouthRight", "mouthSmileLeft", "mouthSmileRight", "mouthFrownLeft",
    "mouthFrownRight", "mouthDimpleLeft", "mouthDimpleRight", "mouthStretchLeft", "mouthStretchRight",
    "mouthRollLower", "mouthRollUpper", "mouthShrugLower", "mouthShrugUpper", "mouthPressLeft", "mouthPressRight",
    "mouthLowerDownLeft", "mouthLowerDownRight", "mouthUpperUpLeft", "mouthUpperUpRight", "browDownLeft",
    "browDownRight", "browInnerUp", "browOuterUpLeft", "browOuterUpRight", "cheekPuff", "cheekSquintLeft",
    "cheekSquintRight", "noseSneerLeft", "noseSneerRight", "tongueOut",
)  # fmt: skip

_OPPOSED_ACTIONS = (("browDown", "browOuterUp"), ("mouthSmile", "mouthFrown"), ("eyeBlink", "eyeWide"))
OPPOSED = (
    ("mouthLeft", "mouthRight"),
    ("jawLeft", "jawRight"),
    *((one + side, other + side) for one, other in _OPPOSED_ACTIONS for side in ("Left", "Right")),
)
"""Channels that pull against each other. An iPhone never gives both of a pair at once, and nor does a capture."""

FULL_GAZE = math.radians(35)
"""How far an eye has turned when its eyeLook channel is 1."""


def mirrored(name: str) -> str:
    """The channel that does the same on, or towards, the other side; a central channel is its own mirror."""
    if name.endswith("Left"):
        return name.removesuffix("Left") + "Right"
    if name.endswith("Right"):
        return name.removesuffix("Right") + "Left"
    return name


@cache
def action_of(name: str) -> str:
    """A channel's name without its side, such as "mouthSmile". In mouthLeft and jawLeft that is a direction."""
    return re.sub("(?<!^mouth)(?<!^jaw)(Left|Right)$", "", name)


def opposed_pairs(names: Sequence[str] = NAMES) -> list[list[int]]:
    """Where each pair of `OPPOSED` stands among some channels that have both."""
    return [list(map(names.index, pair)) for pair in OPPOSED if set(pair) <= set(names)]


def weights_of(actions: Mapping[str, float]) -> list[float]:
    """A weight for each of NAMES, from those of channels, or of actions that are made on both sides."""
    return [actions.get(name, actions.get(action_of(name), 0.0)) for name in NAMES]


def sides_of(action: str) -> list[int]:
    """Where a channel, or the left and the right one of an action such as "mouthSmile", stand in NAMES."""
    return [index for index, name in enumerate(NAMES) if action in (name, action_of(name))]
