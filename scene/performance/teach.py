"""Making an example of the pose that the user has given a target."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import replace

import bpy
import numpy as np

from ...core.editing.cleanup import edited
from ...core.errors import InputError
from ...core.face import arkit
from ...core.face.gaps import LIPS, gaps
from ...core.geometry.units import MM
from ...core.retarget.example import MOST_EXAMPLES, Example
from ...core.retarget.teaching import Moments, worth_teaching
from ..animation import easing, layers, strips
from ..animation.clip_keys import settle
from ..animation.clips import Clip, clip_at
from ..animation.renames import original_names
from ..animation.takes import kept_take, played_frames, row_at
from ..blender import compat, records
from ..blender.timing import scene_rate
from ..character.board_drivers import mute_drivers
from ..character.controls import Control, Dial, set_turn
from ..character.face import find_face
from ..character.members import examples_on, store_examples
from ..character.probe import Probe
from ..character.rest import at_rest
from .keying import untaught
from .perform import bring_up_to_date, key_all
from .stance import name_of, read_pose, shape_keys, stance_of
from .target import Solved, Target
from .taught import Teachable, teachable, with_examples

_UNCHANGED = 0.002  # of a weight or in radians; a bone's shift counts a hundred times as much
_SAME_EXPRESSION = 0.05  # the distance in weights within which a new example replaces an old one; a round guess
_PARTING_M = 1 * MM  # a change that opens the lips so far would undo a closure


def teach(scene: bpy.types.Scene, target: Target) -> tuple[Example, list[str]]:
    """Let the target's pose be the example for this frame, and key its clips again. Gives that, and notes."""
    root, frame = target.root, scene.frame_current
    if (clip := clip_at(root, frame)) is None or clip.take is None:
        raise InputError(root.name, f"acts no take on frame {frame}; go to a frame of one of its clips")
    known = examples_on(root)
    if len(known) >= MOST_EXAMPLES:
        raise InputError(root.name, f"has the most taught poses that it can have, {MOST_EXAMPLES}; remove one")
    values, turns = read_pose(target)
    seen = {dial.shape_key or dial: value for dial, value in values.items()}
    with original_names(target.owners):
        stance = stance_of(root)
        posed = {dial: seen[dial.shape_key or dial] for dial in read_pose(target)[0]}
        for dial in shape_keys(target):
            dial.set(stance.get(name_of(dial), 0.0))
        notes = bring_up_to_date(scene, target)
        plain = untaught(target, kept_take(clip.take), clip.cleanup, scene_rate(scene))
        found = teachable(target, target.controls_for(plain.take))
        notes += _take_back(scene, target, found)
        row = row_at(clip, plain.take.times, frame)
        example = _example(target, plain, row, found, _differences(target, plain, found, posed, turns))
        example = replace(example, name=f"{clip.name}, frame {frame}")
        store_examples(root, [*(each for each in known if not _is_alike(each, example)), example])
        notes += key_all(scene, target)
    return example, notes


def frames_to_teach(target: Target, clip: Clip, count: int) -> list[int]:
    """The scene's frames of a clip that are most worth teaching, best first."""
    take = edited(kept_take(clip.take), clip.cleanup)
    frames, (first, last) = played_frames(clip, take.times), clip.frames
    inside, moments = np.flatnonzero((frames >= first) & (frames <= last)), Moments.of(take)
    shown = Moments(moments.expressions[inside], moments.contacts[inside])
    return [round(frames[inside[row]]) for row in worth_teaching(shown, examples_on(target.root), count)]


def _take_back(scene: bpy.types.Scene, target: Target, found: Teachable) -> list[str]:
    """Let the target play this frame without the pose. Hand keys that made it are stashed, and change nothing now."""
    stance, frame, notes = stance_of(target.root), scene.frame_current, []
    for name, (part, *_) in found.others.items():
        if isinstance(part, Dial):
            part.set(stance.get(name, 0.0))
        elif name.endswith("[0]"):
            set_turn(part.bone, np.array([stance.get(f"{name[:-3]}[{axis}]", 0.0) for axis in range(3)]))
    board = records.face_board(target.root)
    notes += settle(owner for owner in target.owners if owner.animation_data and owner.is_editable)
    parts = [
        *(each for control in found.others.values() for each in control),
        *(d for _, own in found.solved.values() for d in own),
    ]
    holders = {
        part.path.removesuffix(".location") if isinstance(part, Dial) else part.bone.path_from_id() for part in parts
    }
    for owner in filter(layers.has_layer, filter(None, (*target.owners, board))):

        def keys() -> list[tuple[bpy.types.FCurve, bpy.types.Keyframe]]:
            curves = (each for each in compat.curves_of(owner) if owner == board or _moves(each, holders))  # noqa: B023
            return [
                (curve, key) for curve in curves for key in curve.keyframe_points if easing.is_fix_at(curve, key, frame)
            ]

        if keys():
            strips.stash(owner, owner.animation_data)
            compat.assign_action(owner, owner.animation_data.action.copy())
            for curve, key in keys():
                easing.make_guard(curve, key)
            easing.accept(owner)
            notes.append(f"{target.root.name}: its hand keys on frame {frame} are now the example, and are stashed")
    scene.frame_set(frame)
    return notes


