"""Every difference between the versions of Blender from 4.2 on."""

from typing import Any

import bpy

VERSION = bpy.app.version
_SLOTTED_ACTIONS = VERSION >= (4, 4)

RENAMES_IN_ALL_SLOTS = _SLOTTED_ACTIONS and VERSION < (5, 0)
"""Whether renaming a shape key also renames the curves of the other meshes that share its action."""

TURNS_VIDEO_UPRIGHT = VERSION >= (4, 4)
"""Whether Blender itself follows the rotation that a phone notes in a video."""

READS_ASCII_FBX = VERSION >= (4, 5)
"""Whether it has `wm.fbx_import`, which also reads FBX as text and FBX 6."""

PATH_OPTIONS: set[Any] = {"PATH_SUPPORTS_BLEND_RELATIVE"} if VERSION >= (4, 5) else set()
"""The options of a path property that takes `//`."""
_SAMPLES_GAIN = 6  # where there is no denoiser; a round guess


def shape_key_default(version: tuple[int, ...]) -> float:
    """The value on which that version of Blender stacks a shape key's NLA strips."""
    return 1.0 if tuple(version[:2]) == (5, 0) else 0.0


def assign_action(owner: bpy.types.ID, action: bpy.types.Action) -> None:
    """Let an action animate `owner`. A copy of its present action goes on in the same slot."""
    animation = owner.animation_data_create()
    slot: Any = slot_of(animation)
    animation.action = action
    if _SLOTTED_ACTIONS:
        same = action.slots.get(slot.identifier) if slot else None
        animation.action_slot = same or action.slots.new(owner.id_type, owner.name)


def use_first_slot(animation: bpy.types.AnimData) -> None:
    if _SLOTTED_ACTIONS:
        animation.action_slot = animation.action.slots[0]


def slot_of(player: "bpy.types.AnimData | bpy.types.NlaStrip | None") -> object:
    """The slot in which it plays its action, for `activate_action`."""
    return player.action_slot if player and _SLOTTED_ACTIONS else None


def activate_action(
    animation: "bpy.types.AnimData | bpy.types.NlaStrip", action: bpy.types.Action | None, slot: object
) -> None:
    animation.action = action
    if slot is not None:
        animation.action_slot = slot


def curves_of(owner: bpy.types.ID) -> bpy.types.bpy_prop_collection:
    """The collection of F-curves that animate `owner`, or an empty tuple where no action does."""
    animation = owner.animation_data
    if animation is None or animation.action is None:
        return ()
    action = animation.action
    if not _SLOTTED_ACTIONS:
        return action.fcurves
    if animation.action_slot is None:
        return ()
    return _channels(action, animation.action_slot).fcurves


def curves_of_strip(strip: bpy.types.NlaStrip) -> list[bpy.types.FCurve]:
    """The F-curves that an NLA strip plays, with those of the strips inside it."""
    if strip.action is None:
        return [curve for inner in strip.strips for curve in curves_of_strip(inner)]
    if not _SLOTTED_ACTIONS:
        return list(strip.action.fcurves)
    parts = (part for layer in strip.action.layers for part in layer.strips) if strip.action_slot else ()
    return [curve for part in parts if (bag := part.channelbag(strip.action_slot)) for curve in bag.fcurves]


def action_for(name: str, shared: bpy.types.Action | None) -> bpy.types.Action:
    """The action for one more owner's curves: the shared one where Blender has slots, or else a new one."""
    return shared if shared and _SLOTTED_ACTIONS else bpy.data.actions.new(name)


def add_slot(action: bpy.types.Action, owner: bpy.types.ID, name: str) -> tuple[Any, Any]:
    """A new slot, or None where there are none, and what holds its `fcurves` and `groups`."""
    if not _SLOTTED_ACTIONS:
        return None, action
    slot = action.slots.new(owner.id_type, name)
    return slot, _channels(action, slot)


def _channels(action: bpy.types.Action, slot: object) -> bpy.types.bpy_struct:
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(slot, ensure=True)


def add_action_strip(track: bpy.types.NlaTrack, animation: bpy.types.AnimData) -> None:
    """Put the active action, with its slot, on an NLA track."""
    action = animation.action
    strip = track.strips.new(action.name, int(action.frame_range[0]), action)
    if slot_of(animation):
        strip.action_slot = animation.action_slot


def strips_of(scene: bpy.types.Scene) -> bpy.types.bpy_prop_collection:
    """The sequencer's top-level strips."""
    editor = scene.sequence_editor or scene.sequence_editor_create()
    return editor.strips if VERSION >= (4, 4) else editor.sequences


def all_strips_of(scene: bpy.types.Scene) -> bpy.types.bpy_prop_collection:
    """The sequencer's strips, with those inside others."""
    editor = scene.sequence_editor or scene.sequence_editor_create()
    return editor.strips_all if VERSION >= (4, 4) else editor.sequences_all


def show_in_sequencer(scene: bpy.types.Scene) -> None:
    """From 5.0 each workspace's sequencer has a scene of its own, at first none. Give this one to those with none."""
    for workspace in bpy.data.workspaces if VERSION >= (5, 0) else ():
        if workspace.sequencer_scene is None:
            workspace.sequencer_scene = scene


def sequencer_scene(context: bpy.types.Context) -> bpy.types.Scene:
    """The scene in which a sound strip is selected: from 5.0, that of this workspace's sequencer or of another's."""
    workspaces = (context.workspace, *bpy.data.workspaces) if VERSION >= (5, 0) else ()
    for scene in (workspace.sequencer_scene for workspace in workspaces if workspace):
        strip = scene.sequence_editor.active_strip if scene and scene.sequence_editor else None
        if strip and strip.select and strip.type == "SOUND":
            return scene
    return context.scene


def write_stills(settings: bpy.types.ImageFormatSettings, file_format: str) -> None:
    """Make a render's output RGB pictures."""
    if VERSION >= (5, 0):
        settings.media_type = "IMAGE"
    settings.file_format = file_format
    settings.color_mode = "RGB"


def denoise_on_cpu(scene: bpy.types.Scene) -> None:
    """Turn the denoiser on, or where a Linux distribution built none, take more samples."""
    try:
        scene.cycles.denoiser, scene.cycles.use_denoising = "OPENIMAGEDENOISE", True
    except TypeError:
        scene.cycles.samples, scene.cycles.use_denoising = _SAMPLES_GAIN * scene.cycles.samples, False


def delay_sound(strip: bpy.types.bpy_struct, seconds: float) -> None:
    """Shift a sound strip by a part of a frame, where Blender can."""
    if hasattr(strip, "sound_offset"):
        strip.sound_offset = seconds


def shader_of(owner: "bpy.types.Material | bpy.types.World") -> bpy.types.Node:
    """The Principled BSDF of a new material, or the Background of a new world. Before 5.0 they start with no nodes."""
    if VERSION < (5, 0):
        owner.use_nodes = True
    return next(node for node in owner.node_tree.nodes if node.type in ("BSDF_PRINCIPLED", "BACKGROUND"))
