# mypy: disable-error-code="valid-type"
"""Adding a head, and finding the head that a take goes on."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import StringProperty

from ..core.errors import InputError
from ..scene.blender import records, view
from .base import Action, allowed, needs_object_mode
from .properties import FILE_OPTIONS, full_path

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..core.jobs.footage import Footage
    from ..core.tensor.model import FaceModel


def model_for(context: bpy.types.Context, head: bpy.types.Object | None, file: str = "") -> "tuple[FaceModel, str]":
    """The model of a head that can take a take, and its file. For no head, that of `file`, or else the panel's."""
    from ..core.face.model_file import load_model
    from ..scene.head.build import model_of, require_editable

    file = full_path(file or context.scene.facetensor.model)
    if head is None:
        return load_model(Path(file) if file else None), file
    model, file = model_of(head, file)
    require_editable(head, model)
    return model, file


def new_head(operator: Action, context: bpy.types.Context, model: "FaceModel", file: str) -> bpy.types.Object:
    from ..scene.head.build import add_head

    head = add_head(context, model, file)
    if view.hide_startup_cube(context, head):
        operator.report({"INFO"}, "The startup cube is hidden, as the head is inside it")
    view.select_only(context, head)
    view.show_colours(context, context.screen)
    return head


def put_on_head(
    operator: Action,
    context: bpy.types.Context,
    head: bpy.types.Object,
    model: "FaceModel | None",
    take: "Take",
    footage: "Footage | None" = None,
) -> None:
    """Apply a raw take as the panel's settings and its clean-up say, and show it. A character has no `model`."""
    from ..scene.animation.takes import holds
    from ..scene.performance.acting import stage
    from ..scene.performance.perform import Staging

    settings = context.scene.facetensor
    new_face = not head.facetensor_cleanup.keep_face and not holds(records.take_block(head), take)
    staging = Staging(settings.head_motion, settings.camera, settings.sound, settings.adopt_rate, new_face)
    notes = stage(context, head, take, staging, footage, model)
    if staging.camera:
        view.look_through_camera(context.screen)
    else:
        view.look_at(context.screen, head)
    operator.report({"INFO"}, f"{head.name} acts {len(take):,} frames")
    operator.warn((*take.warnings, *notes))


def put_on_actor(operator: Action, context: bpy.types.Context, take: "Take", subject: str) -> None:
    """Apply a take to the character that the panel edits, or else to the head, which is added if there is none."""
    actor = records.current_actor(context)
    if actor is not None and not records.is_head(actor):
        put_on_head(operator, context, actor, None, take)
        return
    head = actor or records.current_head(context)
    model, file = model_for(context, head)
    if not set(take.names) <= set(model.expression_names):
        from ..core.retarget.arkit_weights import as_arkit

        take = as_arkit(take)
    if not set(take.names) & set(model.expression_names):
        raise InputError(subject, f"has none of the expressions of the model {model.name}")
    put_on_head(operator, context, head or new_head(operator, context, model, file), model, take)


class FACETENSOR_OT_add_head(Action, bpy.types.Operator):
    """Add a head at the 3D cursor, with shape keys for its expressions and its identity"""

    bl_idname = "facetensor.add_head"
    bl_label = "Add Head"
    bl_options = {"UNDO"}

    filepath: StringProperty(
        name="Model", description="A .model file; the panel's if empty", subtype="FILE_PATH", options=FILE_OPTIONS
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, needs_object_mode(context))

    def run(self, context: bpy.types.Context) -> None:
        head = new_head(self, context, *model_for(context, None, self.filepath))
        view.look_at(context.screen, head)
