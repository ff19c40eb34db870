"""Giving a target a face board, and taking it away. Either way the face plays on as it did.

The clips are keyed again from their takes. Whatever else the face did, such as the user's keys, goes to the hand layer.
"""

from collections import defaultdict
from collections.abc import Iterator

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.board_layout import handles_for
from ..animation import layers, rest_track, strips
from ..animation.clip_keys import is_edited, lanes_of, remove_lanes
from ..animation.clips import clips_of
from ..animation.keys import write_keys
from ..animation.renames import original_names
from ..blender import compat, records
from ..blender.view import select_only
from ..character.board import FACE_HEIGHT, build_board, delete_board
from ..character.board_drivers import GAZE_NAMES, axes_of, board_drivers, dial_of, unwire, wire
from ..character.controls import Dial
from ..character.face import likely_axes
from ..character.rest import world_vertices
from .carrying import Sources, at_full_strength, carry, frames_to_sample, layer_curve, sampled, stash_curves
from .keying import key_as_recorded
from .migrate import migrate
from .shot import catch_up
from .target import Target

_BOARD_HEADS, _ASIDE_HEADS = 1.5, 1.25  # its height, and how far it is from the head's middle; by eye
_HEAD_SHARE, _BUST_SHARE = 1 / 7.5, 0.7  # a head's share of a body's height, and of a bust's; by eye
_LOST_WEIGHT = 0.15  # a weight that falls by more is reported; by eye
_ABOVE_BONE_FACTOR = 1.2  # a head's height, over its reach above its bone; by eye


def add_face_board(context: bpy.types.Context, target: Target) -> list[str]:
    """Returns what the user should be told."""
    with original_names(target.owners):
        if not any(label and control for label, control in zip(target.labels, target.controls.controls, strict=True)):
            raise InputError(target.root.name, "has no shape keys or bones that a face board could drive")
        _require_takes(context.scene, target)
        notes = recover_board(target)
        return list(dict.fromkeys([*notes, *_add(context, target)]))


def remove_face_board(context: bpy.types.Context, target: Target, bake: bool) -> list[str]:
    """bake: the face gets plain keys for all that it plays, in place of its clips' strips and the hand layer."""
    if (board := records.face_board(target.root)) is None:
        return []
    with original_names(target.owners):
        if not bake:
            _require_takes(context.scene, target)
        catch_up(context.scene, target)
        notes = _remove(context.scene, target, board, bake)
    target.root.hide_set(False)  # it was hidden to show the board
    select_only(context, target.root)
    return notes


def recover_board(target: Target) -> list[str]:
    """Where the user has deleted a face board, put it back for the moment and remove it as its button does."""
    root, context = target.root, bpy.context
    if records.face_board(root) or not board_drivers(target.owners):
        return []
    board, layer = (_board_part(kind, root) for kind in (bpy.data.objects, bpy.data.actions))
    if not (board or layer) or any(clip.take is None for clip in clips_of(root)):
        return []
    active, selected = context.view_layer.objects.active, list(context.selected_objects)
    if board:
        context.scene.collection.objects.link(board)
    else:
        board = _build(context, target)
        _key_clips(context.scene, target)
        layers.add_layer(board)
        empty = board.animation_data.action
        compat.assign_action(board, layer)
        compat.use_first_slot(board.animation_data)
        strips.remove_unused([empty])
    context.view_layer.update()
    notes = _remove(context.scene, target, board, bake=False)
    for each in selected:
        each.select_set(True)
    context.view_layer.objects.active = active
    return [f"{root.name}: its face board was deleted, so its clips and your keys are on the face again", *notes]


def _board_part(kind: bpy.types.bpy_prop_collection, actor: bpy.types.Object) -> bpy.types.ID | None:
    return next((each for each in kind if records.read(each, records.BOARD).get("actor") == actor), None)


def _build(context: bpy.types.Context, target: Target) -> bpy.types.Object:
    rig = target.controls
    names = [label for label, control in zip(target.labels, rig.controls, strict=True) if label and control]
    return build_board(context, target.root, handles_for([*names, *GAZE_NAMES * bool(rig.eyes)]), _place(target))


def _labelled_keys(target: Target) -> Iterator[tuple[str, Dial]]:
    """Each shape key that a board drives directly, under its label there."""
    rig = target.controls
    for label, control in zip(target.labels, rig.controls, strict=True):
        if label and not (rig.eyes and label in GAZE_NAMES):
            yield from ((label, part) for part in control if isinstance(part, Dial) and part.shape_key)


def _add(context: bpy.types.Context, target: Target) -> list[str]:
    scene, dials = context.scene, dict[str, Dial]()
    for label, dial in _labelled_keys(target):
        if label not in dials or (layer_curve(dials[label]) is None and layer_curve(dial) is not None):
            dials[label] = dial
    sets = [owner for owner in target.owners if isinstance(owner, bpy.types.Key)]
    frames = frames_to_sample(scene, target.root, sets)
    with at_full_strength(sets) as strength:
        before, curves = sampled(scene, list(dials.values()), frames), list(map(layer_curve, dials.values()))
        board = _build(context, target)
        notes = wire(board, target.owners, target.controls, target.labels).notes + _key_clips(scene, target)
        axes, sources = axes_of(board), defaultdict[Dial, list[tuple[bpy.types.FCurve, float]]](list)
        wanted = defaultdict[Dial, Array](lambda: np.zeros(len(frames)))
        for (label, dial), curve in zip(dials.items(), curves, strict=True):
            axis = axes[label]
            reach = [0.0, *(each.amount for each in axes.values() if each.plain == axis.plain)]
            place = Dial(board, axis.path, axis.index, limits=(min(reach), max(reach)))
            wanted[place] += axis.amount * before[dial] / dial.amount
            sources[place] += [] if curve is None else [(curve, axis.amount / dial.amount)]
        for keys in sets:
            _drop_driven_hand_keys(keys)
        layers.add_layer(board)
        carry(scene, wanted, frames, sources, 1.0)
        after = sampled(scene, list(dials.values()), frames)
    layer = board.animation_data
    layer.action_influence, layer.action.use_fake_user = strength, True
    records.update(layer.action, records.BOARD, actor=target.root)
    scene.frame_set(scene.frame_current)
    if lost := [label for label, dial in dials.items() if np.abs(after[dial] - before[dial]).max() > _LOST_WEIGHT]:
        notes.append(f"{board.name}: {', '.join(lost)} now play less, as opposites on one control cancel")
    if any(layer_curve(dial_of(curve)) is not None for curve in board_drivers(target.owners)):
        notes.append(f"{board.name}: your keys on the bones that it drives will show again when it is removed")
    return notes


