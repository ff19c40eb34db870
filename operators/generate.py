"""The Generate Shape Keys button."""

import json
from typing import TYPE_CHECKING

import bpy

from ..core.errors import InputError
from ..core.jobs.encoding import decode
from ..core.jobs.job import Job
from ..core.jobs.protocol import Result
from ..scene.character.members import character_of
from ..scene.output.character_jobs import CharacterJob, PlanWriter
from .base import needs_object_mode
from .character.studying import character_after
from .running import JobAction, needs_idle

if TYPE_CHECKING:
    from ..scene.character.generate import Generated


def needs_character(context: bpy.types.Context) -> str | None:
    picked = context.active_object
    return None if picked and picked.type in ("MESH", "ARMATURE", "EMPTY") else "Select the character first"


class FACETENSOR_OT_generate_keys(JobAction, bpy.types.Operator):
    """Give the selected character the 52 ARKit shape keys, on its skin, eyes, teeth and lashes. Its own keys stay"""

    bl_label = "Generate Shape Keys"
    needs = [needs_character, needs_idle, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.character.generate import generate_keys

        settings, character = context.scene.facetensor_character, character_of(context.active_object)
        self._tell(generate_keys(character, cut_lips=settings.cut_lips, add_mouth=settings.add_mouth))

    def start(self, context: bpy.types.Context) -> Job:
        settings, picked = context.scene.facetensor_character, context.active_object
        writer = PlanWriter((picked.name,), settings.cut_lips, settings.add_mouth)
        job = CharacterJob(writer, context.scene, character_of(picked))
        self._fingerprint = job.fingerprint
        return job

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        from ..scene.character.generate import apply_plan
        from ..scene.character.studies import fingerprint

        if fingerprint(character := character_after(context, self.job)) != self._fingerprint:
            raise InputError(character.name, "was changed while its keys were made; press the button again")
        self._tell(apply_plan(character, decode(json.loads(result.data))))

    def _tell(self, made: "Generated") -> None:
        self.report({"WARNING" if made.notes else "INFO"}, ". ".join((made.summary, *made.notes)))
