"""Solving a take again around its pins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..fitting import gaze as eyes
from ..fitting.motion import Motion
from ..progress import Progress, portion, silent
from ..take import Take
from .carry import carry, pulls_of
from .pin_fit import fit_pins
from .pins import Pin
from .take_face import TakeFace

_BATCH = 32


def solve_pins(take: Take, pins: Sequence[Pin], progress: Progress = silent) -> Take:
    """The take with its pins met. Frames that no pin reaches keep every bit."""
    from .pin_flow import follow_pins  # it loads FFmpeg, which must stay out of Blender, where `solve_frame` runs

    if not pins:
        return take
    face = TakeFace(take)
    pulls = pulls_of(face, pins)
    carried = carry(face, pulls, follow_pins(face, pulls, portion(progress, 0, 0.7)))
    parts = []
    for start in range(0, len(carried.frames), _BATCH):
        progress("Solving", 0.7 + 0.3 * start / len(carried.frames))
        parts.append(fit_pins(face, carried, slice(start, start + _BATCH)))
    return _with_frames(take, carried.frames, Motion.joined(parts))


def solve_frame(face: TakeFace, pins: Sequence[Pin], frame: int) -> Motion:
    """One frame that has a pin, without the footage: quick enough to follow a drag."""
    carried = carry(face, pulls_of(face, pins), {})
    row = int(np.searchsorted(carried.frames, frame))
    return fit_pins(face, carried, slice(row, row + 1))


def _with_frames(take: Take, frames: Array, motion: Motion) -> Take:
    def changed(column: Array, values: Array) -> Array:
        column = column.copy()
        column[frames] = values
        return column

    weights, detail = np.split(motion.weights, [len(take.names)], axis=1)
    turned = eyes.gaze_from_weights(weights - take.weights[frames], take.names)
    unopposed = eyes.weights_from_gaze(eyes.gaze_from_weights(weights, take.names), take.names)
    weights = np.where(eyes.gaze_channels(take.names) & turned.any(axis=(1, 2))[:, None], unopposed, weights)
    rotation = Rotation.from_matrix(motion.rotation).as_quat()
    rotation *= np.where((rotation * take.rotation[frames]).sum(axis=1, keepdims=True) < 0, -1, 1)
    return replace(
        take,
        rotation=changed(take.rotation, rotation),
        translation=changed(take.translation, motion.translation),
        weights=changed(take.weights, np.clip(weights, 0, 1)),
        gaze=changed(take.gaze, take.gaze[frames] + turned),
        skin=replace(take.skin, detail=changed(take.skin.detail, detail)),
    )
