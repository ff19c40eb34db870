# mypy: disable-error-code="valid-type"
"""Adding a head, and finding the head that a take goes on."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import StringProperty

from ..scene import view
from .base import Action, allowed, needs_object_mode
from .properties import FILE_OPTIONS, full_path

if TYPE_CHECKING:
    from ..core.jobs.footage import Footage
    from ..core.take import Take
    from ..core.tensor.model import FaceModel


def model_for(context: bpy.types.Context, head: bpy.types.Object | None, file: str = "") -> "tuple[FaceModel, str]":
    """The model of a head that can take a take, and its file. For no head, that of `file`, or else the panel's."""
    from ..core.formats.model_file import load_model
    from ..scene.head import model_of, require_editable

    file = full_path(file or context.scene.facetensor.model)
    if head is None:
        return load_model(Path(file) if file else None), file
    model, file = model_of(head, file)
    require_editable(head, model)
    return model, file


def new_head(operator: Action, context: bpy.types.Context, model: "FaceModel", file: str) -> bpy.types.Object:
    from ..scene.head import add_head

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
    model: "FaceModel",
    take: "Take",
    footage: "Footage | None" = None,
) -> None:
    """Apply a take as the panel's settings say, and show it."""
    from ..scene.perform import Staging, apply_take

    settings = context.scene.facetensor
    staging = Staging(settings.head_motion, settings.camera, settings.sound, settings.adopt_rate)
    notes = apply_take(context.scene, head, model, take, staging, footage)
    if staging.camera:
        view.look_through_camera(context.screen)
    else:
        view.look_at(context.screen, head)
    operator.report({"INFO"}, f"{head.name} acts {len(take):,} frames")
    for line in (*take.warnings, *notes):
        operator.report({"WARNING"}, line)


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
