"""Cleaning a take up, as often as one likes."""

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from ...core.errors import InputError
from ...core.face.regions import FACE
from ...scene.animation.clips import active_clip
from ...scene.blender import records
from ...scene.performance.actors import target_of
from ..base import Action, needs_acted_take, needs_object_mode, present
from . import keeping_up
from .syncing import view_of

_RANGES = (
    ("take", "Take", ""),
    ("smoothing", "Smoothing", ""),
    ("adjustment", "Gain and Offset", ""),
    ("mood", "Mood", ""),
)


def cleanup_settings(context: bpy.types.Context) -> bpy.types.PropertyGroup:
    """Those of the active clip of the head or character that the panel edits."""
    return view_of(present(records.current_actor(context)))


class _OnTake(Action):
    needs = [needs_acted_take, needs_object_mode]

    def key_again(self, context: bpy.types.Context) -> None:
        from ...scene.performance.perform import key_again

        actor = present(records.current_actor(context))
        notes = key_again(context.scene, target_of(actor))
        self.report({"INFO"}, f"{actor.name} is keyed again")
        self.warn(notes)


class FACETENSOR_OT_clean_up(_OnTake, bpy.types.Operator):
    """Key the take again from what was captured, with these settings. The hand layer stays"""

    bl_label = "Apply Clean-up"

    def run(self, context: bpy.types.Context) -> None:
        self.key_again(context)


class FACETENSOR_OT_reset_cleanup(_OnTake, bpy.types.Operator):
    """Clear these settings, and key the take as it was captured. The hand layer stays"""

    bl_label = "Reset Clean-up"

    def run(self, context: bpy.types.Context) -> None:
        active_clip(records.current_actor(context)).settings = {}
        self.key_again(context)


class FACETENSOR_OT_add_adjustment(_OnTake, bpy.types.Operator):
    """Add a gain and an offset for a region or a channel"""

    bl_label = "Add Gain and Offset"

    target: StringProperty(name="Of", default=FACE, options={"SKIP_SAVE"})
    gain: FloatProperty(name="Gain", default=1.0, options={"SKIP_SAVE"})
    offset: FloatProperty(name="Offset", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        row = cleanup_settings(context).adjustments.add()
        row.target, row.gain, row.offset = self.target, self.gain, self.offset


class FACETENSOR_OT_remove_adjustment(_OnTake, bpy.types.Operator):
    """Remove this gain and offset"""

    bl_label = "Remove Gain and Offset"

    index: IntProperty(name="Row", min=0)

    def run(self, context: bpy.types.Context) -> None:
        cleanup_settings(context).adjustments.remove(self.index)
        keeping_up.soon()


class FACETENSOR_OT_range_here(_OnTake, bpy.types.Operator):
    """Put this end of the range on the frame of the take that is showing now"""

    bl_label = "Use Current Frame"

    end: EnumProperty(name="End", items=(("first", "First", ""), ("last", "Last", "")))
    of: EnumProperty(name="Range Of", items=_RANGES, options={"SKIP_SAVE"})
    index: IntProperty(name="Row", description="Which gain and offset", min=0, options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import clip_frame_at

        frame = 1 + clip_frame_at(present(records.current_actor(context)), context.scene.frame_current)
        settings, prefix = cleanup_settings(context), f"{self.of}_" * (self.of in ("smoothing", "mood"))
        if self.of == "adjustment" and self.index >= len(settings.adjustments):
            raise InputError("Gain and Offset", f"there is no row {self.index}")
        holder = settings.adjustments[self.index] if self.of == "adjustment" else settings
        setattr(holder, prefix + self.end, frame)
        setattr(holder, f"use_{prefix}range", True)
