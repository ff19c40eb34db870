"""Capturing from given points in place of the detector's."""

from pathlib import Path, PureWindowsPath

import bpy
from bpy.props import StringProperty

from ...core.errors import InputError
from ...core.jobs.capturing import Clicks, PointFile, PointSource, Tracks
from ...scene.blender import compat, records
from ..base import Status, need, need_setting, needs_clip, needs_object_mode
from ..capture import Capturing
from ..properties import file_property, full_path
from ..running import needs_idle


def clip_name(context: bpy.types.Context) -> str:
    return PureWindowsPath(context.scene.facetensor.clip).name  # reads both kinds of slash


def has_clicks(context: bpy.types.Context) -> bool:
    settings = context.scene.facetensor_correction
    return bool(settings.clicks) and settings.clicked_clip == clip_name(context)


class FACETENSOR_OT_capture_points(Capturing, bpy.types.Operator):
    """Capture the video from another tracker's points: an OpenFace .csv, or 68-point .pts files"""

    bl_label = "Capture from Points"
    needs = [needs_clip, needs_idle, needs_object_mode]

    filepath: file_property("Points")
    filter_glob: StringProperty(default="*.pts;*.csv", options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        if self.filepath or bpy.app.background:
            return Capturing.invoke(self, context, event)
        self._browsing = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: bpy.types.Context) -> Status:
        if not (getattr(self, "_browsing", False) and self.filepath):
            return Capturing.execute(self, context)
        bpy.ops.facetensor.capture_points("INVOKE_DEFAULT", True, filepath=self.filepath)  # so that it does not block
        return {"CANCELLED"}

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        if not self.filepath:
            raise InputError("Points", "choose a .pts file or an OpenFace .csv")
        return "", PointFile(Path(full_path(self.filepath)))


class FACETENSOR_OT_capture_clicks(Capturing, bpy.types.Operator):
    """Capture the video by following the points that you clicked, with the settings under Tracking"""

    bl_label = "Capture from Clicks"
    needs = [needs_clip, need(has_clicks, "Click points in this video first"), needs_idle, needs_object_mode]

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        settings = context.scene.facetensor_correction
        return "", Clicks(settings.clicked_frame, tuple((at.point, at.x, at.y) for at in settings.clicks))


class FACETENSOR_OT_capture_tracks(Capturing, bpy.types.Operator):
    """Capture a movie clip from the tracks that it has in the clip editor"""

    bl_label = "Capture from Tracks"
    _needs_input = need_setting("facetensor_correction.movie_clip", "Choose a movie clip with tracks first")
    needs = [_needs_input, needs_idle, needs_object_mode]

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        from ...core.face.point_names import FEWEST_POINTS
        from ...scene.blender.tracks import tracks_of
        from ...scene.performance.pinned import face_of

        clip = context.scene.facetensor_correction.movie_clip
        file, tracks = full_path(bpy.path.abspath(clip.filepath, library=clip.library)), tracks_of(clip)
        if len(tracks) < FEWEST_POINTS:
            raise InputError(clip.name, f"has {len(tracks)} tracks; put at least {FEWEST_POINTS} on the face")
        block, take = records.current_take(context), b""
        if block is not None and Path(face_of(block).take.source) == Path(file):
            take = records.take_data(block)
        return file, Tracks(clip.name, tuple(tracks.items()), take, compat.TURNS_VIDEO_UPRIGHT)
