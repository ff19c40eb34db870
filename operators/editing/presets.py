# mypy: disable-error-code="valid-type"
"""Posing the face from a preset, and saving one."""

import bpy
from bpy.props import BoolProperty, FloatProperty, StringProperty

from ...core.editing.poses import solved_pose, weights_of
from ...core.editing.presets import BUILT_IN, EXPRESSION, Preset, load_preset, presets_in, save_preset
from ...core.errors import InputError
from ...scene.preset_folders import EXPRESSIONS, pose_file, user_folder
from ...scene.sliders import ALL, set_pose
from ..base import Action, Status
from .sliders import OnSliders, current_board

MAX_STRENGTH = 2.0


def pose_from_preset(context: bpy.types.Context, name: str, strength: float) -> None:
    """Where no known key makes the preset, a key of the preset's own name, such as `happy`, does."""
    board, file = current_board(context), pose_file(name)
    preset = load_preset(file, EXPRESSION)
    pose = solved_pose(preset.weights, board.recipes)
    rest = [slider for slider, region in board.regions.items() if region in preset.regions]
    if file.parent == BUILT_IN / EXPRESSIONS:
        expressions = {other.lower() for other in presets_in(BUILT_IN / EXPRESSIONS)}
        rest += [slider for slider in board.names() if slider.lower() in expressions]
    pose = pose or {slider: 1.0 for slider in board.names() if slider.lower() == file.stem.lower()}
    if preset.weights and not pose:
        raise InputError(file.stem, "this face has no shape key that is known to make it")
    set_pose(context.scene, board, dict.fromkeys(rest, 0.0) | {key: value * strength for key, value in pose.items()})


class Saving(Action):
    """Mixed into an operator that asks for a name to save under."""

    name: StringProperty(name="Name", options={"SKIP_SAVE"})
    replace: BoolProperty(name="Replace", description="Replace one of this name", options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        return context.window_manager.invoke_props_dialog(self)


class FACETENSOR_OT_apply_preset(OnSliders, bpy.types.Operator):
    """Pose the face. A viseme poses only the mouth and the jaw"""

    bl_idname = "facetensor.apply_preset"
    bl_label = "Apply Preset"

    name: StringProperty(name="Preset")
    strength: FloatProperty(name="Strength", default=1.0, min=0.0, max=MAX_STRENGTH, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        try:
            return load_preset(pose_file(properties.name), EXPRESSION).about
        except InputError as error:
            return str(error)

    def run(self, context: bpy.types.Context) -> None:
        pose_from_preset(context, self.name, self.strength)
        context.scene.facetensor_sliders.preset = self.name


class FACETENSOR_OT_save_preset(Saving, OnSliders, bpy.types.Operator):
    """Save the sliders as a preset of your own, for every file and every face"""

    bl_idname = "facetensor.save_preset"
    bl_label = "Save Preset"
    bl_options = set()

    def run(self, context: bpy.types.Context) -> None:
        board = current_board(context)
        preset = Preset(weights_of(board.pose(ALL), board.recipes), tuple(dict.fromkeys(board.regions.values())))
        path = save_preset(preset, EXPRESSION, user_folder(EXPRESSIONS), self.name, self.replace)
        self.report({"INFO"}, f"Saved {path}")


CLASSES = (FACETENSOR_OT_apply_preset, FACETENSOR_OT_save_preset)
