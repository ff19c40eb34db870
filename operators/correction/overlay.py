"""The one handler that draws over the 3D views, and what the tools tell it."""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ...core.editing.pins.pin import Pin
from ...core.errors import InputError
from ...scene.blender import records, view
from ..live import running as live

if TYPE_CHECKING:
    from ...core.face.motion import Motion
    from ...scene.overlay.viewport import Shown
    from ...scene.performance.reels import Still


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
    _let_go()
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


def shown_in(context: bpy.types.Context, region: bpy.types.Region) -> "Shown | None":
    """Where the tracking is drawn and dragged: through the footage's camera, or else on the monitor."""
    from ...scene.overlay import viewport

    if shown := viewport.shown_in(context, region):
        return shown
    return (
        viewport.shown_on_monitor(context.area, _still(context)) if context.scene.facetensor_direction.monitor else None
    )


def _still(context: bpy.types.Context) -> "Still | None":
    """What the monitor shows: the live camera, the clip at the playhead, or a video that is not captured yet."""
    actor, settings = records.current_actor(context), context.scene.facetensor
    file = bpy.path.abspath(settings.clip) if settings.clip else ""
    if not (live.current or actor or file):
        return None
    from ...scene.performance import reels

    if live.current:
        return reels.Still(live.current.text, live.current.picture())
    if still := reels.clip_still(actor, context.scene.frame_current):
        return still
    captured = (records.read(block, records.TAKE).get("source", "") for block in records.take_blocks())
    if file and Path(file) not in map(Path, captured):
        return reels.video_still(context.scene, file, settings.sequence_rate)
    return None


def _draw() -> None:
    context = bpy.context
    if hand and hand.sheet and hand.area == context.area.as_pointer():
        hand.sheet(context.region)
    elif context.space_data.overlay.show_overlays:
        with suppress(InputError):  # a damaged take; its buttons say so
            _draw_footage(context, hand or Hand(0))


def _draw_footage(context: bpy.types.Context, tool: Hand) -> None:
    has_mesh, is_largest = (
        context.scene.facetensor_correction.overlay,
        context.area == view.largest_area(context.screen),
    )
    still = _still(context) if context.scene.facetensor_direction.monitor and is_largest else None
    if not (still or has_mesh):
        return
    from ...scene.overlay import landmarks, monitor, viewport
    from ...scene.performance.pinned import pins_of

    shown = viewport.shown_in(context, context.region) if has_mesh else None
    if still and not shown:
        monitor.draw_monitor(context.area, still)
        shown = viewport.shown_on_monitor(context.area, still) if has_mesh else None
    if shown is not None:
        previewed = tool.preview if tool.preview and tool.preview[0] == shown.frame else None
        motion = previewed[1] if previewed else shown.face.motion([shown.frame])
        pins = {(pin.frame, pin.point): pin for pin in (*pins_of(shown.block), *tool.pins)}
        landmarks.draw_face(shown, motion, list(pins.values()), tool.hovered)


@persistent
def _let_go(*_: object) -> None:
    """Close the footage's files, and drop the monitor's texture, if they were ever opened."""
    scene = __package__.rpartition(".operators")[0] + ".scene"
    if reels := sys.modules.get(f"{scene}.performance.reels"):
        reels.close_all()
    if monitor := sys.modules.get(f"{scene}.overlay.monitor"):
        monitor.forget()


HANDLERS = {"load_pre": _let_go}