def _remove(scene: bpy.types.Scene, target: Target, board: bpy.types.Object, bake: bool) -> list[str]:
    frames = frames_to_sample(scene, target.root, [board])
    driven = [dial_of(curve) for curve in board_drivers(target.owners)]
    with at_full_strength([] if bake else [board]) as strength:
        before = sampled(scene, driven, frames)
    if board.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    sources = _sources(target, board)
    unwire(target.owners)
    lanes = [lane for clip in clips_of(target.root) for lane in lanes_of(clip, target.owners) if lane.owner == board]
    by_hand = not lanes or any(map(is_edited, lanes)) or bool(layers.hand_made_curves(board))
    remove_lanes(lanes, keep=False)
    notes = _delete(board)
    for clip in clips_of(target.root):
        clip.lanes = 0, 0
    if not bake:
        notes += _key_clips(scene, target)
        if by_hand:
            carry(scene, before, frames, sources, strength)
        return notes
    for owner in dict.fromkeys(dial.owner for dial in driven):
        values = {dial.channel: column for dial, column in before.items() if dial.owner == owner}
        write_keys(owner, f"{getattr(owner, 'user', owner).name} Baked Face", frames, values)
    scene.frame_set(scene.frame_current)
    return notes


def _sources(target: Target, board: bpy.types.Object) -> Sources:
    axes, sources = axes_of(board), defaultdict[Dial, list[tuple[bpy.types.FCurve, float]]](list)
    for label, dial in _labelled_keys(target):
        if label in axes and (curve := layer_curve(axes[label])) is not None:
            sources[dial.plain].append((curve, axes[label].amount * dial.amount))
    return sources


def _delete(board: bpy.types.Object) -> list[str]:
    """Delete a board. The actions in which the user has keys stay in the file. Returns what the user should be told."""
    rest, layer = rest_track.track_of(board), board.animation_data and board.animation_data.action
    played = [(track, strip.action) for track in strips.tracks_of(board) for strip in track.strips if strip.action]
    own = [action for track, action in played if track != rest]
    if layer and layer.is_editable:
        layer.pop(records.BOARD, None)
        layer.use_fake_user = bool(len(compat.curves_of(board)))
    for action in own:
        action.use_fake_user = True
    note = f"{board.name}: its stashed actions stay in the file: {', '.join(action.name for action in own)}"
    delete_board(board)
    strips.remove_unused([layer, *(action for _, action in played)])
    return [note] * bool(own)


def _require_takes(scene: bpy.types.Scene, target: Target) -> None:
    migrate(scene, target)
    catch_up(scene, target)
    for clip in clips_of(target.root):
        if clip.take is None:
            raise InputError(clip.name, "its take was removed from the file, so its keys cannot be moved")


def _key_clips(scene: bpy.types.Scene, target: Target) -> list[str]:
    return [note for clip in clips_of(target.root) for note in key_as_recorded(scene, target, clip)]


def _drop_driven_hand_keys(keys: bpy.types.Key) -> None:
    """Stash the hand layer, and go on with those of its curves that the board does not drive."""
    driven = strips.channels_of(board_drivers([keys]))
    if layers.has_layer(keys) and strips.channels_of(compat.curves_of(keys)) <= driven:
        layers.remove_layer(keys)
    elif layers.has_layer(keys):
        stash_curves(keys, driven)


def _place(target: Target) -> Matrix:
    """Beside the head, and facing its way."""
    axes = likely_axes(target.members)
    clouds = [world_vertices(mesh) for mesh in target.members.meshes]
    if (rig := target.members.armature) and not clouds:
        clouds = [np.array([rig.matrix_world @ bone.head for bone in rig.pose.bones])]
    points = np.concatenate(clouds) @ axes.T
    low, high = points.min(axis=0), points.max(axis=0)
    size = (high[1] - low[1]) * (_BUST_SHARE if target.controls.carriers else _HEAD_SHARE)
    if rig and target.controls.head:
        joint = axes @ np.array(rig.matrix_world @ target.controls.head[-1].bone.head)
        size = max(size, _ABOVE_BONE_FACTOR * (high[1] - joint[1]))
    top = points[points[:, 1] >= high[1] - size]
    middle = np.array([np.median(top[:, 0]) + _ASIDE_HEADS * size, high[1] - size / 2, np.median(top[:, 2])])
    turn = Matrix(np.column_stack([axes[0], -axes[2], axes[1]]).tolist())
    return Matrix.LocRotScale(middle @ axes, turn, [_BOARD_HEADS * size / FACE_HEIGHT] * 3)
