"""Operators that first study a character. In a window a second Blender does that, so this one stays usable."""

import bpy

from ...core.errors import InputError
from ...core.jobs.job import Job
from ...core.jobs.protocol import Result
from ...scene.character.members import Character, character_of, require_editable
from ...scene.output.character_jobs import CharacterJob, StudyWriter
from ..base import need, needs_object_mode, object_with_uid
from ..running import JobAction, needs_idle
from .settings import picked_character, picked_object

needs_character = need(picked_object, "Choose a character first")


def start_study(context: bpy.types.Context, picked: bpy.types.Object) -> CharacterJob:
    require_editable(character := character_of(picked))
    return CharacterJob(StudyWriter((picked.name,)), context.scene, character)


def keep_study(job: Job, result: Result) -> None:
    from ...scene.character.studies import keep_packed

    assert isinstance(job, CharacterJob)
    keep_packed(job.uid, job.fingerprint, result.data)


def character_after(context: bpy.types.Context, job: Job) -> Character:
    """The character that a job was about, found again."""
    assert isinstance(job, CharacterJob)
    if (root := object_with_uid(context, job.uid)) is None:
        raise InputError(job.subject, "was deleted meanwhile")
    return character_of(root)


class Studying(JobAction):
    """Mixed into an operator, which defines `use`. It may define `check_input`, to refuse before the study."""

    needs = [needs_character, needs_idle, needs_object_mode]

    def check_input(self, context: bpy.types.Context) -> None:
        pass

    def use(self, context: bpy.types.Context, character: Character) -> None:
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.character.studies import forget

        self.check_input(context)
        forget((character := picked_character(context)).root)
        self.use(context, character)

    def start(self, context: bpy.types.Context) -> Job:
        self.check_input(context)
        return start_study(context, picked_object(context))

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        keep_study(self.job, result)
        self.use(context, character_after(context, self.job))
