"""Training a tracker on the performer."""

from pathlib import Path

import bpy

from ...core.jobs.job import Job
from ...core.jobs.making import TrainTask
from ...scene.blender import records
from ..base import allowed, needs_acted_take
from ..file_making import MakingFile, new_file
from ..properties import full_path
from ..running import needs_idle


class FACETENSOR_OT_train_tracker(MakingFile, bpy.types.Operator):
    """Learn this face from the images, or from the take's best and pinned frames, and track with that from now on"""

    bl_idname = "facetensor.train_tracker"
    bl_label = "Train Tracker"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, None if context.scene.facetensor_live.images else needs_acted_take(context), needs_idle())

    def start(self, context: bpy.types.Context) -> Job:
        settings = context.scene.facetensor_live
        if name := full_path(settings.images):
            self.target = new_file(settings.output, Path(name).stem, ".tracker")
            return Job(TrainTask(Path(name), self.target), name)
        block: bpy.types.Text = records.take_block(records.current_actor(context))
        self.target = new_file(settings.output, Path(block.name).stem, ".tracker")
        pinned = tuple(pin.frame for pin in block.facetensor_pins)
        return Job(TrainTask(bytes(block[records.TAKE]["data"]), self.target, pinned), block.name)

    def use(self, context: bpy.types.Context) -> None:
        context.scene.facetensor.tracker_file = str(self.target)


CLASSES = (FACETENSOR_OT_train_tracker,)
