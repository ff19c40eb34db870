"""The one handler that draws over the 3D views, and what the tools tell it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import bpy

from ...core.editing.pins.pin import Pin
from ...core.errors import InputError
from ...scene.blender import records, view

if TYPE_CHECKING:
    from ...core.face.motion import Motion


@dataclass
class Hand:
    """What the user is doing in one view, which is known by its `area`'s address.

    pins: those being dragged or waiting to be solved. preview: a frame of the footage, as they would solve it.
    sheet: draws in place of all else.
    """

    area: int
    hovered: int | None = None
    pins: list[Pin] = field(default_factory=list)
    preview: "tuple[int, Motion] | None" = None
    sheet: Callable[[bpy.types.Region], None] | None = None


hand: Hand | None = None
_handles: list[Any] = []


def start() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))


def stop() -> None:
    take_up(None)
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")


def take_up(tool: Hand | None) -> None:
    """A tool goes on for as long as its Hand is the current one."""
    global hand  # noqa: PLW0603
    hand = tool


def put_down(context: bpy.types.Context, tool: Hand) -> None:
    """End a tool, unless another has taken its place, and clear what it showed."""
    if hand is tool:
        take_up(None)
    if context.workspace:
        context.workspace.status_text_set(None)
    if context.area:
        context.area.tag_redraw()


def show_footage(context: bpy.types.Context) -> None:
    """Put the footage before the head while the overlay is on, and back where it was afterwards."""
    from ...scene.performance.camera import footage_backgrounds

    settings = context.scene.facetensor_correction
    camera = records.footage_camera(records.current_actor(context), context.scene)
    for background in footage_backgrounds(camera):
        if settings.overlay and background.display_depth == "BACK":
            background.display_depth, settings.raised = "FRONT", True
        elif settings.raised and not settings.overlay:
            background.display_depth, settings.raised = "BACK", False
    if settings.overlay and camera is not None and camera == context.scene.camera:
        view.look_through_camera(context.screen)


def _draw() -> None:
    context = bpy.context
    if hand and hand.sheet and hand.area == context.area.as_pointer():
        hand.sheet(context.region)
    elif context.scene.facetensor_correction.overlay and context.space_data.overlay.show_overlays:
        _draw_face(context, hand or Hand(0))


def _draw_face(context: bpy.types.Context, tool: Hand) -> None:
    from ...scene.overlay.landmarks import draw_face
    from ...scene.overlay.viewport import shown_in
    from ...scene.performance.pinned import pins_of

    try:
        shown = shown_in(context, context.region)
    except InputError:
        return
    if shown is not None:
        previewed = tool.preview if tool.preview and tool.preview[0] == shown.frame else None
        motion = previewed[1] if previewed else shown.face.motion([shown.frame])
        pins = {(pin.frame, pin.point): pin for pin in (*pins_of(shown.block), *tool.pins)}
        draw_face(shown, motion, list(pins.values()), tool.hovered)
