# mypy: disable-error-code="valid-type"
"""Capturing from given points in place of the detector's."""

from pathlib import Path, PureWindowsPath

import bpy
from bpy.props import StringProperty

from ...core.errors import InputError
from ...core.jobs.capturing import Clicks, PointFile, PointSource, Tracks
from ...scene.blender import compat, records
from ..base import Status, allowed, needs_object_mode
from ..capture import Capturing
from ..properties import FILE_OPTIONS, full_path
from ..running import needs_idle


def needs_clip(context: bpy.types.Context) -> str | None:
    return None if context.scene.facetensor.clip else "Choose a video first"


def clip_name(context: bpy.types.Context) -> str:
    return PureWindowsPath(context.scene.facetensor.clip).name  # reads both kinds of slash


def has_clicks(context: bpy.types.Context) -> bool:
    settings = context.scene.facetensor_correction
    return bool(settings.clicks) and settings.clicked_clip == clip_name(context)


class FACETENSOR_OT_capture_points(Capturing, bpy.types.Operator):
    """Capture the video from another tracker's points: an OpenFace .csv, or 68-point .pts files"""

    bl_idname = "facetensor.capture_points"
    bl_label = "Capture from Points"

    filepath: StringProperty(name="Points", subtype="FILE_PATH", options=FILE_OPTIONS)
    filter_glob: StringProperty(default="*.pts;*.csv", options={"HIDDEN"})

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, needs_clip(context), needs_idle(), needs_object_mode(context))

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

    bl_idname = "facetensor.capture_clicks"
    bl_label = "Capture from Clicks"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        unclicked = None if has_clicks(context) else "Click points in this video first"
        return allowed(cls, needs_clip(context), unclicked, needs_idle(), needs_object_mode(context))

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        settings = context.scene.facetensor_correction
        return "", Clicks(settings.clicked_frame, tuple((at.point, at.x, at.y) for at in settings.clicks))


class FACETENSOR_OT_capture_tracks(Capturing, bpy.types.Operator):
    """Capture a movie clip from the tracks that it has in the clip editor"""

    bl_idname = "facetensor.capture_tracks"
    bl_label = "Capture from Tracks"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        unchosen = None if context.scene.facetensor_correction.movie_clip else "Choose a movie clip with tracks first"
        return allowed(cls, unchosen, needs_idle(), needs_object_mode(context))

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        from ...core.face.point_names import FEWEST_POINTS
        from ...scene.blender.tracks import tracks_of
        from ...scene.performance.pinned import face_of

        clip = context.scene.facetensor_correction.movie_clip
        file, tracks = full_path(bpy.path.abspath(clip.filepath, library=clip.library)), tracks_of(clip)
        if len(tracks) < FEWEST_POINTS:
            raise InputError(clip.name, f"has {len(tracks)} tracks; put at least {FEWEST_POINTS} on the face")
        block, take = records.take_block(records.current_actor(context)), b""
        if block is not None and Path(face_of(block).take.source) == Path(file):
            take = bytes(records.read(block, records.TAKE)["data"])
        return file, Tracks(clip.name, tuple(tracks.items()), take, compat.TURNS_VIDEO_UPRIGHT)


CLASSES = (FACETENSOR_OT_capture_points, FACETENSOR_OT_capture_clicks, FACETENSOR_OT_capture_tracks)
