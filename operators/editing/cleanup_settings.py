"""The panel's view of the clean-up of a head's or a character's active clip, as `object.facetensor_cleanup`.

The clip's record owns the clean-up, and `syncing` keeps the two in step.
A library override has it on its stand-in, `records.home`.
"""

import json
from contextlib import suppress
from functools import partial
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, StringProperty

from ...core.editing.settings import MAX_GAIN, MAX_MOOD, MAX_SMOOTHING_S, MAX_TOLERANCE, PARTS, Cleanup, Mood
from ...core.editing.stored import Fields
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.presets import EXPRESSION, load_preset
from ...core.face.regions import FACE, GROUPS, HEAD
from ...scene.blender import records
from ...scene.blender.preset_folders import expression_names, pose_file
from .. import properties
from . import keeping_up

_ABOUT = {FACE: "All but blinks and gaze", HEAD: "The head's motion"}

integer, number, switch = (
    partial(each, update=keeping_up.soon) for each in (properties.integer, properties.number, properties.switch)
)


def _targets(_row: object, _context: bpy.types.Context, _typed: str) -> list[tuple[str, str]]:
    return [(name, _ABOUT.get(name, "Region")) for name in GROUPS] + [(name, "") for name in sorted(NAMES)]


class FaceTensorAdjustment(bpy.types.PropertyGroup):
    target: StringProperty(
        name="Of",
        description="The region or the channel to adjust",
        default=FACE,
        search=_targets,
        options=set(),
        update=keeping_up.soon,
    )
    gain: number(
        "Gain", "How strongly it moves: 0 holds it still, 1 is as captured", (0.0, MAX_GAIN), default=1.0, soft_max=3.0
    )
    offset: number(
        "Offset",
        "What to add on every frame. Less than 0 takes away an expression that never relaxes",
        (-1.0, 1.0),
        step=1,
    )
    use_range: switch("Range", "Act on some frames of the take only, with soft ends")
    first: integer("First", "The first frame of the take with the full effect, counted from 1", default=1, min=1)
    last: integer("Last", "The last frame of the take with the full effect; 0 is its end", default=0, min=0)


def _values(group: bpy.types.PropertyGroup) -> dict[str, Any]:
    names = type(group).__annotations__.keys() - {"keep_face", "adjustments", "shown_clip", "shown_text"}
    return {name: sorted(value) if isinstance(value := getattr(group, name), set) else value for name in sorted(names)}


def _set_values(group: bpy.types.PropertyGroup, values: dict[str, Any]) -> None:
    for name in _values(group):
        group.property_unset(name)
        if name in values:
            setattr(group, name, set(values[name]) if isinstance(values[name], list) else values[name])


def _keep_face(view: bpy.types.PropertyGroup, _context: bpy.types.Context | None) -> None:
    if isinstance(head := view.id_data, bpy.types.Object) and records.is_head(head):
        records.update(head.data, records.HEAD, keeps_face=view.keep_face)


def _read_mood(view: bpy.types.PropertyGroup, _context: bpy.types.Context) -> None:
    """A name that no preset of this machine has keeps the weights that came with the file."""
    with suppress(InputError):
        view.mood_weights = json.dumps(dict(load_preset(pose_file(view.mood), EXPRESSION).weights))
    keeping_up.soon()


class FaceTensorCleanup(bpy.types.PropertyGroup):
    kept_as = bpy.types.Object, "facetensor_cleanup"
    adjustments: CollectionProperty(type=FaceTensorAdjustment, options=set())
    smoothing: number(
        "Smooth",
        "Blur the motion over this many seconds each way; 0.04 calms jitter. Blinks are spared",
        (0.0, MAX_SMOOTHING_S),
        soft_max=0.2,
        step=1,
        precision=3,
    )
    symmetry: number("Symmetry", "Make the two sides of the face move alike", (0.0, 1.0), subtype="FACTOR")
    link_blinks: switch("Link Blinks", "Close both eyes together. A wink becomes a blink")
    mirror: switch("Mirror", "Swap left and right, as a mirror does")
    use_range: switch("Frame Range", "Key only a part of the take, which stays where it is in time")
    first: integer("First", "The first frame of the take to key, counted from 1", default=1, min=1)
    last: integer("Last", "The last frame of the take to key; 0 is its end", default=0, min=0)
    tolerance: number(
        "Fewer Keys",
        "Leave out the keys that a curve can do without, within this much of a slider; try 0.01",
        (0.0, MAX_TOLERANCE),
        soft_max=0.1,
        step=0.5,
        precision=3,
    )
    keep_face: switch(
        "Keep This Face",
        "Play new takes on the face that the head has now, instead of giving it the performer's",
        update=_keep_face,
    )

    use_smoothing_range: switch("Range", "Smooth some frames of the take only, with soft ends")
    smoothing_first: integer("First", "The first frame of the take to smooth fully, counted from 1", default=1, min=1)
    smoothing_last: integer("Last", "The last frame of the take to smooth fully; 0 is its end", default=0, min=0)
    fade: number(
        "Soft Ends",
        "The seconds over which a gain or the smoothing fades, before and after its range",
        (0.0, 10.0),
        default=Cleanup.fade,
        soft_max=1.0,
    )
    regions: EnumProperty(
        name="Regions",
        description="What this clip moves. The rest is left to the clips beneath it. Shift-click to choose several",
        items=[(name, name.title(), "") for name in PARTS],
        default=set(PARTS),
        options={"ENUM_FLAG"},
        update=keeping_up.soon,
    )
    head_strength: number(
        "Head Strength",
        "How much of the performer's head motion is added to the body's",
        (0.0, MAX_GAIN),
        default=1.0,
        soft_max=2.0,
    )
    travel: switch("Head Travels", "Lean a character's chest and neck, so that its head moves as well as turns")

    mood: StringProperty(
        name="Mood",
        description="A preset that lies beneath the speech",
        search=expression_names,
        update=_read_mood,
        options=set(),
    )
    mood_weights: StringProperty(options={"HIDDEN"})
    mood_strength: number("Strength", "How strong the mood is", (0.0, MAX_MOOD), default=Mood.strength, soft_max=1.0)
    use_mood_range: switch("Range", "Hold the mood on some frames of the take only, with soft ends")
    mood_first: integer("First", "The first frame of the take with the full mood, counted from 1", default=1, min=1)
    mood_last: integer("Last", "The last frame of the take with the full mood; 0 is its end", default=0, min=0)
    lens_frame: integer("Lens Frame", "A frame of the take, from 1, in which the performer looks into the lens", min=0)
    keep_tilt: switch(
        "Keep Head's Tilt", "Keep a tilt of the head that is held throughout, instead of standing it upright"
    )

    shown_clip: StringProperty(options={"HIDDEN"})
    shown_text: StringProperty(options={"HIDDEN"})

    def fields(self) -> Fields:
        return _values(self) | {"adjustments": [_values(row) for row in self.adjustments]}

    def show(self, fields: Fields) -> None:
        """What the fields do not name is reset."""
        _set_values(self, fields)
        self.adjustments.clear()
        for row in fields.get("adjustments", ()):
            _set_values(self.adjustments.add(), row)
