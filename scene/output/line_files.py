"""All the files of an actor's lines: the animations, the sound of each, and their table."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ...core.errors import InputError
from ...core.lines.engines import NAME
from ...core.lines.line import safe_name
from ...core.progress import Progress, portion, reporting
from ...core.settings import EngineSettings
from ..animation.clips import Clip
from ..blender import records
from .child_tasks import Writer

if TYPE_CHECKING:
    from ...core.face.take import Take

TABLE = "lines.csv"
_ANIMATION_SHARE = 0.6  # of the progress bar


@dataclass(frozen=True)
class LinesWriter(Writer):
    """Writes a zip of the files. actor: whose lines they are. each: a file for each line, and not one for all."""

    actor: str
    ending: str
    each: bool
    sounds: bool
    settings: EngineSettings

    @property
    def _pattern(self) -> Path:
        return Path((NAME if self.each else safe_name(self.actor)) + self.ending)

    def file_names(self, objects: Sequence[bpy.types.Object]) -> list[str]:
        """All that it may write."""
        from .named_clips import clip_files, named_clips

        names = named_clips(objects, for_files=True)
        files = clip_files(self._pattern, names, self.settings.engine, safe_name(self.actor))
        return [*map(str, files), *(f"{name}.wav" for name in names if self.sounds), TABLE]

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        from ...core.lines.table import row_of, write_line_table
        from ...core.speech.take_sound import write_wav
        from ..head.identity import fold_identity
        from .export import export_clips
        from .named_clips import named_clips

        folder, clips, notes, rows = file.with_name("lines"), named_clips(objects, for_files=True), [], []
        progress("Exporting", 0)
        for head in filter(records.is_head, objects):
            fold_identity(head)
        export_clips(folder / self._pattern, objects, self.settings, clips, safe_name(self.actor))
        for name in reporting(clips, len(clips), "Timing the lines", portion(progress, _ANIMATION_SHARE, 1)):
            try:
                take = replace(heard_take(clips[name]), name=name)
                rows.append(row_of(take))
                if self.sounds:
                    write_wav(take, folder / f"{name}.wav")
            except InputError as error:
                notes.append(f"{name}: {error.cause}")
        write_line_table(rows, folder / TABLE)
        with zipfile.ZipFile(file, "w") as archive:
            for written in sorted(folder.iterdir()):
                archive.write(written, written.name)
        return notes


def heard_take(clip: Clip) -> "Take":
    """The rows of a clip's take that it plays, with the places where its files are now."""
    import numpy as np

    from ...core.editing.cleanup import edited
    from ...core.editing.settings import Cleanup
    from ..animation.takes import footage_file, kept_take, played_frames
    from .named_clips import frames_of

    if clip.take is None:
        raise InputError(clip.name, "its take was removed from the file, so it has no sound and no row in the table")
    take = kept_take(clip.take)
    frames = played_frames(clip, take.times)
    first, last = (int(np.abs(frames - end).argmin()) for end in frames_of(clip))
    take = edited(take, Cleanup(first=first, last=max(first, last)))
    return replace(take, source=footage_file(take.source), sound=take.sound and footage_file(take.sound))
