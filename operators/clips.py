"""Choosing, moving and removing the clips of a head or a character."""

import math

import bpy
from bpy.props import IntProperty

from ..core.errors import InputError
from ..scene.animation.clips import Clip, active_clip, clips_of
from ..scene.blender import records
from ..scene.performance.actors import target_of
from ..scene.performance.target import Target
from .base import Action, need, needs_object_mode, present

needs_clips = need(lambda context: clips_of(records.current_actor(context)), "Select a head or a character with clips")


class _OnClip(Action):
    needs = [needs_clips, needs_object_mode]

    index: IntProperty(
        name="Clip",
        description="Its place in the order of time, from 0; -1 is the active one",
        default=-1,
        min=-1,
        options={"SKIP_SAVE"},
    )

    def run(self, context: bpy.types.Context) -> None:
        actor = present(records.current_actor(context))
        if self.index >= len(clips := clips_of(actor)):
            raise InputError(actor.name, f"has no clip {self.index}; they run from 0 to {len(clips) - 1}")
        self.edit(context.scene, target_of(actor), active_clip(actor) if self.index < 0 else clips[self.index])
        context.scene.frame_set(context.scene.frame_current)

    def edit(self, scene: bpy.types.Scene, target: Target, clip: Clip) -> None:
        raise NotImplementedError


class FACETENSOR_OT_select_clip(_OnClip, bpy.types.Operator):
    """Make this the clip that you clean up and correct, and go to it"""

    bl_label = "Select Clip"

    def edit(self, scene: bpy.types.Scene, target: Target, clip: Clip) -> None:
        from ..scene.performance.shot import catch_up, select_clip

        catch_up(scene, target)
        select_clip(scene, clip)
        if not clip.frames[0] <= scene.frame_current <= clip.frames[1]:
            scene.frame_current = round(clip.frames[0])


class FACETENSOR_OT_move_clip(_OnClip, bpy.types.Operator):
    """Let the clip begin at the playhead, with its sound, footage and markers"""

    bl_label = "Move to Playhead"

    at: IntProperty(
        name="Frame", description="The frame at which it begins, if not the playhead's", options={"SKIP_SAVE"}
    )

    def edit(self, scene: bpy.types.Scene, target: Target, clip: Clip) -> None:
        from ..scene.performance.shot import move_clip

        move_clip(scene, target, clip, self.at if self.properties.is_property_set("at") else scene.frame_current)
        scene.frame_end = max(scene.frame_end, math.ceil(clip.frames[1]))


class FACETENSOR_OT_remove_clip(_OnClip, bpy.types.Operator):
    """Remove the clip with its sound and markers. Its take stays in the file, and keys that you changed are stashed"""

    bl_label = "Remove Clip"

    def edit(self, scene: bpy.types.Scene, target: Target, clip: Clip) -> None:
        from ..scene.performance.shot import remove_clip

        remove_clip(scene, target, clip)


class FACETENSOR_OT_catch_up(Action, bpy.types.Operator):
    """Bring each clip's other strips, its sound, footage and markers to the strip that you changed in the NLA editor. \
Clips are keyed again for a new frame rate, and an action that hides them is moved beneath them"""

    bl_label = "Sync Strips"
    needs = [needs_clips, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.performance.perform import bring_up_to_date
        from ..scene.performance.shot import repair

        for actor in [each for each in context.scene.objects if each.is_editable and clips_of(each)]:
            target = target_of(actor)
            self.warn(bring_up_to_date(context.scene, target) + repair(context.scene, target))
        context.scene.frame_set(context.scene.frame_current)
