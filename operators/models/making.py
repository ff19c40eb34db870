"""The buttons that make a model."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import bpy

from ...core.jobs.job import Job
from ...core.jobs.making import BuildTask, ImportTask
from ..base import Action, need_setting, needs_object_mode
from ..file_making import MakingFile, new_file
from ..properties import full_path
from ..running import needs_idle

_SCANS = "scans"


def _needs_mesh(context: bpy.types.Context) -> str | None:
    active = context.view_layer.objects.active
    return None if active and active.type == "MESH" else "Select a head with shape keys first"


class _MakingModel(MakingFile):
    def name_model(self, context: bpy.types.Context, name: str) -> Path:
        self.target = new_file(context.scene.facetensor_models.output, name, ".model")
        return self.target

    def use(self, context: bpy.types.Context) -> None:
        context.scene.facetensor.model = str(self.target)


class FACETENSOR_OT_import_model(_MakingModel, bpy.types.Operator):
    """Make a model from ICT-FaceKit's FaceXModel folder, and use it for new heads"""

    bl_label = "Import ICT-FaceKit"
    needs = [need_setting("facetensor_models.ict_folder", "Choose the folder first"), needs_idle]

    def start(self, context: bpy.types.Context) -> Job:
        folder = full_path(context.scene.facetensor_models.ict_folder)
        return Job(ImportTask(Path(folder), self.name_model(context, "ict")), folder)


class FACETENSOR_OT_model_from_mesh(_MakingModel, bpy.types.Operator):
    """Make a model from the active mesh. Keys named like identity01 are its identity, and the rest its expressions"""

    bl_label = "Model from Mesh"
    needs = [_needs_mesh, needs_idle, needs_object_mode]

    def start(self, context: bpy.types.Context) -> Job:
        from ...core.io.meshes.packed import ENDING
        from ...scene.performance.meshes import packed_rig

        head = context.view_layer.objects.active
        task = ImportTask(Path(f"head{ENDING}"), self.name_model(context, head.name), head.name)
        return Job(task, head.name, {f"head{ENDING}": packed_rig(head)})


def _needs_scans(context: bpy.types.Context) -> str | None:
    settings = context.scene.facetensor_models
    return None if settings.folder or settings.collection else "Choose a folder or a collection of scans first"


def _folder_and_table(settings: bpy.types.PropertyGroup) -> tuple[Path, Path | None]:
    return Path(full_path(settings.folder)), Path(full_path(settings.table)) if settings.table else None


def _named_meshes(collection: bpy.types.Collection, folder: str = _SCANS) -> Iterator[tuple[str, bpy.types.Object]]:
    """Each mesh with the path that it would have if collections were folders."""
    from ...core.io.meshes.packed import ENDING

    def plain(name: str) -> str:
        return re.sub(r'[\\/:*?"<>|.\x00-\x1f]', "_", re.sub(r"\.\d{3}$", "", name))

    yield from ((f"{folder}/{plain(each.name)}{ENDING}", each) for each in collection.objects if each.type == "MESH")
    for child in collection.children:
        yield from _named_meshes(child, f"{folder}/{plain(child.name)}")


class FACETENSOR_OT_find_scans(Action, bpy.types.Operator):
    """List who and what the scans show, without reading them"""

    bl_label = "Find Scans"
    needs = [_needs_scans]

    def run(self, context: bpy.types.Context) -> None:
        from ...core.modelling.catalogue import catalogue_of, read_catalogue

        settings = context.scene.facetensor_models
        if settings.collection:
            files = [Path(name).relative_to(_SCANS) for name, _ in _named_meshes(settings.collection)]
            catalogue = catalogue_of(Path(settings.collection.name), files)
        else:
            catalogue = read_catalogue(*_folder_and_table(settings))
        settings.grid = json.dumps(catalogue.grid())
        self.warn(f"{file}: its name does not place it" for file in catalogue.unplaced[:10])


class FACETENSOR_OT_build_model(_MakingModel, bpy.types.Operator):
    """Build a model from the scans, with a report, and use it for new heads. A stopped build goes on where it was"""

    bl_label = "Build Model"
    _needs_input = need_setting("facetensor_models.grid", "Press Find Scans first, and check what it finds")
    needs = [_needs_scans, _needs_input, needs_idle, needs_object_mode]

    def start(self, context: bpy.types.Context) -> Job:
        from ...scene.performance.meshes import packed_scan

        settings, collection = context.scene.facetensor_models, context.scene.facetensor_models.collection
        source, table = (Path(_SCANS), None) if collection else _folder_and_table(settings)
        name = collection.name if collection else source.name
        files = {file: packed_scan(each) for file, each in _named_meshes(collection)} if collection else {}
        return Job(BuildTask(source, table, settings.build_settings(), self.name_model(context, name)), name, files)

    def use(self, context: bpy.types.Context) -> None:
        from ...core.modelling.report import report_file

        _MakingModel.use(self, context)
        context.scene.facetensor_models.report = str(report_file(self.target))
