"""An edit that acts on a stretch of a take only, and fades at both ends."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.take import Take
from ..geometry.ramp import ramp
from .settings import Stretch


def shares_of(times: Array, stretch: Stretch, fade: float) -> Array:
    """(T,) 1 within the stretch, falling smoothly to 0 over `fade` seconds outside it."""
    inside = times[stretch.first : None if stretch.last is None else stretch.last + 1]
    if len(inside) == 0:
        return np.zeros(len(times))
    return ramp(np.maximum(inside[0] - times, times - inside[-1]), max(fade, 1e-9), 0)


def mixed(take: Take, edit: Take, shares: Array, factors: int) -> Take:
    """A take that goes over into an edit of it by the shares (T,).

    factors: how many factors of skin detail the capture had. An edit that changes their shapes adds as many again.
    """

    def mix(one: Array, other: Array) -> Array:
        return one + shares.reshape(-1, *[1] * (one.ndim - 1)) * (other - one)

    skin, turns = replace(take.skin, detail=mix(take.skin.detail, edit.skin.detail)), Rotation.from_quat(take.rotation)
    if (change := (edit.skin.detail_shapes - skin.detail_shapes)[:factors]).any():
        amounts = np.hstack([skin.detail, shares[:, None] * skin.detail[:, :factors]])
        skin = replace(skin, detail_shapes=np.concatenate([skin.detail_shapes, change]), detail=amounts)
    steps = shares[:, None] * (turns.inv() * Rotation.from_quat(edit.rotation)).as_rotvec()
    take = replace(take, weights=mix(take.weights, edit.weights), gaze=mix(take.gaze, edit.gaze), skin=skin)
    rotation = (turns * Rotation.from_rotvec(steps)).as_quat()
    return replace(take, rotation=rotation, translation=mix(take.translation, edit.translation))
