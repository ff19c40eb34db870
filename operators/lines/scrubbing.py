"""Scrubbing a video, to set In and Out and to play and trim its lines."""

import bpy
from bpy.props import EnumProperty

from ...core.errors import InputError
from ...core.jobs.footage import look_up_footage
from ...scene.blender import records
from ...scene.blender.view import look_through_camera
from ...scene.performance import video_view
from ..base import Action, need, needs_object_mode, present
from ..properties import full_path
from ..running import needs_idle
from .settings import lines_of

_VIEWS = "facetensor_views"
"""On the scene of a video: how each 3D view looked before, in the screen's order."""
_TIMES = (
    ("start", "In", "Capture only from the playhead on"),
    ("end", "Out", "Capture only up to the playhead"),
    ("line_start", "Start", "Let the line start at the playhead"),
    ("line_end", "End", "Let the line end at the playhead"),
)
needs_line = need(lambda context: lines_of(context).active, "Find the lines first, or add one")
_needs_video_view = need(lambda context: video_view.is_view(context.scene), "Press Scrub Video first")


def _window(context: bpy.types.Context) -> bpy.types.Window:
    return context.window or context.window_manager.windows[0]


def _views(window: bpy.types.Window) -> list[bpy.types.RegionView3D]:
    return [area.spaces.active.region_3d for area in window.screen.areas if area.type == "VIEW_3D"]


def _show(context: bpy.types.Context, source: str) -> bpy.types.Scene:
    """The scene that plays this video, which the window shows from now on."""
    window, home = _window(context), video_view.home_of(context.scene)
    if video_view.source_of(context.scene) == source:
        return context.scene
    view = video_view.add_view(home, source, look_up_footage(source), home.facetensor.sequence_rate)
    _leave(context)
    records.update(view, _VIEWS, before=" ".join(each.view_perspective for each in _views(window)))
    window.scene = view
    look_through_camera(window.screen)
    _frame_timelines(window)
    return view


def _leave(context: bpy.types.Context) -> None:
    window = _window(context)
    if video_view.is_view(view := window.scene):
        if window.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        for each, before in zip(_views(window), records.read(view, _VIEWS).get("before", "").split(), strict=False):
            each.view_perspective = before
        window.scene = video_view.home_of(view)
        video_view.remove_view(view)
        _frame_timelines(window)


def _frame_timelines(window: bpy.types.Window) -> None:
    for area in window.screen.areas if not bpy.app.background else ():
        if area.ui_type == "TIMELINE":
            region = next(each for each in area.regions if each.type == "WINDOW")
            with bpy.context.temp_override(window=window, area=area, region=region):
                bpy.ops.action.view_all()


class FACETENSOR_OT_scrub_video(Action, bpy.types.Operator):
    """Show the video with its sound in a scene of its own, to set In and Out"""

    bl_label = "Scrub Video"
    needs = [needs_idle, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        settings = video_view.home_of(context.scene).facetensor
        if not settings.clip:
            raise InputError("Video", "choose a video first")
        view = _show(context, full_path(settings.clip))
        view.frame_current = video_view.frame_of(view, settings.start)


class FACETENSOR_OT_close_video(Action, bpy.types.Operator):
    """Go back to your scene"""

    bl_label = "Done"
    needs = [_needs_video_view]

    def run(self, context: bpy.types.Context) -> None:
        _leave(context)


class FACETENSOR_OT_set_time(Action, bpy.types.Operator):
    """Take the playhead's time"""

    bl_label = "Set to Playhead"
    needs = [_needs_video_view]

    time: EnumProperty(name="Time", items=_TIMES)

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return next(text for name, _, text in _TIMES if name == properties.time)

    def run(self, context: bpy.types.Context) -> None:
        view, name = context.scene, self.time.removeprefix("line_")
        owner = video_view.home_of(view).facetensor if name == self.time else lines_of(context).active
        if owner is None:
            raise InputError("Lines", "select one first")
        shown = view.render.fps_base / view.render.fps if name == "end" else 0  # the playhead's frame is kept
        setattr(owner, name, video_view.second_of(view) + shown)


class FACETENSOR_OT_play_line(Action, bpy.types.Operator):
    """Play this line in the video, over and over. Press again to stop"""

    bl_label = "Play"
    needs = [needs_idle, needs_object_mode, needs_line]

    def run(self, context: bpy.types.Context) -> None:
        lines, screen = lines_of(context), _window(context).screen
        line, view = present(lines.active), _show(context, full_path(lines.recording))
        first, stop = (video_view.frame_of(view, second) for second in (line.start, line.end))
        wanted, playing = (True, first, max(stop - 1, first)), screen.is_animation_playing
        if playing and (view.use_preview_range, view.frame_preview_start, view.frame_preview_end) == wanted:
            bpy.ops.screen.animation_cancel(restore_frame=False)
            view.use_preview_range = False
            return
        view.use_preview_range, view.frame_preview_start, view.frame_preview_end = wanted
        view.frame_current = first
        if not (playing or bpy.app.background):
            bpy.ops.screen.animation_play()
