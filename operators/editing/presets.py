"""Posing the face from a preset, and saving one."""

import bpy
from bpy.props import BoolProperty, FloatProperty, StringProperty

from ...core.editing.poses import Pose, in_channels, preset_pose
from ...core.errors import InputError
from ...core.face.presets import BUILT_IN, EXPRESSION, Preset, load_preset, presets_in, save_preset
from ...scene.blender import records
from ...scene.blender.preset_folders import EXPRESSIONS, pose_file, user_folder
from ...scene.performance.actors import target_of
from ...scene.performance.sliders import posed_object, set_pose
from ..base import Action, Status, present
from .sliders import OnSliders, current_sliders, drawn_sliders

MAX_STRENGTH = 2.0


def pose_from_preset(context: bpy.types.Context, name: str, strength: float, may_solve: bool = False) -> None:
    """With `may_solve`, a character that its sliders cannot pose is posed, more slowly, as Retarget would."""
    actor, sliders, file = present(posed_object(context)), current_sliders(context), pose_file(name)
    preset = load_preset(file, EXPRESSION)
    pose = preset_pose(file, preset, sliders.recipes)
    rest = [slider for slider, region in sliders.regions.items() if region in preset.regions]
    if file.parent == BUILT_IN / EXPRESSIONS:
        expressions = {other.lower() for other in presets_in(file.parent)}
        rest += [slider for slider in sliders.regions if slider.lower() in expressions]
    if may_solve and (sliders.jaw_bone or not (pose or rest)) and (target := target_of(actor)).rigging:
        from ...scene.performance.posing import pose_by_solving

        kept = {slider: value for slider, value in sliders.pose().items() if slider not in rest and sliders.jaw_bone}
        wanted = {channel: weight * strength for channel, weight in preset.weights.items()}
        keyed = context.scene.tool_settings.use_keyframe_insert_auto
        pose_by_solving(target, in_channels(kept, sliders.recipes) | wanted, keyed)
    elif preset.weights and not pose:
        raise InputError(file.stem, f"{actor.name} has no shape key that is known to make it")
    else:
        pose = {slider: value * strength for slider, value in pose.items()}
        if file.is_relative_to(BUILT_IN) and records.is_head(actor):
            pose = _on_keys_of(actor, pose)
        set_pose(context.scene, sliders, dict.fromkeys(rest, 0.0) | pose)


def _on_keys_of(head: bpy.types.Object, pose: Pose) -> Pose:
    """A pose that is meant for the built-in model's keys, on those that a head was made with."""
    import numpy as np

    from ...core.face.revisions import MEASURED
    from ...scene.head.build import key_set_of

    values = key_set_of(head).from_revision(np.array(list(pose.values())), list(pose), MEASURED)
    return dict(zip(pose, values.tolist(), strict=True))


def needs_face(context: bpy.types.Context) -> str | None:
    return None if drawn_sliders(context).regions or posed_object(context) else "Select a head or a character"


class Saving(Action):
    """Mixed into an operator that asks for a name to save under."""

    name: StringProperty(name="Name", options={"SKIP_SAVE"})
    replace: BoolProperty(name="Replace", description="Replace one of this name", options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        return context.window_manager.invoke_props_dialog(self)


class FACETENSOR_OT_apply_preset(OnSliders, bpy.types.Operator):
    """Pose the face. A viseme poses only the mouth and the jaw"""

    bl_label = "Apply Preset"
    needs = [needs_face]

    name: StringProperty(name="Preset")
    strength: FloatProperty(name="Strength", default=1.0, min=0.0, max=MAX_STRENGTH, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        try:
            return load_preset(pose_file(properties.name), EXPRESSION).about
        except InputError as error:
            return str(error)

    def run(self, context: bpy.types.Context) -> None:
        pose_from_preset(context, self.name, self.strength, may_solve=True)
        context.scene.facetensor_sliders.preset = self.name


class FACETENSOR_OT_save_preset(Saving, OnSliders, bpy.types.Operator):
    """Save the sliders as a preset of your own, for every file and every face"""

    bl_label = "Save Preset"
    bl_options = set()

    def run(self, context: bpy.types.Context) -> None:
        sliders = current_sliders(context)
        pose = {name: value for name, value in sliders.pose().items() if value}
        weights, regions = in_channels(pose, sliders.recipes), dict.fromkeys(map(sliders.regions.get, sliders.names()))
        preset = Preset(weights, tuple(map(str, regions)), sliders={} if pose.keys() == weights.keys() else pose)
        path = save_preset(preset, EXPRESSION, user_folder(EXPRESSIONS), self.name, self.replace)
        self.report({"INFO"}, f"Saved {path}")
