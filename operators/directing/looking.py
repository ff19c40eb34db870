"""Aiming the eyes, listening between the lines, and showing the face."""

import math

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty

from ...core.editing.settings import MAX_LISTENING
from ...core.errors import InputError
from ...scene.animation.clips import active_clip, clips_of
from ...scene.blender import records
from ...scene.performance.actors import target_of
from ...scene.performance.sliders import posed_object
from ...scene.performance.target import LOOK_STRENGTH
from ..base import Action, need, needs_acted_take, needs_object_mode, present
from ..character.settings import named_object

_ONCE = {"SKIP_SAVE"}


def directed_object(context: bpy.types.Context) -> bpy.types.Object | None:
    return posed_object(context) or named_object(context)


def _given(operator: bpy.types.Operator, name: str, otherwise: float) -> float:
    return getattr(operator, name) if operator.properties.is_property_set(name) else otherwise


class FACETENSOR_OT_look_at(Action, bpy.types.Operator):
    """Aim the active clip's eyes at the target, with the performer's own darts and blinks. Press it again after \
either has moved, or after you have keyed the strength"""

    bl_label = "Look At"
    needs = [needs_acted_take, needs_object_mode]

    target: StringProperty(name="Target", description="An object's name; the panel's if empty", options=_ONCE)
    head_share: FloatProperty(name="Head", min=0.0, max=1.0, options=_ONCE)
    clear: BoolProperty(name="Clear", description="Look where the performer did", options=_ONCE)

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.perform import aim_clip

        scene, actor = context.scene, present(records.current_actor(context))
        settings = scene.facetensor_direction
        thing = scene.objects.get(self.target) if self.target else settings.look_at or scene.camera
        if thing is None and not self.clear:
            raise InputError(
                self.target or "Look At", "is not in the scene" if self.target else "choose a target first"
            )
        share = _given(self, "head_share", settings.head_share)
        self.warn(aim_clip(scene, target_of(actor), None if self.clear else thing, share))
        if not self.clear and LOOK_STRENGTH not in actor and not actor.override_library:
            actor[LOOK_STRENGTH] = 1.0
            actor.id_properties_ui(LOOK_STRENGTH).update(min=0.0, max=1.0, description="How far the eyes are aimed")


class FACETENSOR_OT_lens_here(Action, bpy.types.Operator):
    """The performer looks into the lens on this frame. The gaze of the whole clip is shifted to agree"""

    bl_label = "Looks at the Lens Here"
    needs = [needs_acted_take, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import clip_frame_at
        from ...scene.performance.perform import key_again

        clip = active_clip(actor := present(records.current_actor(context)))
        clip.settings = {**(clip.settings or {}), "lens_frame": 1 + clip_frame_at(actor, context.scene.frame_current)}
        self.warn(key_again(context.scene, target_of(actor)))


class FACETENSOR_OT_add_listening(Action, bpy.types.Operator):
    """Fill the gap at the playhead with blinks, darts and breath, in the mood of the line beside it"""

    bl_label = "Add Listening"
    needs = [need(directed_object, "Select a head or a character"), needs_object_mode]

    start: IntProperty(
        name="Start", description="The first frame; if not set, the one after the clip before", options=_ONCE
    )
    end: IntProperty(name="End", description="The last frame; if not set, the one before the next clip", options=_ONCE)
    seed: IntProperty(name="Seed", min=0, options=_ONCE)
    amount: FloatProperty(name="Amount", min=0.0, max=MAX_LISTENING, default=1.0, options=_ONCE)

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.listening import add_listening

        scene, target = context.scene, target_of(present(directed_object(context)))
        settings, now, lines = scene.facetensor_direction, scene.frame_current, clips_of(target.root)
        start = max(
            (math.floor(each.frames[1]) + 1 for each in lines if each.frames[1] < now), default=scene.frame_start
        )
        end = min((math.ceil(each.frames[0]) - 1 for each in lines if each.frames[0] > now), default=scene.frame_end)
        frames = [round(_given(self, name, value)) for name, value in (("start", start), ("end", end))]
        seed, amount = round(_given(self, "seed", settings.seed)), _given(self, "amount", settings.amount)
        self.warn(add_listening(scene, target, frames[0], frames[1], seed, amount))


class FACETENSOR_OT_show_face(Action, bpy.types.Operator):
    """Frame the face in the 3D view, beside the footage monitor. Your camera stays as it is"""

    bl_label = "Show Face"
    needs = [need(directed_object, "Select a head or a character")]

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.overlay.framing import show_face

        show_face(context, target_of(present(directed_object(context))), context.scene.facetensor_direction.monitor)
