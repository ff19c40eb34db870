"""Where a take's eyes look: at the lens, or at a target with the performer's own darts and glances around it."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.arkit import FULL_GAZE
from ..face.gaze import gaze_channels, to_angles, weights_from_gaze
from ..face.take import Take
from ..geometry.mesh import unit
from ..retarget.turns import gaze_turns, head_turns

_HEAD_LAG_SECONDS = 0.25  # the blur of the head's share, so that the eyes lead; by eye
_MOST_TURN_RAD = np.radians(70)  # of a neck


def with_gaze(take: Take, gaze: Array) -> Take:
    """The take with this gaze (T, 2, 2), and with the channels that move the lids along."""
    gaze = gaze.clip(-FULL_GAZE, FULL_GAZE)
    weights = np.where(gaze_channels(take.names), weights_from_gaze(gaze, take.names), take.weights)
    return replace(take, gaze=gaze, weights=weights)


def to_lens(take: Take) -> Array:
    """(T, 2) the gaze that looks into the lens."""
    return to_angles(Rotation.from_quat(take.rotation).inv().apply(unit(-take.translation)))


def zeroed(take: Take, row: int) -> Take:
    """The take with its gaze shifted so that both eyes look into the lens at a row."""
    return with_gaze(take, take.gaze + to_lens(take)[row] - take.gaze[row])


def aimed(take: Take, towards: Array, strength: Array, head_share: float, at_lens: bool) -> tuple[Take, Rotation]:
    """The take with its eyes on a target, and the turns (T) that its head adds for that, in its own frame.

    towards: (T, 3) from the eyes to the target, in the frame of the head as it plays without those turns.
    strength: (T,) from 0 to 1. at_lens: the performer's own target is the lens, and not where they mostly look.
    """
    glances = take.gaze - to_lens(take)[:, None]
    if not at_lens:
        glances -= np.median(glances[take.tracked] if take.tracked.any() else glances, axis=0)
    upright = to_angles(head_turns(take).apply(unit(towards)))  # so the head's share does not undo its own nods
    share = gaussian_filter1d(upright, _HEAD_LAG_SECONDS * take.rate, axis=0, mode="nearest") * head_share
    turns = Rotation.from_rotvec(gaze_turns(share.clip(-_MOST_TURN_RAD, _MOST_TURN_RAD) * strength[:, None]))
    wanted = to_angles(turns.inv().apply(unit(towards)))[:, None] + glances
    return with_gaze(take, take.gaze + strength[:, None, None] * (wanted - take.gaze)), turns


def held_tilt(take: Take) -> Rotation:
    """The turns (T), in the head's own frame, that give back the pitch and roll of its average pose."""
    mean = Rotation.from_quat(take.rotation[0]) * head_turns(take)[0].inv()
    facing = Rotation.from_rotvec(gaze_turns(to_angles(unit(-np.median(take.translation, axis=0)))[None])[0])
    tilt = Rotation.from_euler("YXZ", (facing.inv() * mean).as_euler("YXZ") * [0, 1, 1])
    return head_turns(take).inv() * tilt * head_turns(take)
