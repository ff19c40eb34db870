"""The settings in `scene.facetensor_correction`, and the pins that a take's block keeps."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, PointerProperty, StringProperty

from ...core.editing.pins.pin import MAX_REACH, USUAL_REACH
from ...core.face.landmarks import COUNT
from ...scene.blender import records
from ..properties import integer, number, switch
from . import overlay

_REACH_HELP = "Over how many frames of the footage, each way, a pin fades out. Pins whose reaches meet are joined"
_FOLLOW_HELP = "Carry a pin along with the picture. Turn it off where something covers the point"
_REACH = integer("Reach", _REACH_HELP, default=USUAL_REACH, min=0, max=MAX_REACH)
_FOLLOW = switch("Follow Footage", _FOLLOW_HELP, default=True)


class PointAtPixel:
    """Mixed into a class of properties that puts a landmark at a pixel of the footage."""

    point: integer("Point", "Which of the face's landmarks", min=0, max=COUNT - 1)
    x: number("X", "Pixels of the footage from its top left corner", (-1e5, 1e5))
    y: number("Y", "Pixels of the footage from its top left corner", (-1e5, 1e5))


class FaceTensorPin(PointAtPixel, bpy.types.PropertyGroup):
    frame: integer("Frame", "The frame of the footage, from 0", min=0)
    reach: _REACH
    follow: _FOLLOW


class FaceTensorClick(PointAtPixel, bpy.types.PropertyGroup):
    """A landmark that the user has clicked."""


def _go_to_pin(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    from ...scene.animation.takes import frames_of
    from ...scene.performance.pinned import face_of

    actor = records.current_actor(context)
    block = records.take_block(actor)
    if block is not None and settings.pin < len(block.facetensor_pins):
        frames = frames_of(actor, face_of(block).take)
        context.scene.frame_set(round(frames[min(block.facetensor_pins[settings.pin].frame, len(frames) - 1)]))


class FaceTensorCorrection(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_correction"
    overlay: switch(
        "Mesh on Footage",
        "Draw the captured face over the footage: on the monitor, or in the view of a head's camera",
        update=lambda settings, context: overlay.show_footage(context),
    )
    raised: BoolProperty(description="Whether the overlay brought the footage to the front", options={"HIDDEN"})
    threshold: number(
        "Below",
        "Confidence counts as low below this share of the take's usual confidence",
        (0.0, 1.0),
        default=0.7,
        subtype="FACTOR",
    )
    pin: integer("Pin", "Click a pin to go to its frame", min=0, update=_go_to_pin)
    reach: _REACH
    follow: _FOLLOW
    movie_clip: PointerProperty(
        type=bpy.types.MovieClip, name="Tracks", description="A movie clip with tracks on the face"
    )
    clicks: CollectionProperty(type=FaceTensorClick)
    click_frame: integer("Frame", "The frame of the footage to click in, from 1", default=1, min=1)
    clicked_frame: IntProperty(description="The frame, from 0, that the clicks are in", min=0, options={"HIDDEN"})
    clicked_clip: StringProperty(description="The name of the footage that the clicks are in", options={"HIDDEN"})
