"""Making channels, regions and the head's motion stronger or weaker."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..errors import InputError
from ..face.arkit import FULL_GAZE, NAMES
from ..face.gaze import gaze_from_weights
from ..face.regions import GROUPS, HEAD, covers
from ..face.take import Take
from ..face.valid import JAW_OPEN, MOUTH_CLOSE, faults, valid_weights
from .settings import Adjustment

_IDLE_ACTIVITY = 1e-4  # the mean square of a weight of 0.01, so that unused channels still own their skin


def adjusted(take: Take, adjustments: Sequence[Adjustment]) -> Take:
    for adjustment in adjustments:
        if adjustment.target not in (*GROUPS, *NAMES, *take.names):
            raise InputError(adjustment.target, f"is neither a channel of the take nor one of {', '.join(GROUPS)}")
    gains, offsets = _factors(take.names, adjustments)
    take = replace(
        take,
        weights=valid_weights(take.weights * gains + offsets, take.names, _scaled_faults(take, gains)),
        gaze=_adjusted_gaze(take.gaze, adjustments),
        skin=replace(take.skin, detail_shapes=take.skin.detail_shapes * on_skin(take, gains)[:, None]),
    )
    motion = math.prod(adjustment.gain for adjustment in adjustments if adjustment.target == HEAD)
    return take if motion == 1 else _with_motion_scaled(take, motion)


def on_skin(take: Take, values: Array) -> Array:
    """(P,) a value for each channel (E,), spread over the skin as those channels move it in this take."""
    activity = (take.weights**2).mean(axis=0) + _IDLE_ACTIVITY
    shares = (take.skin.shapes**2).sum(axis=2) * activity[:, None] + 1e-18
    return values @ shares / shares.sum(axis=0)


def _factors(names: Sequence[str], adjustments: Sequence[Adjustment]) -> tuple[Array, Array]:
    """Each channel's gain and offset. Lips that are shut over an open jaw follow its gain, and so stay shut."""
    gains, offsets = np.ones(len(names)), np.zeros(len(names))
    for adjustment in adjustments:
        for index, name in enumerate(names):
            if covers(adjustment.target, name):
                gains[index] *= adjustment.gain
                offsets[index] += adjustment.offset
            elif (adjustment.target, name) == (JAW_OPEN, MOUTH_CLOSE):
                gains[index] *= adjustment.gain
    return gains, offsets


def _scaled_faults(take: Take, gains: Array) -> Array:
    """(T, E) opposites that an imported take has together are scaled together. Its lips cross no further."""
    own, scaled = (faults(weights, take.names) for weights in (take.weights, take.weights * gains))
    return np.where(np.array(take.names) == MOUTH_CLOSE, own, scaled)


def _adjusted_gaze(gaze: Array, adjustments: Sequence[Adjustment]) -> Array:
    """The angles, edited as the `eyeLook` channels that stand for them."""
    gains, offsets = _factors(NAMES, adjustments)
    directions = gaze_from_weights(np.eye(len(NAMES)), NAMES)
    parts = np.maximum(np.tensordot(gaze, directions, ([1, 2], [1, 2])) / FULL_GAZE**2, 0)
    return gaze_from_weights(np.clip(parts * gains + offsets, 0, np.maximum(parts, 1)), NAMES)


def _with_motion_scaled(take: Take, gain: float) -> Take:
    seen = take.tracked if take.tracked.any() else slice(None)
    turns = Rotation.from_quat(take.rotation)
    mean, centre = turns[seen].mean(), np.median(take.translation[seen], axis=0)
    rotation = (mean * Rotation.from_rotvec(gain * (mean.inv() * turns).as_rotvec())).as_quat()
    return replace(take, rotation=rotation, translation=centre + gain * (take.translation - centre))