def _moves(curve: bpy.types.FCurve, holders: Collection[str]) -> bool:
    """holders: the paths of properties, and of bones."""
    return curve.data_path in holders or curve.data_path.rpartition(".")[0] in holders


def _differences(
    target: Target, plain: Solved, found: Teachable, posed: Mapping[Dial, float], turns: Mapping
) -> dict[str, float]:
    """For each teachable control, how far the pose lies from what plays now."""
    now, turned = read_pose(target)

    def furthest(dials: Collection[Dial]) -> float:
        return max(
            ((posed[each.plain] - now[each.plain]) / each.amount for each in dials if each.plain in now),
            key=abs,
            default=0.0,
        )

    changes = {name: furthest(dials) for name, (_, dials) in found.solved.items()}
    weights = np.zeros(plain.weights.shape[1])
    weights[[column for column, _ in found.solved.values()]] = list(changes.values())
    along, turned_along = target.controls_for(plain.take).mix(weights)  # a key's control may move a bone too
    for name, control in found.others.items():
        if isinstance(part := control[0], Dial):
            changes[name] = furthest([each for each in control if isinstance(each, Dial)]) - float(along.get(part, 0))
        else:
            wanted, has = (np.array(each[part.bone].to_exponential_map()) for each in (turns, turned))
            changes[name] = float((wanted - has - turned_along.get(part.bone, 0.0)) @ part.vector)
    return changes


def _example(target: Target, plain: Solved, row: int, found: Teachable, changes: dict[str, float]) -> Example:
    """changes: from what plays now, which the earlier examples have had a part in."""
    before, stance, moments = with_examples(target, plain), stance_of(target.root), Moments.of(plain.take)
    solved = {name: float(plain.weights[row, column]) for name, (column, _) in found.solved.items()}
    for name, (column, _) in found.solved.items():
        changes[name] += before.weights[row, column] - solved[name]
    taught = [name for name in found.others if any(name in each.changes for each in examples_on(target.root))]
    for name, weight in zip(taught, () if before.extra_weights is None else before.extra_weights[row], strict=True):
        changes[name] += weight - stance.get(name, 0.0) * isinstance(found.others[name][0], Dial)
    changes = {
        name: float(each)
        for name, each in changes.items()
        if abs(each) * (1 + 99 * (".location[" in name)) > _UNCHANGED
    }
    controls = {name: found.others.get(name) or tuple(found.solved[name][1]) for name in changes}
    return Example(
        expression={
            name: round(float(each), 5)
            for name, each in zip(arkit.NAMES, moments.expressions[row], strict=True)
            if each
        },
        changes=changes,
        solved={name: round(each, 5) for name, each in solved.items() if each},
        contacts=(float(moments.contacts[row, 0]), float(moments.contacts[row, 1])),
        parting=_parting(target, controls, changes),
        source=plain.take.source,
        time=float(plain.take.times[row]),
    )


def _parting(target: Target, controls: Mapping[str, Control], changes: Mapping[str, float]) -> tuple[str, ...]:
    """Those of some changes that are seen to open the lips. A generated head's keys go by their names."""
    if not (controls and target.rigging and target.rigging.control_rig.face_found):
        return ()
    with ExitStack() as stack:
        mute_drivers(stack, target.owners)
        stack.enter_context(at_rest(target.members))
        if (face := find_face(target.members)) is None:
            return ()
        probe = Probe(face)
        sizes = {name: change if name.startswith("pose.bones") else abs(change) for name, change in changes.items()}
        return tuple(
            name
            for name, size in sizes.items()
            if gaps(probe.effect(controls[name], size) * size, LIPS)[1] > _PARTING_M
        )


def _is_alike(one: Example, other: Example) -> bool:
    expressions = Moments.of_examples([one, other]).expressions
    return bool(np.linalg.norm(expressions[0] - expressions[1]) < _SAME_EXPRESSION)
