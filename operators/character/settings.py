"""The Character panel's settings, `scene.facetensor_character`. The mapping itself is kept on the character."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, IntProperty, PointerProperty, StringProperty

from ...core.errors import InputError
from ...core.face import arkit
from ...core.retarget.mapping import EXAGGERATIONS, MAX_GAIN, Choice, Choices
from ...scene.blender import records
from ...scene.character.members import Character, character_of, choices_of, store_choices
from ..properties import TAKE_RATE, choice, number, path_property, switch

_USES = (
    ("auto", "Auto", "Let FaceTensor decide, by the key's name and by what it does"),
    ("solve", "Solve", "Use this key as far as it helps to make the performer's expression"),
    ("copy", "Copy", "Follow one channel of the take exactly"),
    ("off", "Off", "Leave this key alone"),
)
NO_CHANNEL = "NONE"
_CHANNELS = ((NO_CHANNEL, "None", "No channel"), *((name, name, "") for name in arkit.NAMES))


def named_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """The object in the panel's Character field, if it is in the scene."""
    target = context.scene.facetensor_character.target
    return target if target is not None and context.scene in target.users_scene else None


def picked_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """The named object, or else the active one if it could be part of a character."""
    if target := named_object(context):
        return target
    active = context.view_layer.objects.active
    return active if active and _could_act(None, active) and not records.is_head(active) else None


def picked_character(context: bpy.types.Context) -> Character:
    return character_of(picked_object(context))


def _could_act(settings: object, candidate: bpy.types.Object) -> bool:
    return candidate.type in ("MESH", "ARMATURE", "EMPTY")


def _is_take(settings: object, block: bpy.types.Text) -> bool:
    return bool(records.read(block, records.TAKE))


def _forget_rows(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    settings.rows.clear()
    settings.listed, settings.notes = None, ""


def _keep_row(row: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    root = row.id_data.facetensor_character.listed
    if root is None:
        return
    choices, channel = choices_of(root), "" if row.channel == NO_CHANNEL else row.channel
    keys = {name: choice for name, choice in choices.keys.items() if name != row.name}
    if row.use != "auto":
        keys[row.name] = Choice("off" if row.use == "copy" and not channel else row.use, channel, row.gain)
    store_choices(root, replace(choices, keys=keys))


def _follow_channel(row: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if row.id_data.facetensor_character.listed and row.use in ("auto", "off"):
        row.use = "copy"
    _keep_row(row, context)


def _bone(role: str, name: str) -> object:
    def keep(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
        if root := settings.listed:
            choices = choices_of(root)
            store_choices(root, replace(choices, bones={**choices.bones, role: getattr(settings, role)}))

    return StringProperty(name=name, description="The bone that the take turns. Clear it for none", update=keep)


def _of_choices(name: str) -> dict[str, Any]:
    """What makes a property a view of this field of the chosen character's `Choices`."""

    def read(_settings: object) -> object:
        with suppress(InputError):
            if picked_object(bpy.context):
                return getattr(choices_of(picked_character(bpy.context).root), name)
        return getattr(Choices(), name)

    def write(_settings: object, value: float) -> None:
        with suppress(InputError):
            if picked_object(bpy.context) and not (root := picked_character(bpy.context).root).library:
                fields: dict[str, Any] = {name: value if isinstance(value, bool) else round(value, 3)}
                store_choices(root, replace(choices_of(root), **fields))

    return {"get": read, "set": write}


class FaceTensorKeyRow(bpy.types.PropertyGroup):
    use: EnumProperty(name="Use", items=_USES, update=_keep_row, options=set())
    channel: choice("Channel", "The channel of the take that this key is for", _CHANNELS, update=_follow_channel)
    gain: number(
        "Gain",
        "How strongly a copied channel moves the key",
        (0.0, MAX_GAIN),
        default=1.0,
        soft_max=3.0,
        update=_keep_row,
    )
    used: BoolProperty(options=set())
    unmatched: BoolProperty(options=set())
    why: StringProperty()


class FaceTensorCharacter(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_character"
    target: PointerProperty(
        name="Character",
        description="Any mesh of your character, or its rig. If it is empty, Capture animates a head and Retarget "
        "the active object",
        type=bpy.types.Object,
        poll=_could_act,
        update=_forget_rows,
    )
    take: PointerProperty(
        name="Take",
        description="A take in this file. Leave it empty for the character's own, or else the head's",
        type=bpy.types.Text,
        poll=_is_take,
    )
    take_file: path_property(
        "Take File", "A .take file, or any file that Import CSV reads, in place of a take in this file"
    )
    take_rate: TAKE_RATE
    listed: PointerProperty(description="The character whose mapping the rows show", type=bpy.types.Object)
    rows: CollectionProperty(type=FaceTensorKeyRow)
    row: IntProperty(name="Shape Key", options=set())
    notes: StringProperty()
    faults: IntProperty(description="How many of the notes, from the first, are checks that the character failed")
    exaggeration: number(
        "Exaggeration",
        "How much larger than life the character acts, from the next Retarget. Blinks and gaze stay as they are",
        EXAGGERATIONS,
        default=1.0,
        **_of_choices("exaggeration"),
    )
    true_scale: switch(
        "True to Scale",
        "From the next Retarget, move the face as far as the performer's moves. Otherwise a full smile is the "
        "character's own full smile",
        **_of_choices("true_scale"),
    )
    cut_lips: switch("Cut Lips", "Cut lips open that are sealed, as on a scan. This adds vertices to the face's mesh")
    add_mouth: switch(
        "Add Mouth",
        "Give a head that has no teeth the built-in teeth, tongue and mouth lining. Sealed lips are cut, and skin "
        "inside the mouth is deleted",
    )
    head: _bone("head", "Head")
    neck: _bone("neck", "Neck")
    jaw: _bone("jaw", "Jaw")
    left_eye: _bone("left_eye", "Left Eye")
    right_eye: _bone("right_eye", "Right Eye")
