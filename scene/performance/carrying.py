"""Carrying the user's keys from one set of controls to another, as a face board comes and goes.

A curve is copied key for key where that plays the same. Elsewhere, as where two curves meet on one control, the hand
layer gets the sampled difference.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager

import bpy
import numpy as np
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.editing.reduction import needed_keys
from ..animation import easing, layers, strips
from ..animation.clips import clips_of
from ..animation.keys import copy_keys, fill_curve
from ..animation.motion import rotation_table
from ..blender import compat, records
from ..character.controls import Dial
from ..character.rest import set_for_now

_SAME = 0.002  # a difference of weights that does not show; by eye
_SAME_BONE = 1e-4  # the same for a bone, in its units or radians
Sources = Mapping[Dial, Sequence[tuple[bpy.types.FCurve, float]]]
"""For each property, the curves of a hand layer that moved it, and by what factors."""


def frames_to_sample(scene: bpy.types.Scene, actor: bpy.types.Object, owners: Iterable[bpy.types.ID]) -> Array:
    """The scene's frames, and those of any clip or any of the user's keys on these owners beyond them."""
    ends = [scene.frame_start, scene.frame_end, *(end for clip in clips_of(actor) for end in clip.frames)]
    curves = (curve for owner in owners for curve in layers.hand_made_curves(owner) if len(curve.keyframe_points))
    ends += [end for curve in curves for end in curve.range()]
    return np.arange(math.floor(min(ends)), math.ceil(max(ends)) + 1)


def sampled(scene: bpy.types.Scene, dials: Sequence[Dial], frames: Array) -> dict[Dial, Array]:
    """(T,) what each property plays."""
    now, rows = scene.frame_current, []
    for frame in frames.tolist():
        scene.frame_set(frame)
        rows.append([dial.read() for dial in dials])
    scene.frame_set(now)
    return dict(zip(dials, np.array(rows).T, strict=True))


@contextmanager
def at_full_strength(owners: Iterable[bpy.types.ID]) -> Iterator[float]:
    """Let faded hand layers show in full until the block ends. Gives the strength that the first one had."""
    strengths = {owner: owner.animation_data.action_influence for owner in owners if layers.has_layer(owner)}
    for owner in strengths:
        owner.animation_data.action_influence = 1.0
    try:
        yield next(iter(strengths.values()), 1.0)
    finally:
        for owner in filter(layers.has_layer, strengths):
            owner.animation_data.action_influence = strengths[owner]


def layer_curve(dial: Dial) -> bpy.types.FCurve | None:
    curves = compat.curves_of(dial.owner) if layers.has_layer(dial.owner) else ()
    return curves.find(dial.path, index=dial.channel[1]) if curves else None


def stash_curves(owner: bpy.types.ID, channels: set[strips.Channel]) -> None:
    """Stash the hand layer, and go on with its other curves."""
    strips.stash(owner, owner.animation_data)
    compat.assign_action(owner, owner.animation_data.action.copy())
    curves = compat.curves_of(owner)
    for curve in [curve for curve in curves if (curve.data_path, curve.array_index) in channels]:
        curves.remove(curve)
    layers.update_layer(owner)


def carry(
    scene: bpy.types.Scene, wanted: Mapping[Dial, Array], frames: Array, sources: Sources, strength: float
) -> None:
    """Put into the hand layers what the properties lack of these values (T,). A layer that gets keys has this strength.

    A property's own hand keys stay if it lacks nothing without them, and are stashed otherwise.
    """
    with ExitStack() as stack:
        for curve in filter(None, map(layer_curve, wanted)):
            set_for_now(stack, curve, "mute", True)
        lacking = _lacking(scene, wanted, frames)
    owners = {dial.owner for dial in lacking}
    for owner in owners:
        if replaced := {dial.channel for dial in lacking if dial.owner == owner and layer_curve(dial) is not None}:
            stash_curves(owner, replaced)
        layers.add_layer(owner)
        owner.animation_data.action_influence = 1.0
    curves = {dial: compat.curves_of(dial.owner).new(dial.path, index=dial.channel[1]) for dial in lacking}
    for owner in owners:
        layers.update_layer(owner)  # while the new curves are empty, as their keys are offsets already
    copied = {}
    for dial, curve in curves.items():
        moving = [each for each in sources.get(dial, ()) if any(point.co.y for point in each[0].keyframe_points)]
        if len(moving) == 1:
            copy_keys(moving[0][0], curve, moving[0][1])
            copied[dial] = wanted[dial]
    for owner in owners:
        easing.accept(owner)
    exact = copied.keys() - _lacking(scene, copied, frames).keys()
    for dial in lacking.keys() - exact:
        curves[dial].keyframe_points.clear()
        fill_curve(curves[dial], *lacking[dial])
        easing.mark_guards(curves[dial])
    for owner in owners:
        easing.accept(owner)
        owner.animation_data.action_influence = strength
    scene.frame_set(scene.frame_current)


def _lacking(scene: bpy.types.Scene, wanted: Mapping[Dial, Array], frames: Array) -> dict[Dial, tuple[Array, Array]]:
    """For each property that does not play its wanted values, the frames and values of keys that a layer would need."""
    played, vectors = sampled(scene, list(wanted), frames) if wanted else {}, defaultdict(list)
    found: dict[Dial, tuple[Array, Array]] = {}
    for dial in sorted(wanted, key=lambda dial: dial.index):
        vectors[dial.owner, dial.path, None if dial.path.endswith("quaternion") else dial.index].append(dial)
    for (owner, path, _), dials in vectors.items():
        goal, now = (np.column_stack([table[dial] for dial in dials]) for table in (wanted, played))
        offsets, still = goal - now, np.zeros(1)
        shown = goal.clip(*dials[0].limits) - now.clip(*dials[0].limits)
        if path.endswith("quaternion"):
            turns = [Rotation.from_quat(np.roll(each, -1, axis=1)) for each in (now, goal)]
            between = np.roll((turns[0].inv() * turns[1]).as_quat(canonical=True), 1, axis=1)
            shown = offsets = rotation_table(between, "QUATERNION")
            still = np.eye(4)[0]
        is_weight = isinstance(owner, bpy.types.Key) or bool(records.read(owner, records.BOARD))
        if np.abs(shown - still).max() > (tolerance := _SAME if is_weight else _SAME_BONE):
            rows = needed_keys(frames, offsets, tolerance)
            found |= {dial: (frames[rows], column) for dial, column in zip(dials, offsets[rows].T, strict=True)}
    return found
