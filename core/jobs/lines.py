"""The tasks that find a recording's lines, capture them, and make the takes of a folder."""

import subprocess
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

from ..errors import InputError, require_folder
from ..io.atomic import replacing
from ..lines.line import Line, Split
from ..progress import Progress, portion
from ..settings import SOUND_ENDINGS, VIDEO_ENDINGS, CaptureSettings, SpeakSettings, SplitSettings, TextureSettings
from .batch import Entry, Outcome, files_in, name_among, run_entries, texts_in
from .capturing import CaptureTask
from .footage import Footage, FootageTask
from .job import Job
from .making import ModelTask
from .protocol import Result, Task
from .speaking import SpeakTask

TAKES_FOLDER = "FaceTensor takes"
_LEARNING_SHARE = 0.2  # of the progress bar


@dataclass(frozen=True)
class Found(Result):
    split: Split


@dataclass(frozen=True)
class SplitTask(Task[Found]):
    """capture: for the part of the clip."""

    clip: Path
    capture: CaptureSettings
    settings: SplitSettings

    def run(self, folder: Path, progress: Progress) -> Found:
        from ..io.video import open_clip, part_of
        from ..lines.split import split_lines

        footage = part_of(open_clip(self.clip, self.capture.sequence_rate), self.capture.start, self.capture.end)
        return Found(split_lines(footage, self.settings, progress))


@dataclass(frozen=True)
class Captured(Result):
    """data: the bytes of some takes, of these sizes. learnt, painted: those of a new performer, and of its head."""

    footage: Footage
    sizes: tuple[int, ...]
    learnt: bytes
    painted: bytes

    @property
    def takes(self) -> list[bytes]:
        return [self.data[start:end] for start, end in pairwise(accumulate(self.sizes, initial=0))]


@dataclass(frozen=True)
class LinesTask(ModelTask[Captured]):
    """Captures the `wanted` of a recording's lines. learnt: what an earlier task gave, if the settings name nobody."""

    clip: Path
    lines: tuple[Line, ...]
    wanted: tuple[Line, ...]
    settings: CaptureSettings
    texture: TextureSettings
    learnt: bytes = b""

    def run(self, folder: Path, progress: Progress) -> Captured:
        from ..capture.pipeline import performer_of
        from ..face.head_file import head_to_bytes
        from ..face.performer_file import load_performer, save_performer
        from ..face.take_file import take_to_bytes
        from ..io.video import open_clip
        from ..lines.capturing import capture_lines, learn_from_recording

        model, settings, file = self.load_model(), self.settings, folder / "learnt.performer"
        footage, notes = open_clip(self.clip, settings.sequence_rate, settings.lens_file), list[str]()
        performer, learnt = performer_of(settings, model), b""
        if performer is None and self.learnt:
            file.write_bytes(self.learnt)
            performer = load_performer(file, model)
        if performer is None:
            learning = portion(progress, 0, _LEARNING_SHARE)
            performer, notes = learn_from_recording(footage, self.lines, model, settings, self.texture, learning)
            save_performer(replace(performer, head=replace(performer.head, looks=None)), file)
            learnt, progress = file.read_bytes(), portion(progress, _LEARNING_SHARE, 1)
        captured = capture_lines(footage, self.wanted, model, settings, performer, progress, notes.append)
        if not (takes := list(map(take_to_bytes, captured))):
            raise InputError(self.clip, notes[-1])
        painted = head_to_bytes(performer.head) if self.texture.size and performer.head.looks else b""
        played = FootageTask(self.clip).run(folder, progress).footage
        return Captured(played, tuple(map(len, takes)), learnt, painted, data=b"".join(takes), warnings=notes)


@dataclass(frozen=True)
class Batched(Result):
    """Each file's outcome, and the path of its take."""

    outcomes: tuple[Outcome, ...]
    takes: tuple[Path, ...]


@dataclass(frozen=True)
class FolderTask(ModelTask[Batched]):
    """Saves a take in TAKES_FOLDER for each of a folder's videos, or else for each of its voice recordings."""

    source: Path
    capture: CaptureSettings
    speak: SpeakSettings
    scheduler: str = ""

    def run(self, folder: Path, progress: Progress) -> Batched:
        require_folder(self.source)
        if not (files := files_in(self.source, VIDEO_ENDINGS) or files_in(self.source, SOUND_ENDINGS)):
            raise InputError(self.source, "has no videos and no voice recordings")
        texts, takes = texts_in(self.source), self.source / TAKES_FOLDER
        entries = [
            self._entry(file, texts.get(file.stem.lower()), takes / f"{name_among(file, files)}.take") for file in files
        ]
        outcomes = run_entries(entries, takes / ".made", progress, self.scheduler)
        return Batched(tuple(outcomes), tuple(entry.outputs[0] for entry in entries))

    def _entry(self, file: Path, text: Path | None, target: Path) -> Entry:
        task: Task
        if file.suffix.lower() in VIDEO_ENDINGS:
            task = CaptureTask(file, replace(self.capture, text=str(text or "")), model=self.model)
            read = [self.model, self.capture.performer_file, self.capture.lens_file, self.capture.tracker_file]
        else:
            task, read = SpeakTask(file, replace(self.speak, text=str(text or ""))), [self.speak.expression]
        inputs = tuple(map(Path, filter(None, (file, text, *read))))
        return Entry(file.name, inputs, (target,), repr(task), partial(save_take_of, task, file, target))


def save_take_of(task: Task, file: Path, target: Path, running: list[subprocess.Popen]) -> str:
    """The `Work` of a task that gives a take."""
    job = Job(task, file)
    running.append(job.process)
    data = job.wait().data
    with replacing(target) as draft:
        draft.write_bytes(data)
    return ""
