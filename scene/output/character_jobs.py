"""Studying a character, and planning its shape keys, in a second Blender. This imports nothing heavy."""

import json
from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.jobs.encoding import encode
from ...core.jobs.job import Job
from ...core.progress import Progress
from ..character.members import Character, character_of
from .child_job import SceneJob, scene_task
from .child_tasks import Writer


@dataclass(frozen=True)
class StudyWriter(Writer):
    """Writes what `studies.keep_packed` takes."""

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        from ..character.rigging import study
        from ..character.studies import packed

        progress("Studying the character", 0.3)
        file.write_bytes(packed(study(character_of(objects[0]))))
        return []


@dataclass(frozen=True)
class PlanWriter(Writer):
    """Writes a `KeyPlan` as JSON."""

    cut_lips: bool
    add_mouth: bool

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        from ..character.generate import plan_keys

        plan = plan_keys(character_of(objects[0]), progress, self.cut_lips, self.add_mouth)
        file.write_text(json.dumps(encode(plan)), encoding="ascii")
        return []


class CharacterJob(SceneJob):
    """Its result is no file. uid, fingerprint: of the character's root, and of the character as the copy has it."""

    def __init__(self, writer: Writer, scene: bpy.types.Scene, character: Character) -> None:
        from ..character.studies import fingerprint

        self.uid, self.fingerprint = character.root.session_uid, fingerprint(character)
        Job.__init__(self, scene_task(writer, scene, Path("result.json")), character.name)
