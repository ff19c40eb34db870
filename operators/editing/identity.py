"""Choosing, saving, blending and keying a head's identity."""

from typing import TYPE_CHECKING

import bpy
from bpy.props import FloatProperty, IntProperty, StringProperty

from ...core.errors import InputError
from ...core.face.presets import IDENTITY, Preset, load_preset, save_preset
from ...scene.animation.head_keys import identity_key_name, identity_keys
from ...scene.blender import records
from ...scene.blender.preset_folders import IDENTITIES, identity_file, user_folder
from ..base import Action, needs_object_mode, needs_take, present
from ..head import model_for
from .presets import Saving

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ...core.tensor.model import FaceModel

USUAL_VARIETY, MAX_VARIETY = 0.8, 3.0  # in standard deviations of the model's people; by eye


def needs_identity(context: bpy.types.Context) -> str | None:
    head = records.current_head(context)
    return needs_object_mode(context) if head and identity_keys(head) else "Add or select a FaceTensor head"


def show_random(context: bpy.types.Context, seed: int, variety: float) -> list[str]:
    import numpy as np

    model = _model(context)
    # The legacy generator is the one whose numbers numpy promises never to change.
    return _show(context, model, variety * np.random.RandomState(seed).standard_normal(model.identity_count))


def show_blend(context: bpy.types.Context, first: str, second: str, factor: float) -> list[str]:
    model = _model(context)
    return _show(context, model, (1 - factor) * _saved(first, model) + factor * _saved(second, model))


def _model(context: bpy.types.Context) -> "FaceModel":
    return model_for(context, records.current_head(context))[0]


def _saved(name: str, model: "FaceModel") -> "Array":
    import numpy as np

    preset = load_preset(identity_file(name), IDENTITY)
    names = [identity_key_name(index) for index in range(model.identity_count)]
    if preset.model != model.name or set(preset.weights) != set(names):
        raise InputError(name, f"is an identity of another model ({preset.model}) than this head's")
    return np.array([preset.weights[key] for key in names])


def _show(context: bpy.types.Context, model: "FaceModel", identity: "Array") -> list[str]:
    from ...scene.head.identity import change_identity, key_identity

    head = present(records.current_head(context))
    change_identity(head, model, identity)
    head.facetensor_cleanup.keep_face = True
    return key_identity(head, model) if context.scene.tool_settings.use_keyframe_insert_auto else []


class _OnIdentity(Action):
    needs = [needs_identity]


class FACETENSOR_OT_random_identity(_OnIdentity, bpy.types.Operator):
    """Give the head a made-up face. The same seed always gives the same one"""

    bl_label = "Random Face"

    seed: IntProperty(name="Seed", min=0, options={"SKIP_SAVE"})
    variety: FloatProperty(name="Variety", default=USUAL_VARIETY, min=0.0, max=MAX_VARIETY, options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        self.warn(show_random(context, self.seed, self.variety))


class FACETENSOR_OT_reset_identity(_OnIdentity, bpy.types.Operator):
    """Give the head the model's average face"""

    bl_label = "Average Face"

    def run(self, context: bpy.types.Context) -> None:
        self.warn(show_random(context, 0, 0.0))


class FACETENSOR_OT_performer_identity(_OnIdentity, bpy.types.Operator):
    """Give the head the face of its take's performer again"""

    bl_label = "Performer's Face"
    needs = [needs_identity, needs_take]

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import acted_take
        from ...scene.head.identity import become_performer

        head, model = present(records.current_head(context)), _model(context)
        if not (take := acted_take(head)).was_fitted_with(model):
            raise InputError(head.name, "its take holds no face of its model")
        self.warn(become_performer(head, model, take))
        head.facetensor_cleanup.keep_face = False


class FACETENSOR_OT_blend_identities(_OnIdentity, bpy.types.Operator):
    """Give the head a face between two saved ones"""

    bl_label = "Blend"

    first: StringProperty(name="From")
    second: StringProperty(name="To")
    factor: FloatProperty(name="Blend", default=0.5, min=0.0, max=1.0)

    def run(self, context: bpy.types.Context) -> None:
        self.warn(show_blend(context, self.first, self.second or self.first, self.factor))


class FACETENSOR_OT_save_identity(Saving, _OnIdentity, bpy.types.Operator):
    """Save the identity sliders under a name, for every file"""

    bl_label = "Save Identity"
    bl_options = set()

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.head.identity import identity_of

        head = present(records.current_head(context))
        weights = {identity_key_name(index): weight for index, weight in enumerate(identity_of(head).tolist())}
        preset = Preset(weights, model=records.read(head.data, records.HEAD)["model_name"])
        path = save_preset(preset, IDENTITY, user_folder(IDENTITIES), self.name, self.replace)
        self.report({"INFO"}, f"Saved {path}")


class FACETENSOR_OT_key_identity(_OnIdentity, bpy.types.Operator):
    """Key all identity sliders at the current frame, in the hand layer. Expressions follow the changing face"""

    bl_label = "Key Identity"

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.head.identity import key_identity

        head = present(records.current_head(context))
        self.warn(key_identity(head, _model(context)))
        head.facetensor_cleanup.keep_face = True
