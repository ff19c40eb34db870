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


class FACETENSOR_OT_take_lens(Action, bpy.types.Operator):
    """Take the focal length from the movie clip, or else from the active camera or the scene's"""

    bl_label = "Take Lens"
    _needs_input = need(
        lambda context: context.scene.facetensor_photos.lens_clip or _camera(context),
        "Choose a clip, or add a camera, first",
    )
    needs = [_needs_input]

    def run(self, context: bpy.types.Context) -> None:
        clip = context.scene.facetensor_photos.lens_clip
        render = context.scene.render
        settings = context.scene.facetensor
        if clip:
            owner, focal = clip, clip.tracking.camera.focal_length_pixels * _FULL_FRAME_MM / max(*clip.size, 1)
        else:
            owner, sides = _camera(context).data, (render.resolution_x, render.resolution_y)
            side = {"AUTO": max(sides), "HORIZONTAL": sides[0], "VERTICAL": sides[1]}[owner.sensor_fit]
            sensor = owner.sensor_height if owner.sensor_fit == "VERTICAL" else owner.sensor_width
            focal = owner.lens / sensor * side / max(sides) * _FULL_FRAME_MM * (owner.type == "PERSP")
        if not FOCAL_RANGE_MM[0] <= focal <= FOCAL_RANGE_MM[1]:
            raise InputError(
                owner.name, f"has no perspective lens of {FOCAL_RANGE_MM[0]:g} to {FOCAL_RANGE_MM[1]:g} mm"
            )
        settings.focal_length, settings.use_focal_length, settings.lens_file = focal, True, ""


def _camera(context: bpy.types.Context) -> bpy.types.Object:
    return next(
        (each for each in (context.view_layer.objects.active, context.scene.camera) if each and each.type == "CAMERA"),
        None,
    )
