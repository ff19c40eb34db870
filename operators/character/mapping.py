"""Listing, saving and loading a character's mapping."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, StringProperty

from ...core.errors import InputError
from ...core.retarget.mapping import BONE_ROLES, Choice, Choices, load_choices, save_choices
from ...scene.blender import records
from ...scene.character.members import RECORD, Character, choices_of, store_choices
from ..base import Action, Browsing, needs_object_mode
from ..properties import file_property, full_path
from ..running import needs_idle
from .settings import NO_CHANNEL, picked_character
from .studying import Studying, needs_character

if TYPE_CHECKING:
    from ...scene.character.rigging import Rigging

_REASONS = {
    "name": "Known by its name ({scheme}): {recipe}",
    "effect": "Known by what it does: {recipe}",
    "user": "Your choice",
    "spare": "Not needed: other keys do this, or it is no facial movement",
    "unknown": "No match: its name is not known, and it was not taken for an expression",
    "held": "Left alone: it is muted, or dialled in as part of the character's build",
    "driven": "Left to its driver",
    "empty": "Left alone: it moves nothing",
    "placeholder": "Not needed: it hardly moves, and another key has the same meaning",
    "shuts": "Shuts the mouth, which is modelled open",
    "teeth": "Takes the teeth along with the keys that move the chin",
    "twin": "Not needed: a larger key has the same meaning",
}


def list_mapping(scene: bpy.types.Scene, rigging: "Rigging") -> None:
    settings, root = scene.facetensor_character, rigging.character.root
    choices, settings.listed = choices_of(root), None  # so that filling the rows is not taken for editing them
    settings.rows.clear()
    for part in rigging.parts:
        row, choice = settings.rows.add(), choices.keys.get(part.key, Choice("auto"))
        row.name, row.used, row.unmatched = part.key, part.used, part.reason == "unknown"
        row.channel = choice.channel or next(iter(part.recipe), NO_CHANNEL)
        row.use, row.gain = choice.use, choice.gain
        recipe = ", ".join(f"{channel} {weight:.2g}" for channel, weight in part.recipe.items())
        row.why = _REASONS[part.reason].format(scheme=part.scheme or "a bone", recipe=recipe)
    for role in BONE_ROLES:
        setattr(settings, role, rigging.bones.get(role, ""))
    settings.listed, settings.notes = root, "\n".join(rigging.notes)
    records.update(root, RECORD, bone_face=True if rigging.has_bone_face else None)
    settings.faults = len(rigging.faults)


class OnCharacter(Action):
    options: Any
    needs = [needs_character, needs_idle, needs_object_mode]

    def remap(self, context: bpy.types.Context, choices: Choices | None = None) -> None:
        """Keep the choices, and list the mapping. For a button in a window, Find Mapping lists it a little later."""
        from ...scene.character.joints import require_bones
        from ...scene.character.rigging import study

        character = picked_character(context)
        if bpy.app.background or not self.options.is_invoke:
            rigging = study(character, choices)
        else:
            rigging = None
            require_bones(character, choices.bones if choices else {})
        if choices is not None:
            store_choices(character.root, choices)
        if rigging:
            list_mapping(context.scene, rigging)
        else:
            bpy.ops.facetensor.find_mapping("INVOKE_DEFAULT")


class _WithFile(Browsing, OnCharacter):
    filepath: file_property("Mapping")
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})


class FACETENSOR_OT_find_mapping(Studying, bpy.types.Operator):
    """Find the character's face, and list what each of its shape keys and bones will do. Your edits stay"""

    bl_label = "Find Mapping"

    def use(self, context: bpy.types.Context, character: Character) -> None:
        from ...scene.character.studies import studied

        list_mapping(context.scene, studied(character))


class FACETENSOR_OT_reset_mapping(OnCharacter, bpy.types.Operator):
    """Forget your edits of the character's mapping. Its taught poses stay"""

    bl_label = "Reset Mapping"

    def run(self, context: bpy.types.Context) -> None:
        self.remap(context, Choices(examples=choices_of(picked_character(context).root).examples))


class FACETENSOR_OT_load_mapping(_WithFile, bpy.types.Operator):
    """Give the character a mapping preset, in place of your edits"""

    bl_label = "Load Preset"

    def run(self, context: bpy.types.Context) -> None:
        loaded, own = load_choices(Path(full_path(self.filepath))), choices_of(picked_character(context).root)
        self.remap(context, replace(loaded, examples=loaded.examples or own.examples))


class FACETENSOR_OT_save_mapping(_WithFile, bpy.types.Operator):
    """Save the mapping as a preset, for other characters of this kind and for the command line"""

    bl_label = "Save Preset"
    bl_options = set()

    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def check(self, context: bpy.types.Context) -> bool:
        before = self.filepath
        if Path(before).name and not before.endswith(("/", "\\")):
            self.filepath = bpy.path.ensure_ext(before.removesuffix(".blend"), ".json")
        return bool(before != self.filepath)

    def run(self, context: bpy.types.Context) -> None:
        if not self.filepath:
            raise InputError("Mapping", "name the file to save")
        settings, root = context.scene.facetensor_character, picked_character(context).root
        choices, rows = choices_of(root), settings.rows if settings.listed == root else ()
        shown = {row.name: Choice("auto", "" if row.channel == NO_CHANNEL else row.channel) for row in rows}
        path = Path(full_path(bpy.path.ensure_ext(self.filepath, ".json")))
        save_choices(replace(choices, keys={**shown, **choices.keys}), path)
        self.report({"INFO"}, f"Saved {path}")
