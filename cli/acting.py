"""A character's file, and the files in which it acts a take."""

import argparse
import importlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.editing.settings import Cleanup
from ..core.errors import InputError
from ..core.progress import Progress
from .console import say, warn
from .face_clicks import mark_face

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..scene.character.rigging import Rigging


def why_no_blender() -> str:
    """Load bpy. What stands in the way, or "" if nothing does."""
    try:
        importlib.import_module("bpy")
    except ModuleNotFoundError:
        return "needs bpy: install FaceTensor with its extra [blender], on Python 3.11 or 3.13"
    except ImportError as error:
        return f"needs bpy, which does not load ({error}); docs/install.md lists the system libraries that it needs"
    return ""


def open_character(
    path: Path, mapping: Path | None = None, name: str | None = None, options: argparse.Namespace | None = None
) -> "Rigging":
    """Load and study a character, so that a bad one is refused before any long work. options: its other flags."""
    if cause := why_no_blender():
        raise InputError(path, cause)
    from ..core.retarget.mapping import load_choices
    from ..scene.blender.quiet import quiet
    from ..scene.character.load import load_character
    from ..scene.character.members import choices_of, store_choices
    from ..scene.character.rigging import study

    choices = load_choices(mapping) if mapping else None
    notes: list[str] = []
    with quiet():
        character = load_character(path, name, notes.extend)
    warn(notes)
    try:
        mark_face(character, options)
        if exaggeration := getattr(options, "exaggerate", None):
            choices = replace(choices or choices_of(character.root), exaggeration=exaggeration)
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

    cleanup: the one that was made on the take. look: the quality of a render.
    at: the frame at which the take is added to the character's clips. With None it replaces them.
    as_clips: a .glb or an .fbx gets a named animation for each clip.
    """

    rigging: "Rigging"
    take: "Take"
    head_motion: bool
    cleanup: Cleanup
    look: str = "draft"
    at: int | None = None
    as_clips: bool = False
    _keyed: bool = False

    def write_table(self, path: Path, progress: Progress) -> None:
        from ..core.exchange.take_table import write_take_table
        from ..scene.performance.on_character import as_solved

        write_take_table(as_solved(self.take, self.rigging), path)

    def export(self, path: Path, progress: Progress) -> None:
        from ..scene.output.export import export_scene

        self._key()
        export_scene(path, self.rigging.character.objects, self.as_clips)

    def render(self, path: Path, progress: Progress) -> None:
        import bpy

        from ..scene.output.render import RenderSettings, render_movie

        self._key()
        warn(render_movie(bpy.context.scene, self.rigging.character.objects, path, RenderSettings(self.look), progress))

    def write_blend(self, path: Path, progress: Progress) -> None:
        """An imported character is given a camera and lights."""
        import bpy

        from ..scene.blender.studio import add_lights, is_lit, own_camera
        from ..scene.output.render_framing import add_portrait_camera

        self._key()
        if not bpy.data.filepath:
            scene = bpy.context.scene
            scene.camera = own_camera(scene) or add_portrait_camera(scene, self.rigging.character.objects)
            if not is_lit(scene):
                add_lights(scene, scene.camera)
        self.export(path, progress)

    def _key(self) -> None:
        """A user's .blend that has animation keeps its frame rate."""
        import bpy

        from ..scene.animation.clips import active_clip, clips_of
        from ..scene.animation.keys import keying
        from ..scene.performance.on_character import CharacterTarget
        from ..scene.performance.perform import apply_take
        from ..scene.performance.shot import remove_clip
        from ..scene.performance.target import Staging

        if not self._keyed:
            self._keyed, rigging, scene, cleanup = True, self.rigging, bpy.context.scene, self.cleanup
            target, is_new = CharacterTarget(rigging.character, rigging), not bpy.data.filepath or not bpy.data.actions
            for clip in clips_of(target.root) if self.at is None else ():
                remove_clip(scene, target, clip, keep=True)
            at = scene.frame_start if self.at is None else self.at
            staging = Staging(self.head_motion, adopt_rate=is_new, at=at, beside=self.at is not None)
            with keying(cleanup.tolerance):
                notes = apply_take(scene, target, self.take, staging, cleanup=cleanup)
            scene.frame_start = min(scene.frame_start, at)
            settings = {"regions": sorted(cleanup.regions), "travel": cleanup.travel, "tolerance": cleanup.tolerance}
            active_clip(target.root).update(settings=json.dumps(settings))
            warn(note for note in notes if note not in rigging.notes)
