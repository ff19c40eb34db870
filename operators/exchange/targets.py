"""What is exported or rendered, and where it goes."""

from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.protocol import Result
from ...scene.blender import records
from ...scene.character.members import character_of
from ...scene.output.child_job import SceneJob
from ..running import JobAction


def subject_of(context: bpy.types.Context) -> bpy.types.Object | None:
    """The head or character that acts, or else the active mesh or rig."""
    active = context.view_layer.objects.active
    return records.current_actor(context) or (active if active and active.type in ("MESH", "ARMATURE") else None)


def subject_objects(context: bpy.types.Context) -> tuple[bpy.types.Object, ...]:
    subject = subject_of(context)
    return character_of(subject).objects if subject else ()


def usual_name(context: bpy.types.Context) -> str:
    """A name for a file, with no ending: the take's, or else the subject's or the scene's."""
    subject = subject_of(context)
    named = records.take_block(subject) or subject or context.scene
    return str(bpy.path.clean_name(named.name.partition(".take")[0]))


class FileJob(JobAction):
    """Mixed into an operator whose job writes a file and changes nothing. Its `start` gives a SceneJob."""

    bl_options = set()
    job: SceneJob

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        notes = self.job.deliver(result)
        self.report({"INFO"}, f"Saved {self.job.target}")
        self.warn(notes)


def require_spare(path: Path) -> None:
    """Refuse to replace the panel's video, a take's footage, or any other file that this one plays."""
    played = (*bpy.data.sounds, *bpy.data.movieclips, *bpy.data.images)
    files = [bpy.path.abspath(block.filepath, library=block.library) for block in played]
    files += [records.read(block, records.TAKE).get("source", "") for block in records.take_blocks()]
    for file in filter(None, (*files, bpy.path.abspath(bpy.context.scene.facetensor.clip))):
        if Path(file).resolve() == path.resolve():
            raise InputError(path, "is footage that this file uses; choose another name")
