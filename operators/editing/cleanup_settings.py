"""The clean-up that each head or character keeps as `object.facetensor_cleanup`."""

import bpy
from bpy.props import CollectionProperty, StringProperty

from ...core.editing.settings import MAX_GAIN, MAX_SMOOTHING_S, MAX_TOLERANCE, Adjustment, Cleanup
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

    def cleanup(self) -> Cleanup:
        rows = ((row.target, row.gain, 0 if row.target == HEAD else row.offset) for row in self.adjustments)
        return Cleanup(
            mirror=self.mirror,
            smoothing=self.smoothing,
            symmetry=self.symmetry,
            link_blinks=self.link_blinks,
            adjustments=tuple(Adjustment(*row) for row in rows if row[0]),
            first=self.first - 1 if self.use_range else 0,
            last=self.last - 1 if self.use_range and self.last else None,
            tolerance=self.tolerance,
        )
