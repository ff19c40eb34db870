"""FaceTensor for Python programs. These names keep working in later releases; all other modules are internal.

Those that take a character need bpy, which is imported when one is first called. What a user would be told in the
panel is a `UserWarning` here.
"""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from .core.capture.pipeline import capture
from .core.editing.cleanup import edited
from .core.editing.settings import Adjustment, Cleanup
from .core.errors import InputError
from .core.exchange.any_take import read_any_take
from .core.exchange.take_table import write_take_table
from .core.face.model_file import load_model, save_model
from .core.face.take import Take
from .core.face.take_file import load_take, save_take
from .core.io.atomic import require_writable
from .core.io.rates import DEFAULT_RATE
from .core.progress import Progress, silent
from .core.settings import CaptureSettings, EngineSettings, SpeakSettings, SplitSettings, TextureSettings
from .core.speech.speak import speak
from .core.tensor.model import FaceModel

if TYPE_CHECKING:
    from bpy.types import Object

    from .scene.performance.target import Target

__all__ = [
    "Adjustment",
    "CaptureSettings",
    "Cleanup",
    "EngineSettings",
    "FaceModel",
    "InputError",
    "SpeakSettings",
    "SplitSettings",
    "Take",
    "add_clip",
    "capture",
    "capture_lines",
    "clean_up",
    "export",
    "learn_performer",
    "load_model",
    "load_take",
    "open_character",
    "read_take",
    "render",
    "save_model",
    "save_take",
    "speak",
    "write_take_table",
]

_File = str | os.PathLike[str]


def read_take(path: _File, swap_sides: bool = False, rate: float = DEFAULT_RATE) -> Take:
    """A .take file, a take table, or another program's file of ARKit weights. rate: for one that has no times."""
    return read_any_take(Path(path), swap_sides, rate=rate)


def learn_performer(
    files: _File | Iterable[_File], path: _File, model: FaceModel | None = None, progress: Progress = silent
) -> str:
    """Learn one person from clips and photos, and save that. Gives the path, for `CaptureSettings.performer_file`."""
    from .core.face.performer_file import save_performer
    from .core.heads import learn_performer as learning

    require_writable(Path(path))
    named = [Path(each) for each in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not named:
        raise InputError(Path(path), "needs a clip or a photo to be learnt from")
    sources, settings = learning.clips_and_photos(named), (CaptureSettings(), TextureSettings())
    performer, notes = learning.learn_performer(sources, Path(path).stem, model or load_model(), *settings, progress)
    save_performer(performer, Path(path))
    _tell(notes)
    return os.fspath(path)


def capture_lines(
    clip: _File,
    model: FaceModel,
    settings: CaptureSettings | None = None,
    split: SplitSettings | None = None,
    progress: Progress = silent,
) -> list[Take]:
    """A take for each line of a long recording, under its `name`, and all of one performer."""
    from .core.capture.pipeline import performer_of
    from .core.io.video import open_clip, part_of
    from .core.lines import capturing
    from .core.lines.split import split_lines

    settings = settings or CaptureSettings()
    footage = open_clip(Path(clip), settings.sequence_rate, settings.lens_file)
    found = split_lines(part_of(footage, settings.start, settings.end), split or SplitSettings())
    performer, notes = performer_of(settings, model), list[str]()
    if performer is None:
        performer, notes = capturing.learn_from_recording(footage, found.lines, model, settings, TextureSettings(0))
    takes = list(capturing.capture_lines(footage, found.lines, model, settings, performer, progress, notes.append))
    _tell((*found.reports, *notes))
    return takes


def clean_up(take: Take, cleanup: Cleanup) -> Take:
    """A new take with the edits made. Give `add_clip` the clean-up instead, and the panel can still change it."""
    return edited(take, cleanup)


def open_character(source: "_File | Object", name: str | None = None) -> "Object":
    """The root object of a character, from its file or from any of its objects. name: of an object in a .blend."""
    from .scene.output.pipeline import open_actor

    return open_actor(Path(source) if isinstance(source, str | os.PathLike) else source, name, _tell)


def add_clip(
    character: "Object",
    take: Take | _File,
    at: int | None = None,
    name: str = "",
    cleanup: Cleanup | None = None,
    head_motion: bool = True,
) -> tuple[float, float]:
    """Let a character act a take from the frame `at`, or else after its other clips. Gives its first and last frame."""
    from .scene.animation.clips import active_clip
    from .scene.output.pipeline import act, next_free_frame

    (target,) = _targets(character)
    take = take if isinstance(take, Take) else read_take(take)
    at = next_free_frame(target) if at is None else int(at)
    _tell(act(target, take, cleanup or Cleanup(), at, name, head_motion))
    return active_clip(target.root).frames


def export(
    character: "Object | Iterable[Object]", path: _File, clips: bool = False, engine: EngineSettings | None = None
) -> None:
    """Write .glb, .fbx, .blend or .csv. clips: a .glb or an .fbx gets a named animation for each clip.

    engine: how those are written. With {name} in the path, each gets a file of its own.
    """
    from .scene.output.pipeline import export_actors

    export_actors(_targets(character), Path(path), clips, engine)


def render(
    character: "Object | Iterable[Object]",
    path: _File,
    quality: str = "standard",
    size: int = 480,
    progress: Progress = silent,
) -> None:
    """Render the scene to an .mp4 with its sound. The character's face is framed if the scene has no camera."""
    import bpy

    from .scene.output.render import RenderSettings, render_movie

    objects = [each for target in _targets(character) for each in target.members.objects]
    _tell(render_movie(bpy.context.scene, objects, Path(path), RenderSettings(quality, size), progress))


def _targets(characters: "Object | Iterable[Object]") -> "list[Target]":
    import bpy

    from .scene.performance.actors import target_of

    given = [characters] if isinstance(characters, bpy.types.Object | str | os.PathLike) else list(characters)
    if not given or not all(isinstance(each, bpy.types.Object) for each in given):
        raise TypeError("a character is a Blender object, such as open_character gives")
    return [target_of(each) for each in given]


def _tell(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=3)
