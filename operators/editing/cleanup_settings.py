# mypy: disable-error-code="valid-type"
"""The clean-up that each head or character keeps as `object.facetensor_cleanup`."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, StringProperty

from ...core.editing.settings import MAX_GAIN, MAX_SMOOTHING_S, MAX_TOLERANCE, Adjustment, Cleanup
from ...core.face.arkit import NAMES
from ...core.face.regions import FACE, GROUPS, HEAD

_ABOUT = {FACE: "All but blinks and gaze", HEAD: "The head's motion"}


def _targets(_row: object, _context: bpy.types.Context, _typed: str) -> list[tuple[str, str]]:
    return [(name, _ABOUT.get(name, "Region")) for name in GROUPS] + [(name, "") for name in sorted(NAMES)]


class FaceTensorAdjustment(bpy.types.PropertyGroup):
    target: StringProperty(
        name="Of", description="The region or the channel to adjust", default=FACE, search=_targets, options=set()
    )
    gain: FloatProperty(
        name="Gain",
        description="How strongly it moves: 0 holds it still, 1 is as captured",
        default=1.0,
        min=0.0,
        max=MAX_GAIN,
        soft_max=3.0,
        options=set(),
    )
    offset: FloatProperty(
        name="Offset",
        description="What to add on every frame. Less than 0 takes away an expression that never relaxes",
        min=-1.0,
        max=1.0,
        step=1,
        options=set(),
    )


class FaceTensorCleanup(bpy.types.PropertyGroup):
    adjustments: CollectionProperty(type=FaceTensorAdjustment, options=set())
    smoothing: FloatProperty(
        name="Smooth",
        description="Blur the motion over this many seconds each way; 0.04 calms jitter. Blinks are spared",
        min=0.0,
        max=MAX_SMOOTHING_S,
        soft_max=0.2,
        step=1,
        precision=3,
        options=set(),
    )
    symmetry: FloatProperty(
        name="Symmetry",
        description="Make the two sides of the face move alike",
        subtype="FACTOR",
        min=0.0,
        max=1.0,
        options=set(),
    )
    link_blinks: BoolProperty(
        name="Link Blinks", description="Close both eyes together. A wink becomes a blink", options=set()
    )
    mirror: BoolProperty(name="Mirror", description="Swap left and right, as a mirror does", options=set())
    use_range: BoolProperty(
        name="Frame Range", description="Key only a part of the take, which stays where it is in time", options=set()
    )
    first: IntProperty(
        name="First", description="The first frame of the take to key, counted from 1", default=1, min=1, options=set()
    )
    last: IntProperty(
        name="Last", description="The last frame of the take to key; 0 is its end", default=0, min=0, options=set()
    )
    tolerance: FloatProperty(
        name="Fewer Keys",
        description="Leave out the keys that a curve can do without, within this much of a slider; try 0.01",
        min=0.0,
        max=MAX_TOLERANCE,
        soft_max=0.1,
        step=0.5,
        precision=3,
        options=set(),
    )
    keep_face: BoolProperty(
        name="Keep This Face",
        description="Play new takes on the face that the head has now, instead of giving it the performer's",
        options=set(),
    )

    def cleanup(self) -> Cleanup:
        rows = (row for row in self.adjustments if row.target)
        return Cleanup(
            mirror=self.mirror,
            smoothing=self.smoothing,
            symmetry=self.symmetry,
            link_blinks=self.link_blinks,
            adjustments=tuple(
                Adjustment(row.target, row.gain, 0 if row.target == HEAD else row.offset) for row in rows
            ),
            first=self.first - 1 if self.use_range else 0,
            last=self.last - 1 if self.use_range and self.last else None,
            tolerance=self.tolerance,
        )
