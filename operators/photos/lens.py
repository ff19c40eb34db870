"""Ways to tell Capture and Make Head the lens."""

from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.job import Job
from ...core.jobs.making import CalibrateTask
from ...core.settings import FOCAL_RANGE_MM
from ..base import Action, need, need_setting
from ..file_making import MakingFile, new_file
from ..properties import full_path
from ..running import needs_idle

_FULL_FRAME_MM = 36.0  # the width of 35 mm film's frame


class FACETENSOR_OT_calibrate(MakingFile, bpy.types.Operator):
    """Measure the lens and its distortion from the chessboards, save that as a file, and use it from now on"""

    bl_label = "Calibrate"
    needs = [need_setting("facetensor_photos.boards", "Choose the chessboards first"), needs_idle]

    def start(self, context: bpy.types.Context) -> Job:
        settings = context.scene.facetensor_photos
        boards = Path(full_path(settings.boards))
        boards = boards.parent if boards.suffix.lower() in bpy.path.extensions_image else boards
        self.target = new_file("" if bpy.data.filepath else str(boards.parent), f"{boards.stem}_camera", ".json")
        return Job(CalibrateTask((boards,), settings.board[:], self.target), boards)

    def use(self, context: bpy.types.Context) -> None:
        context.scene.facetensor.lens_file = str(self.target)


def _lens_owner(context: bpy.types.Context) -> bpy.types.ID:
    """The panel's movie clip, or else the active camera's data or the scene's, if there is any."""
    candidates = (context.view_layer.objects.active, context.scene.camera)
    cameras = (each.data for each in candidates if each and each.type == "CAMERA")
    return context.scene.facetensor_photos.lens_clip or next(cameras, None)


class FACETENSOR_OT_take_lens(Action, bpy.types.Operator):
    """Take the focal length from the movie clip, or else from the active camera or the scene's"""

    bl_label = "Take Lens"
    needs = [need(_lens_owner, "Choose a clip, or add a camera, first")]

    def run(self, context: bpy.types.Context) -> None:
        owner, render, settings = _lens_owner(context), context.scene.render, context.scene.facetensor
        if isinstance(owner, bpy.types.MovieClip):
            focal = owner.tracking.camera.focal_length_pixels * _FULL_FRAME_MM / max(*owner.size, 1)
        else:
            sides = (render.resolution_x, render.resolution_y)
            side = {"AUTO": max(sides), "HORIZONTAL": sides[0], "VERTICAL": sides[1]}[owner.sensor_fit]
            sensor = owner.sensor_height if owner.sensor_fit == "VERTICAL" else owner.sensor_width
            focal = owner.lens / sensor * side / max(sides) * _FULL_FRAME_MM * (owner.type == "PERSP")
        if not FOCAL_RANGE_MM[0] <= focal <= FOCAL_RANGE_MM[1]:
            raise InputError(owner.name, "has no perspective lens of {:g} to {:g} mm".format(*FOCAL_RANGE_MM))
        settings.focal_length, settings.use_focal_length, settings.lens_file = focal, True, ""
