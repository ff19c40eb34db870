"""An edit that acts on a stretch of a take only, and fades at both ends."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.take import Take
from ..face.valid import faults, valid_weights
from ..geometry.ramp import ramp
from .settings import Stretch


def shares_of(times: Array, stretch: Stretch | None, fade: float) -> Array:
    """(T,) 1 within the stretch, falling smoothly to 0 over `fade` seconds outside it. None is the whole take."""
    if stretch is None:
        return np.ones(len(times))
    inside = times[stretch.first : None if stretch.last is None else stretch.last + 1]
    if len(inside) == 0:
        return np.zeros(len(times))
    return ramp(np.maximum(inside[0] - times, times - inside[-1]), max(fade, 1e-9), 0)


def limited(take: Take, edit: Take, stretch: Stretch | None, fade: float, factors: int) -> Take:
    """A take that goes over into an edit of it within a stretch, by `shares_of`.

    factors: how many factors of skin detail the capture had. An edit that changes their shapes adds as many again.
    """
    if stretch is None:
        return edit
    shares = shares_of(take.times, stretch, fade)

    def mix(one: Array, other: Array) -> Array:
        return one + shares.reshape(-1, *[1] * (one.ndim - 1)) * (other - one)

    skin, turns = replace(take.skin, detail=mix(take.skin.detail, edit.skin.detail)), Rotation.from_quat(take.rotation)
    if (change := (edit.skin.detail_shapes - skin.detail_shapes)[:factors]).any():
        amounts = np.hstack([skin.detail, shares[:, None] * skin.detail[:, :factors]])
        skin = replace(skin, detail_shapes=np.concatenate([skin.detail_shapes, change]), detail=amounts)
    steps = shares[:, None] * (turns.inv() * Rotation.from_quat(edit.rotation)).as_rotvec()
    allowed = mix(faults(take.weights, take.names), faults(edit.weights, take.names))
    weights = valid_weights(mix(take.weights, edit.weights), take.names, allowed)
    take = replace(take, weights=weights, gaze=mix(take.gaze, edit.gaze), skin=skin)
    rotation = (turns * Rotation.from_rotvec(steps)).as_quat()
    return replace(take, rotation=rotation, translation=mix(take.translation, edit.translation))
