"""The settings in `scene.facetensor_direction`."""

import bpy
from bpy.props import CollectionProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from ...core.editing.settings import MAX_LISTENING
from ...scene.blender import records
from ...scene.character.members import examples_on
from ...scene.performance.examples import weaken
from ...scene.performance.target import HEAD_SHARE
from ..editing import keeping_up
from ..properties import integer, number, switch
from ..running import redraw


def _strength(row: bpy.types.PropertyGroup) -> float:
    examples = examples_on(records.current_actor(bpy.context))
    return examples[row.index].strength if row.index < len(examples) else 1.0


def _weaken(row: bpy.types.PropertyGroup, value: float) -> None:
    if actor := records.current_actor(bpy.context):
        weaken(actor, row.index, value)
        keeping_up.soon()


class FaceTensorExampleRow(bpy.types.PropertyGroup):
    """A view of one of the current actor's examples."""

    index: IntProperty()
    strength: FloatProperty(
        name="Strength",
        description="How much of this taught pose the character makes",
        min=0.0,
        max=1.0,
        subtype="FACTOR",
        get=_strength,
        set=_weaken,
        options=set(),
    )


class FaceTensorDirection(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_direction"
    monitor: switch(
        "Footage Monitor",
        "Show the performer's face in the 3D view, or else the chosen video or the live camera",
        default=True,
        update=lambda _settings, _context: redraw(),
    )
    look_at: PointerProperty(
        type=bpy.types.Object, name="Target", description="An object or another character. If empty, the camera"
    )
    head_share: number(
        "Head", "How much of the turn to the target the head makes", (0.0, 1.0), default=HEAD_SHARE, subtype="FACTOR"
    )
    seed: integer("Seed", "Each number listens in another way", min=0)
    amount: number("Amount", "How much the listener moves", (0.0, MAX_LISTENING), default=1.0, soft_max=2.0)
    rows: CollectionProperty(type=FaceTensorExampleRow, options={"HIDDEN"})
    offered: StringProperty(description="The frames that are most worth teaching, with commas", options={"HIDDEN"})
