"""The panel's view of the clean-up of a head's or a character's active clip, as `object.facetensor_cleanup`.

The clip's record owns the clean-up, and every operator calls `sync_all` before and after its work.
A library override has it on its stand-in, `records.home`.
"""

import json
from contextlib import suppress
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, StringProperty

from ...core.editing.settings import MAX_GAIN, MAX_SMOOTHING_S, MAX_TOLERANCE, PARTS, Cleanup
from ...core.editing.stored import Fields
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.regions import FACE, GROUPS, HEAD
from ...scene.animation.clips import active_clip, clips_of
from ...scene.blender import records
from ...scene.head.photos import keeps_face
from ...scene.performance.actors import target_of
from ..properties import integer, number, switch

_ABOUT = {FACE: "All but blinks and gaze", HEAD: "The head's motion"}


def _targets(_row: object, _context: bpy.types.Context, _typed: str) -> list[tuple[str, str]]:
    return [(name, _ABOUT.get(name, "Region")) for name in GROUPS] + [(name, "") for name in sorted(NAMES)]


class FaceTensorAdjustment(bpy.types.PropertyGroup):
    target: StringProperty(
        name="Of", description="The region or the channel to adjust", default=FACE, search=_targets, options=set()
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
    )
    head_strength: number(
        "Head Strength",
        "How much of the performer's head motion is added to the body's",
        (0.0, MAX_GAIN),
        default=1.0,
        soft_max=2.0,
    )
    travel: switch("Head Travels", "Lean a character's chest and neck, so that its head moves as well as turns")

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


def view_of(actor: bpy.types.Object) -> FaceTensorCleanup:
    return records.home(actor).facetensor_cleanup


def sync(actor: bpy.types.Object) -> None:
    """Write what the user has typed into the record of the clip that was shown, and then show the active clip's."""
    view = view_of(actor)
    if records.is_head(actor):
        if view.is_property_set("keep_face") and "keeps_face" not in records.read(actor.data, records.HEAD):
            _keep_face(view, None)
        if view.keep_face != keeps_face(actor):
            view.keep_face = keeps_face(actor)
    if not (clips := clips_of(actor)):
        return
    typed = view.fields()
    for clip in clips:  # in a file of an earlier release, only the view has the settings of the clip that it shows
        if clip.settings is None or (clip.id == view.shown_clip and json.dumps(typed) != view.shown_text):
            clip.settings = typed
    active = active_clip(actor)
    if active.settings != typed:
        view.show(active.settings or {})
        active.settings = typed = view.fields()
    if (view.shown_clip, view.shown_text) != (shown := (active.id, json.dumps(typed))):
        view.shown_clip, view.shown_text = shown


def sync_all(scene: bpy.types.Scene) -> None:
    """`sync` all actors, and let the scene's record name the panel's model."""
    actors = (each for each in scene.objects if records.is_head(each) or records.read(each, records.STAGING))
    for actor in sorted(actors, key=lambda each: each.name):
        if actor.is_editable:
            if "start" in records.read(actor, records.STAGING):
                _migrate(scene, actor)
            sync(actor)
    if scene.is_editable and scene.facetensor.model != records.read(scene, records.MODEL).get("file", ""):
        records.update(scene, records.MODEL, file=scene.facetensor.model)


def _migrate(scene: bpy.types.Scene, actor: bpy.types.Object) -> None:
    """Records of version 1 come with a file, or with an object that is appended from one."""
    from ...scene.performance.migrate import migrate

    with suppress(InputError):  # its meshes have gone
        if (target := target_of(actor)).root == actor:
            migrate(scene, target)
