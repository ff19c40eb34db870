"""The clean-up that each head or character shows for its active clip, as `object.facetensor_cleanup`.

A library override has it on its stand-in, `records.home`.
"""

import json
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, StringProperty

from ...core.editing.settings import MAX_GAIN, MAX_SMOOTHING_S, MAX_TOLERANCE, PARTS, Adjustment, Cleanup, Stretch
from ...core.face.arkit import NAMES
from ...core.face.regions import FACE, GROUPS, HEAD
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


def _stretch(limited: bool, first: int, last: int) -> Stretch | None:
    return Stretch(first - 1, last - 1 if last else None) if limited else None


def _values(group: bpy.types.PropertyGroup) -> dict[str, Any]:
    names = type(group).__annotations__.keys() - {"keep_face", "adjustments"}
    return {name: sorted(value) if isinstance(value := getattr(group, name), set) else value for name in names}


def _set_values(group: bpy.types.PropertyGroup, values: dict[str, Any]) -> None:
    for name in _values(group):
        group.property_unset(name)
        if name in values:
            setattr(group, name, set(values[name]) if isinstance(values[name], list) else values[name])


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
        "Keep This Face", "Play new takes on the face that the head has now, instead of giving it the performer's"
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

    def cleanup(self) -> Cleanup:
        rows = [
            Adjustment(
                row.target, row.gain, row.offset * (row.target != HEAD), _stretch(row.use_range, row.first, row.last)
            )
            for row in self.adjustments
            if row.target
        ]
        return Cleanup(
            mirror=self.mirror,
            smoothing=self.smoothing,
            symmetry=self.symmetry,
            link_blinks=self.link_blinks,
            adjustments=(*rows, *([Adjustment(HEAD, self.head_strength)] if self.head_strength != 1 else [])),
            first=self.first - 1 if self.use_range else 0,
            last=self.last - 1 if self.use_range and self.last else None,
            tolerance=self.tolerance,
            smooth_within=_stretch(self.use_smoothing_range, self.smoothing_first, self.smoothing_last),
            fade=self.fade,
            regions=tuple(name for name in PARTS if name in self.regions),
            travel=self.travel,
        )

    def has_ranges(self) -> bool:
        return bool(self.use_range or self.use_smoothing_range or any(row.use_range for row in self.adjustments))

    def drop_ranges(self) -> None:
        """Drop all that was set for certain frames."""
        for index in [index for index, row in enumerate(self.adjustments) if row.use_range][::-1]:
            self.adjustments.remove(index)
        self.smoothing *= not self.use_smoothing_range
        self.use_range = self.use_smoothing_range = False

    def to_text(self) -> str:
        return json.dumps(_values(self) | {"adjustments": [_values(row) for row in self.adjustments]})

    def from_text(self, text: str) -> None:
        """What the text does not name is reset."""
        _set_values(self, values := json.loads(text))
        self.adjustments.clear()
        for row in values.get("adjustments", ()):
            _set_values(self.adjustments.add(), row)
