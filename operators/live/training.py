"""Training a tracker on the performer."""

from pathlib import Path

import bpy

from ...core.jobs.job import Job
from ...core.jobs.making import TrainTask
from ...scene.blender import records
from ..base import needs_acted_take
from ..file_making import MakingFile, new_file
from ..properties import full_path
from ..running import needs_idle


def _needs_examples(context: bpy.types.Context) -> str | None:
    return None if context.scene.facetensor_live.images else needs_acted_take(context)


class FACETENSOR_OT_train_tracker(MakingFile, bpy.types.Operator):
    """Learn this face from the images, or from the take's best and pinned frames, and track with that from now on"""

    bl_label = "Train Tracker"
    needs = [_needs_examples, needs_idle]

    def start(self, context: bpy.types.Context) -> Job:
        from ...scene.animation.takes import for_job

        settings = context.scene.facetensor_live
        if name := full_path(settings.images):
            self.target = new_file(settings.output, Path(name).stem, ".tracker")
            return Job(TrainTask(Path(name), self.target), name)
        block: bpy.types.Text = records.current_take(context)
        self.target = new_file(settings.output, Path(block.name).stem, ".tracker")
        pinned = tuple(pin.frame for pin in block.facetensor_pins)
        return Job(TrainTask(for_job(records.take_data(block)), self.target, pinned), block.name)

    def use(self, context: bpy.types.Context) -> None:
        context.scene.facetensor.tracker_file = str(self.target)
