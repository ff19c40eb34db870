"""A character's file, and the files in which it acts a take."""

import argparse
import importlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.editing.settings import Cleanup
from ..core.errors import InputError
from ..core.progress import Progress
from ..core.settings import EngineSettings
from .console import say, warn
from .face_clicks import mark_face

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..scene.character.rigging import Rigging
    from ..scene.performance.on_character import CharacterTarget


def why_no_blender() -> str:
    """Load bpy. What stands in the way, or "" if nothing does."""
    try:
        importlib.import_module("bpy")
    except ModuleNotFoundError:
        return "needs bpy: install FaceTensor with its extra [blender], on Python 3.11 or 3.13"
    except ImportError as error:
        return f"needs bpy, which does not load ({error}); docs/reference/commands.md lists its system libraries"
    return ""


def open_character(
    path: Path, mapping: Path | None = None, name: str | None = None, options: argparse.Namespace | None = None
) -> "Rigging":
    """Load and study a character, so that a bad one is refused before any long work. options: its other flags."""
    if cause := why_no_blender():
        raise InputError(path, cause)
    from ..core.retarget.mapping import load_choices
    from ..scene.animation.renames import original_names
    from ..scene.character.members import character_of, choices_of, store_choices
    from ..scene.character.rigging import study
    from ..scene.output.pipeline import open_actor
    from ..scene.performance.migrate import keep_true_scale
    from ..scene.performance.on_character import CharacterTarget

    choices = load_choices(mapping) if mapping else None
    notes: list[str] = []
    character = character_of(open_actor(path, name, notes.extend, alone=True))
    warn(notes)
    keep_true_scale(CharacterTarget(character))
    try:
        mark_face(character, options)
        if exaggeration := getattr(options, "exaggerate", None):
            choices = replace(choices or choices_of(character.root), exaggeration=exaggeration)
        if getattr(options, "true_scale", False):
            choices = replace(choices or choices_of(character.root), true_scale=True)
        with original_names(CharacterTarget(character).owners):
            rigging = study(character, choices)
    except InputError as error:
        raise InputError(path, str(error)) from error
    if choices:
        store_choices(character.root, choices)
    warn(rigging.notes[: len(rigging.faults)])
    for note in rigging.notes[len(rigging.faults) :]:
        say(f"note: {note}")
    return rigging


def export_keys(character: object, path: Path, progress: Progress) -> None:
    """Write the scene with the character that was given keys."""
    import bpy

    from ..scene.output.export import export_scene

    export_scene(path)
    if bpy.data.actions and path.suffix.lower() != ".blend":
        say(f"{path}: the character's separate animation clips are left out; a .blend keeps them")


@dataclass
class Acting:
    """A character and its take, which is keyed when the first file needs that.

    take: as it was captured, which is what a .blend keeps. look: the quality of a render.
    at: the frame at which the take is added to the character's clips. With None it replaces them.
    as_clips: a .glb or an .fbx gets a named animation for each clip. engine: how those are written.
    review: a render has the footage beside it. look_at: the name of the object that the eyes are aimed at.
    """

    rigging: "Rigging"
    take: "Take"
    head_motion: bool
    cleanup: Cleanup
    look: str = "draft"
    at: int | None = None
    as_clips: bool = False
    engine: EngineSettings = field(default_factory=EngineSettings)
    review: bool = False
    look_at: str | None = None
    _keyed: bool = False

    @property
    def _target(self) -> "CharacterTarget":
        from ..scene.performance.on_character import CharacterTarget

        return CharacterTarget(self.rigging.character, self.rigging)

    def write_table(self, path: Path, progress: Progress) -> None:
        from ..core.exchange.take_table import write_take_table
        from ..scene.performance.keying import solve

        solved = solve(self._target, self.take, self.cleanup, self.take.rate)
        write_take_table(self._target.as_table(solved.take, solved.weights), path)

    def export(self, path: Path, progress: Progress) -> None:
        from ..scene.output.pipeline import export_actors

        self._key()
        export_actors([self._target], path, self.as_clips, self.engine)

    def render(self, path: Path, progress: Progress) -> None:
        import bpy

        from ..scene.output.render import RenderSettings, render_movie

        self._key()
        warn(
            render_movie(
                bpy.context.scene,
                self.rigging.character.objects,
                path,
                RenderSettings(self.look, review=self.review),
                progress,
            )
        )

    def write_sound(self, path: Path, progress: Progress) -> None:
        from ..core.editing.cleanup import edited
        from ..core.speech.take_sound import write_wav

        write_wav(edited(self.take, self.cleanup), path)

    def withdraw(self) -> None:
        """Take its clip and its take out of the open file again, if it was keyed."""
        import bpy

        from ..scene.animation.clips import active_clip
        from ..scene.animation.takes import remove_take
        from ..scene.performance.shot import remove_clip

        if self._keyed:
            block = (clip := active_clip(self._target.root)).take
            remove_clip(bpy.context.scene, self._target, clip)
            remove_take(block)

    def _key(self) -> None:
        from ..scene.output.pipeline import act, look_at

        if not self._keyed:
            self._keyed = True
            notes = act(self._target, self.take, self.cleanup, self.at, "", self.head_motion, self.engine.rate)
            if self.look_at:
                notes += look_at(self._target, self.look_at)
            warn(note for note in notes if note not in self.rigging.notes)
