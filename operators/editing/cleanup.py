"""Cleaning a take up, as often as one likes."""

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from ...core.face.regions import FACE
from ...scene.blender import records
from ...scene.performance.target import target_of
from ..base import Action, needs_acted_take, needs_object_mode, present


class _OnTake(Action):
    needs = [needs_acted_take, needs_object_mode]

    def key_again(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import acted_take
        from ...scene.performance.acting import act

        actor = present(records.current_actor(context))
        notes = act(context.scene, target_of(actor), acted_take(actor))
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
        settings = present(records.current_actor(context)).facetensor_cleanup
        for name in type(settings).__annotations__.keys() - {"keep_face"}:
            settings.property_unset(name)
        self.key_again(context)


class FACETENSOR_OT_add_adjustment(_OnTake, bpy.types.Operator):
    """Add a gain and an offset for a region or a channel"""

    bl_label = "Add Gain and Offset"

    target: StringProperty(name="Of", default=FACE, options={"SKIP_SAVE"})
    gain: FloatProperty(name="Gain", default=1.0, options={"SKIP_SAVE"})
    offset: FloatProperty(name="Offset", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        row = present(records.current_actor(context)).facetensor_cleanup.adjustments.add()
        row.target, row.gain, row.offset = self.target, self.gain, self.offset


class FACETENSOR_OT_remove_adjustment(_OnTake, bpy.types.Operator):
    """Remove this gain and offset"""

    bl_label = "Remove Gain and Offset"

    index: IntProperty(name="Row", min=0)

    def run(self, context: bpy.types.Context) -> None:
        present(records.current_actor(context)).facetensor_cleanup.adjustments.remove(self.index)


class FACETENSOR_OT_range_here(_OnTake, bpy.types.Operator):
    """Put this end of the range on the frame of the take that is showing now"""

    bl_label = "Use Current Frame"

    end: EnumProperty(name="End", items=(("first", "First", ""), ("last", "Last", "")))

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import clip_frame_at

        actor = present(records.current_actor(context))
        setattr(actor.facetensor_cleanup, self.end, 1 + clip_frame_at(actor, context.scene.frame_current))
        actor.facetensor_cleanup.use_range = True
