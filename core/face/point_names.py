"""What an artist calls the landmarks. This module imports nothing heavy, so panels may read it."""

import re

from . import landmarks as lm

GUIDE = {
    "right_eye_outer": (33, "the outer corner of the eye on the left of the picture"),
    "right_eye_inner": (133, "the inner corner of that eye"),
    "left_eye_inner": (362, "the inner corner of the other eye"),
    "left_eye_outer": (263, "the outer corner of that eye"),
    "nose_tip": (lm.NOSE_TIP, "the tip of the nose"),
    "right_mouth_corner": (61, "the corner of the mouth on the left of the picture"),
    "left_mouth_corner": (291, "the other corner of the mouth"),
    "upper_lip": (0, "the top of the upper lip, in the middle"),
    "lower_lip": (17, "the bottom of the lower lip, in the middle"),
    "upper_lip_inner": (13, "the lower edge of the upper lip, in the middle"),
    "lower_lip_inner": (14, "the upper edge of the lower lip: the same place if the mouth is shut"),
    "chin": (lm.CHIN, "the bottom of the chin"),
    "right_upper_lid": (159, "the middle of the upper lid's edge, on the left of the picture"),
    "left_upper_lid": (386, "the middle of the other upper lid's edge"),
    "right_brow": (105, "the top of the brow's arch, on the left of the picture"),
    "left_brow": (334, "the top of the other brow's arch"),
    "right_side": (234, "the edge of the face before the ear, on the left of the picture"),
    "left_side": (454, "the edge of the face before the other ear"),
}
"""The guided clicks in their order: each name's landmark, and what to click. Left is the performer's own left."""
FEWEST_POINTS = 6

NAMED = {name: point for name, (point, _) in GUIDE.items()} | {
    "right_pupil": lm.RIGHT_IRIS[0], "left_pupil": lm.LEFT_IRIS[0], "right_lower_lid": 145, "left_lower_lid": 374,
    "right_brow_inner": 107, "left_brow_inner": 336, "right_brow_outer": 70, "left_brow_outer": 300,
    "right_nostril": 98, "left_nostril": 327, "right_cheek": 205, "left_cheek": 425,
    "nose_bridge": lm.NOSE_BRIDGE, "forehead": 151,
}  # fmt: skip
_SIDES = {"l": "left", "r": "right"}
_NUMBERED = re.compile(r"(?:landmark|point)[\W_]*([0-9]{1,3})")


def _words(name: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    return frozenset(_SIDES.get(word, word) for word in re.split(r"[\W_]+", spaced) if word)


_BY_WORDS = {_words(name): point for name, point in NAMED.items()}
_BY_POINT = {point: name for name, point in NAMED.items()}


def point_named(name: str) -> int | None:
    """The landmark of a name such as `left_eye_outer`, `Eye Outer.L` or `point 263`; None for any other."""
    if (numbered := _NUMBERED.fullmatch(name.strip().casefold())) and int(numbered[1]) < lm.COUNT:
        return int(numbered[1])
    return _BY_WORDS.get(_words(name))


def name_of(point: int) -> str:
    return _BY_POINT.get(point, f"point_{point}").replace("_", " ").capitalize()
