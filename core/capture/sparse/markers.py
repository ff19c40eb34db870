"""Freely placed tracks, such as those of Blender's clip editor, as landmarks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...arrays import Array
from ...errors import InputError
from ...face import landmarks as lm
from ...face.point_names import FEWEST_POINTS, point_named
from ...face.skin_mesh import PUPILS
from ...tracking.points import Points

_CANDIDATES = np.array([*np.setdiff1d(np.arange(lm.SKIN_COUNT), lm.OUTLINE), *PUPILS])
_ON_THE_FACE_SHARE = 0.15
"""How far a track may lie from its landmark, as a share of the distance between the outer corners of the eyes."""
_SAMPLED_FRAMES = 30  # enough for a median


@dataclass(frozen=True, eq=False)
class Marker:
    """One track: its n rising `frames`, from 0, and its `pixels` (n, 2) in them."""

    name: str
    frames: Array
    pixels: Array


def as_points(source: str, markers: Sequence[Marker], fitted: Callable[[Points], Array]) -> tuple[Points, list[str]]:
    """The tracks as landmarks, by their names or by where they lie, and the names of those that are off the face.

    fitted: gives the landmarks of all frames (T, 478, 2). It is handed the named tracks, and called only if needed.
    """
    placed: dict[int, Marker] = {}
    for marker in markers:
        if (point := point_named(marker.name)) is not None:
            placed.setdefault(point, marker)
    others = [marker for marker in markers if marker not in placed.values()]
    if others:
        placed |= _by_place(others, fitted(_gathered(source, placed)), np.setdiff1d(_CANDIDATES, list(placed)))
    if len(placed) < FEWEST_POINTS:
        raise InputError(source, f"{len(placed)} of its tracks lie on a face, and {FEWEST_POINTS} are needed")
    used = {marker.name for marker in placed.values()}
    return _gathered(source, placed), [marker.name for marker in markers if marker.name not in used]


def _by_place(markers: Sequence[Marker], face: Array, free: Array) -> dict[int, Marker]:
    """Each track takes a free landmark that stays near it, and is moved onto that landmark."""
    offsets, costs = np.zeros((len(markers), len(free), 2)), np.full((len(markers), len(free)), _ON_THE_FACE_SHARE)
    width = np.linalg.norm(face[:, lm.RIGHT_EYE_CORNERS[0]] - face[:, lm.LEFT_EYE_CORNERS[1]], axis=1)
    for row, marker in enumerate(markers):
        shared = np.flatnonzero(np.isin(marker.frames, np.flatnonzero(width > 0)))
        shared = shared[:: len(shared) // _SAMPLED_FRAMES + 1]
        if len(shared):
            frames = marker.frames[shared]
            apart = face[frames][:, free] - marker.pixels[shared, None]
            distance = (np.linalg.norm(apart, axis=2) / width[frames, None]).mean(axis=0)
            offsets[row], costs[row] = np.median(apart, axis=0), np.fmin(distance, _ON_THE_FACE_SHARE)
    return {
        int(free[column]): Marker(markers[row].name, markers[row].frames, markers[row].pixels + offsets[row, column])
        for row, column in zip(*linear_sum_assignment(costs), strict=True)
        if costs[row, column] < _ON_THE_FACE_SHARE
    }


def _gathered(source: str, placed: dict[int, Marker]) -> Points:
    frames = np.unique(np.concatenate([np.zeros(0, int), *(marker.frames for marker in placed.values())]))
    pixels = np.full((len(frames), len(placed), 2), np.nan)
    for column, marker in enumerate(placed.values()):
        pixels[np.searchsorted(frames, marker.frames), column] = marker.pixels
    return Points(source, frames, np.array(list(placed), int), pixels)
