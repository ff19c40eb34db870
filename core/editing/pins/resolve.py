"""Solving a take again around its pins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...face.gaze import gaze_channels, gaze_from_weights, weights_from_gaze
from ...face.motion import Motion
from ...face.take import Take
from ...face.take_landmarks import TakeLandmarks
from ...progress import Progress, portion, silent
from ...speech.keeping import held_contacts
from .carry import carry, differing_frames, pulls_of
from .fit import fit_pins
from .pin import Pin

_BATCH_FRAMES, _FLOW_SHARE = 32, 0.7  # solved at once, and the flow's part of the progress bar; round guesses


def solve_pins(
    take: Take, pins: Sequence[Pin], progress: Progress = silent, earlier: tuple[Take, Sequence[Pin]] | None = None
) -> Take:
    """The unpinned take with its pins met. Frames that no pin reaches keep every bit.

    A contact that a pin undoes is dropped.

    earlier: what other pins made of this take. It serves for the frames on which those pull as these do.
    """
    from .flow import follow_pins  # it loads FFmpeg, which must stay out of Blender, where `solve_frame` runs

    face = TakeLandmarks(take)
    pulls, stale = pulls_of(face, pins), np.ones(len(take), bool)
    if earlier is not None:
        stale = differing_frames(pulls, pulls_of(face, earlier[1]), len(take))
        take = _with_rows(take, ~stale, *(column[~stale] for column in _columns(earlier[0])))
    pulls = [pull for pull in pulls if stale[pull.frames].any()]
    if not pulls:
        return _without_undone_contacts(take)
    carried = carry(face, pulls, follow_pins(face, pulls, portion(progress, 0, _FLOW_SHARE)))
    rows, parts = np.flatnonzero(stale[carried.frames]), []
    for start in range(0, len(rows), _BATCH_FRAMES):
        portion(progress, _FLOW_SHARE, 1)("Solving", start / len(rows))
        parts.append(fit_pins(face, carried, rows[start : start + _BATCH_FRAMES]))
    return _without_undone_contacts(_with_motion(take, carried.frames[rows], Motion.joined(parts)))


def solve_frame(face: TakeLandmarks, pins: Sequence[Pin], frame: int) -> Motion:
    """One frame that has a pin, without the footage: quick enough to follow a drag."""
    carried = carry(face, pulls_of(face, pins), {})
    return fit_pins(face, carried, np.flatnonzero(carried.frames == frame))


def _without_undone_contacts(take: Take) -> Take:
    held = held_contacts(take, take.contacts)
    return take if held == take.contacts else replace(take, contacts=held)


def _with_motion(take: Take, frames: Array, motion: Motion) -> Take:
    weights, detail = np.split(motion.weights, [len(take.names)], axis=1)
    turned = gaze_from_weights(weights - take.weights[frames], take.names)
    unopposed = weights_from_gaze(gaze_from_weights(weights, take.names), take.names)
    weights = np.where(gaze_channels(take.names) & turned.any(axis=(1, 2))[:, None], unopposed, weights)
    rotation = Rotation.from_matrix(motion.rotation).as_quat()
    rotation *= np.where((rotation * take.rotation[frames]).sum(axis=1, keepdims=True) < 0, -1, 1)
    gaze = take.gaze[frames] + turned
    return _with_rows(take, frames, rotation, motion.translation, np.clip(weights, 0, 1), gaze, detail)


def _columns(take: Take) -> tuple[Array, ...]:
    """All that pins can change."""
    return take.rotation, take.translation, take.weights, take.gaze, take.skin.detail


def _with_rows(take: Take, frames: Array, *rows: Array) -> Take:
    columns = [column.copy() for column in _columns(take)]
    for column, values in zip(columns, rows, strict=True):
        column[frames] = values
    rotation, translation, weights, gaze, detail = columns
    skin = replace(take.skin, detail=detail)
    return replace(take, rotation=rotation, translation=translation, weights=weights, gaze=gaze, skin=skin)
