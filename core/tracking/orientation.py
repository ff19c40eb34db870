"""Footage that is sideways or upside down with no flag to say so, as that of a head-mounted camera is."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face.landmarks import LEFT_EYE_CORNERS, RIGHT_EYE_CORNERS
from .track import Track

LEANING_RADIANS = math.radians(60)  # a neck bends about 45 degrees, so a usual roll past this is a turned camera


def turns_to_upright(track: Track) -> int:
    """The quarter turns, anticlockwise, that put the face upright in most of its frames."""
    if not track.found.any():
        return 0
    across = (track.points[:, LEFT_EYE_CORNERS[1]] - track.points[:, RIGHT_EYE_CORNERS[0]])[track.found]
    roll = np.arctan2(across[:, 1], across[:, 0])
    turns = np.where(np.abs(roll) > LEANING_RADIANS, np.rint(roll / (math.pi / 2)), 0).astype(int) % 4
    return int(np.bincount(turns).argmax())


def turned_pixels(pixels: Array, width: int, height: int, turns: int) -> Array:
    """Where pixels (..., 2) of a picture of this size lie once it has had these quarter turns, anticlockwise."""
    for _ in range(turns % 4):
        pixels, width, height = np.stack([pixels[..., 1], width - pixels[..., 0]], axis=-1), height, width
    return pixels


def turned_track(track: Track, width: int, height: int, turns: int) -> Track:
    return replace(track, points=turned_pixels(track.points, width, height, turns))
