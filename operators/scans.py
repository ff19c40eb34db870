"""Fitting a head to scans, and judging the fit."""

from pathlib import Path

import bpy
from mathutils import Matrix

from ..core.errors import InputError
from ..core.io.atomic import replacing
from ..core.jobs.job import Job
from ..core.jobs.making import FittedScans, ScansTask, take_in
from ..core.settings import MAX_SMOOTHING, ScanSettings
from ..scene.blender import records, view
from ..scene.performance.actors import target_of
from ..scene.performance.target import Staging
from .base import Action, need, needs_object_mode
from .file_making import new_file
from .head import model_for, new_head
from .properties import full_path, number, path_property, switch
from .running import JobAction, needs_idle


class FaceTensorScans(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_scans"
    file: path_property("File", "A scan, or a folder with a sequence of them. Leave it empty for the selected meshes")
    smoothness: number(
        "Smoothness", "Raise it for a noisy scan, and lower it for more detail", (0.0, MAX_SMOOTHING), default=1.0
    )
    keep_detail: switch("Keep Detail", "Give a sequence's fine motion shape keys of its own")


def selected_scans(context: bpy.types.Context) -> list[bpy.types.Object]:
    return [each for each in context.view_layer.objects.selected if each.type == "MESH" and not records.is_head(each)]


class FACETENSOR_OT_fit_scan(JobAction, bpy.types.Operator):
    """Add a clean, rigged head in the scan's shape and colour. Several scans, ordered by name, are a performance"""

    bl_label = "Fit to Scan"
    _needs_input = need(
        lambda context: context.scene.facetensor_scans.file or selected_scans(context),
        "Select a scan, or choose its file, first",
    )
    needs = [_needs_input, needs_idle, needs_object_mode]

    def start(self, context: bpy.types.Context) -> Job:
        from ..core.io.meshes.packed import ENDING
        from ..core.io.meshes.read import meshes_in, natural_order
        from ..scene.character.face import clicked_landmarks
        from ..scene.performance.meshes import packed_scan

        scene, settings, files, marks = context.scene, context.scene.facetensor_scans, {}, []
        (self._model, self._file), self._in_place = model_for(context, None), not settings.file
        if settings.file:
            scans = [(file, str(file)) for file in meshes_in([Path(full_path(settings.file))])]
        else:
            chosen = sorted(selected_scans(context), key=lambda each: natural_order(each.name))
            files = {f"{index}{ENDING}": packed_scan(each) for index, each in enumerate(chosen)}
            marks = clicked_landmarks(chosen[0])
            scans = list(zip(map(Path, files), (each.name for each in chosen), strict=True))
        texture = scene.facetensor_photos.texture_settings()
        own = ScanSettings(settings.smoothness, settings.keep_detail, scene.facetensor.sequence_rate, texture)
        return Job(ScansTask(tuple(scans), tuple(marks), own, model=self._file), scans[0][1], files)

    def finish(self, context: bpy.types.Context, result: FittedScans) -> None:
        from ..core.face.head_file import head_from_bytes
        from ..scene.animation.motion import Y_UP_TO_Z_UP
        from ..scene.head.textured import shape_head
        from ..scene.performance.perform import add_clip

        fitted = head_from_bytes(result.data, "The head")
        head, settings = new_head(self, context, self._model, self._file), context.scene.facetensor
        shape_head(head, self._model, fitted)
        records.update(head.data, records.SCAN, summary=result.summary, plot=result.plot)
        if self._in_place:
            unit = Matrix.Scale(1 / records.read(head.data, records.HEAD)["unit"], 4)
            head.matrix_world = Matrix([*result.matrix, (0, 0, 0, 1)]) @ Y_UP_TO_Z_UP.inverted() @ unit
        if result.take:
            staging = Staging(settings.head_motion, False, False, settings.adopt_rate, identity=False)
            self.warn(add_clip(context.scene, target_of(head, self._model), take_in(result.take), staging))
        view.show_colours(context, context.screen)
        view.look_at(context.screen, head)
        self.report({"INFO"}, result.summary)
        self.warn(fitted.warnings)


def _needs_fit(context: bpy.types.Context) -> str | None:
    head = records.current_head(context)
    return None if head and records.read(head.data, records.SCAN) else "Select a head that was fitted to a scan"


class FACETENSOR_OT_show_distance(Action, bpy.types.Operator):
    """Colour the head by its distance from the scan: blue on it, green at 1 mm, red from 3 mm. Press again to undo"""

    bl_label = "Show Distance"
    needs = [_needs_fit]

    def run(self, context: bpy.types.Context) -> None:
        head: bpy.types.Object = records.current_head(context)
        attributes = head.data.color_attributes
        if (index := attributes.find(records.DISTANCE)) < 0:
            raise InputError(head.name, f"no longer has the colour attribute {records.DISTANCE}")
        attributes.active_color_index = 0 if attributes.active_color_index == index else index
        view.shade_by(context.screen, "VERTEX" if attributes.active_color_index == index else "TEXTURE")


class FACETENSOR_OT_plot_distance(Action, bpy.types.Operator):
    """Save a plot of how much of the face lies within each distance of the scan, beside the .blend, and open it"""

    bl_label = "Plot"
    bl_options = set()
    needs = [_needs_fit]

    def run(self, context: bpy.types.Context) -> None:
        head: bpy.types.Object = records.current_head(context)
        path = new_file("" if bpy.data.filepath else bpy.app.tempdir, f"{head.name}_distance", ".svg")
        with replacing(path) as draft:
            draft.write_text(head.data[records.SCAN]["plot"], encoding="utf-8")
        self.report({"INFO"}, f"Saved {path}")
        if not bpy.app.background:
            bpy.ops.wm.path_open(filepath=str(path))
