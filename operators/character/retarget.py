"""Letting the user's character act a take."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ...core.errors import InputError
from ...scene.animation.clips import active_clip
from ...scene.blender import records
from ...scene.character.members import Character
from ..acting import Place, put_on
from ..properties import AT_FRAME, file_property, full_path
from .mapping import list_mapping
from .settings import picked_character
from .studying import Studying

if TYPE_CHECKING:
    from ...core.face.take import Take


class FACETENSOR_OT_retarget(Studying, bpy.types.Operator):
    """Let the character act the take, with its own keys and bones. With none chosen, its active clip is keyed again"""

    bl_label = "Retarget"

    filepath: file_property("Take", "A take's file; the panel's if empty")
    at: AT_FRAME

    def check_input(self, context: bpy.types.Context) -> None:
        self._chosen = self._take(context)

    def use(self, context: bpy.types.Context, character: Character) -> None:
        from ...scene.performance.on_character import CharacterTarget

        target = CharacterTarget(character)  # even a generated head, if the user has named one
        settings, active = context.scene.facetensor_character, active_clip(target.root)
        chosen = self.filepath or settings.take_file or settings.take or self.properties.is_property_set("at")
        again = Place(context.scene.frame_current, active.id) if active.take and not chosen else None
        put_on(self, context, target, self._chosen, place=again)
        list_mapping(context.scene, target.rigging)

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
