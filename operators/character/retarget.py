# mypy: disable-error-code="valid-type"
"""Letting the user's character act a take."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import StringProperty

from ...core.errors import InputError
from ...scene.blender import records
from ...scene.character.members import character_of
from ..base import Action
from ..properties import FILE_OPTIONS, full_path
from .mapping import OnCharacter, list_mapping
from .settings import picked_character, picked_object

if TYPE_CHECKING:
    from ...core.face.take import Take
    from ...core.jobs.footage import Footage


def put_on_character(
    operator: Action,
    context: bpy.types.Context,
    member: bpy.types.Object,
    take: "Take",
    footage: "Footage | None" = None,
) -> bpy.types.Object:
    """Apply a raw take to the character of this object, as the panel's settings and clean-up say. Gives its root."""
    from ...scene.character.rigging import study
    from ...scene.performance.acting import cleaned
    from ...scene.performance.on_character import apply_to_character
    from ...scene.performance.perform import Staging

    scene, character = context.scene, character_of(member)
    settings, rigging = scene.facetensor, study(character)
    staging = Staging(settings.head_motion, False, settings.sound, settings.adopt_rate, start=scene.frame_start)
    with cleaned(scene, character.root, take) as result:
        notes = apply_to_character(scene, character, result, staging, footage, rigging)
    list_mapping(scene, rigging)
    operator.report({"INFO"}, f"{character.name} acts {len(take):,} frames")
    operator.warn((*take.warnings, *notes))
    return character.root


class FACETENSOR_OT_retarget(OnCharacter, bpy.types.Operator):
    """Let the character act the take, with its own shape keys and bones. Its old keys are stashed"""

    bl_idname = "facetensor.retarget"
    bl_label = "Retarget"
    bl_options = {"UNDO"}

    filepath: StringProperty(
        name="Take", description="A take's file; the panel's if empty", subtype="FILE_PATH", options=FILE_OPTIONS
    )

    def run(self, context: bpy.types.Context) -> None:
        put_on_character(self, context, picked_object(context), self._take(context))

    def _take(self, context: bpy.types.Context) -> "Take":
        from ...core.exchange.any_take import read_any_take
        from ...scene.animation.takes import kept_take

        settings = context.scene.facetensor_character
        if file := self.filepath or settings.take_file:
            return read_any_take(Path(full_path(file)), rate=settings.take_rate)
        actors = (picked_character(context).root, records.current_head(context))
        blocks = (settings.take, *map(records.take_block, actors), *records.take_blocks())
        if (block := next(filter(None, blocks), None)) is None:
            raise InputError("Take", "capture a clip, or choose a take's file first")
        return kept_take(block)


CLASSES = (FACETENSOR_OT_retarget,)
