"""Adding a head, and finding the head that a take goes on."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ..core.face.double_settings import DoubleSettings
from ..scene.blender import view
from .base import Action, needs_object_mode
from .properties import file_property, full_path

if TYPE_CHECKING:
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
    """It gets its hair and its bust with its first take, or when it is painted."""
    from ..scene.head.build import add_head
    from ..scene.head.double import choose_double

    head = add_head(context, model, file)
    choose_double(head, DoubleSettings())
    if view.hide_startup_cube(context, head):
        operator.report({"INFO"}, "The startup cube is hidden, as the head is inside it")
    view.select_only(context, head)
    view.show_colours(context, context.screen)
    return head


class FACETENSOR_OT_add_head(Action, bpy.types.Operator):
    """Add a head at the 3D cursor, with shape keys for its expressions and its identity"""

    bl_label = "Add Head"
    needs = [needs_object_mode]

    filepath: file_property("Model", "A .model file; the panel's if empty")
    double: bpy.props.BoolProperty(name="Hair and Bust", description="Give the built-in head short hair and shoulders")

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.head.double import complete_double

        model, file = model_for(context, None, self.filepath)
        head = new_head(self, context, model, file)
        if self.double:
            complete_double(head, model)
        view.look_at(context.screen, head)
