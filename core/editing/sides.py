"""Swapping the sides of a take, and making them alike."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.opposites import OPPOSITE
from ..face.regions import BLINKS, SIDEWAYS, region_of
from ..face.take import Take
from ..face.valid import faults, valid_weights
from .gains import on_skin


def mirrored(take: Take) -> Take:
    """The performance as a mirror shows it, on the same face."""
    return replace(
        take,
        weights=_swapped(take),
        gaze=take.gaze[:, ::-1] * [-1, 1],
        rotation=take.rotation * [1, -1, -1, 1],
        translation=take.translation * [-1, 1, 1],
        skin=replace(take.skin, detail_shapes=mirrored_motion(take.skin.detail_shapes)),
    )


def symmetrical(take: Take, amount: float, link_blinks: bool) -> Take:
    """Draw each pair of channels to its mean, and sideways moves to rest. The gaze and the pose stay."""
    amounts = np.array([0.0 if region_of(name) == "gaze" else amount for name in take.names])
    swapped = _swapped(take)
    goal = np.where(np.isin(take.names, SIDEWAYS), 0, (take.weights + swapped) / 2)
    if link_blinks:
        lids = np.isin(take.names, BLINKS)
        goal[:, lids], amounts[lids] = np.maximum(take.weights, swapped)[:, lids], 1
    share = np.maximum(on_skin(take, amounts), amount)
    share = np.maximum(share, share[list(OPPOSITE)])[:, None] / 2
    detail = take.skin.detail_shapes
    skin = replace(take.skin, detail_shapes=detail + share * (mirrored_motion(detail) - detail))
    allowed = np.maximum(faults(take.weights, take.names), faults(swapped, take.names))
    weights = valid_weights(take.weights + amounts * (goal - take.weights), take.names, allowed)
    return replace(take, weights=weights, skin=skin)


def mirrored_motion(offsets: Array) -> Array:
    """Offsets of the skin's points (..., P, 3), made on the other side of the face."""
    return offsets[..., list(OPPOSITE), :] * [-1, 1, 1]


def _swapped(take: Take) -> Array:
    """The weights of each channel's twin, or its own where the take has none."""
    twins = (arkit.mirrored(name) if arkit.mirrored(name) in take.names else name for name in take.names)
    return take.weights_under(tuple(twins))
