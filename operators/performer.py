"""Learning a performer."""

from pathlib import Path

import bpy
from bpy.props import CollectionProperty, StringProperty

from ..core.errors import InputError
from ..core.jobs.capturing import PerformerTask
from ..core.jobs.job import Job
from .file_making import MakingFile, new_file
from .head import model_for
from .properties import full_path


class FACETENSOR_OT_learn_performer(MakingFile, bpy.types.Operator):
    """Learn a person's face, rest and skin from clips and photos, such as a few calm seconds and a range of motion"""

    bl_label = "Learn Performer"

    directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"})
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
    filter_movie: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_image: bpy.props.BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if self.directory:
            return MakingFile.invoke(self, context, event)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def start(self, context: bpy.types.Context) -> Job:
        if not self.directory:
            raise InputError("Performer", "choose clips or photos first")
        folder = Path(full_path(self.directory))
        files = tuple(folder / each.name for each in self.files if each.name) or (folder,)
        self.target = new_file(f"{folder}/", files[0].stem, ".performer")
        settings, texture = (
            context.scene.facetensor.capture_settings(),
            context.scene.facetensor_photos.texture_settings(),
        )
        return Job(PerformerTask(files, self.target, settings, texture, model=model_for(context, None)[1]), files[0])

    def use(self, context: bpy.types.Context) -> None:
        context.scene.facetensor.performer_file = str(self.target)
