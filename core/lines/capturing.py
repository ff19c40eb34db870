"""Capturing the lines of a recording, all against one performer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..capture.pipeline import capture_start
from ..errors import InputError
from ..face.performer import Performer
from ..face.take import Take, Word
from ..heads.learn_performer import learn_from_clips
from ..io.video import Clip, part_of
from ..progress import Progress, portion, silent
from ..settings import CaptureSettings, TextureSettings
from ..speech.listen import listen
from ..speech.script import read_script, spoken_tokens
from ..speech.take_sound import seconds_of, sound_of
from ..speech.voice import read_voice
from ..tensor.model import FaceModel
from .line import Line

_MOST_SAMPLES, _SAMPLE_SECONDS = 6, 2.0  # of a recording, that its performer is learnt from; round guesses
_SHORTEST_SHARE_SECONDS = 6.0  # of the recording, for which one sample stands


def learn_from_recording(
    footage: Clip,
    lines: Sequence[Line],
    model: FaceModel,
    settings: CaptureSettings,
    texture: TextureSettings,
    progress: Progress = silent,
) -> tuple[Performer, list[str]]:
    """The performer, from samples all along a whole clip's lines, and warnings."""
    samples = [part_of(footage, start, start + _SAMPLE_SECONDS) for start in sample_starts(lines, footage)]
    settings = replace(settings, use_sound="never", text="")
    performer, notes = learn_from_clips(samples, footage.path.stem, model, settings, texture, progress)
    return performer, list(dict.fromkeys(notes))


def sample_starts(lines: Sequence[Line], footage: Clip) -> list[float]:
    """In each share of the lines, the moment before the one that follows the longest pause.

    An actor who is about to speak faces the camera, and is likelier to be at rest than at any other time.
    """
    lasts = footage.length / footage.rate or math.inf
    lines = sorted((line for line in lines if line.start < lasts), key=lambda line: line.start)
    if not lines:
        return [0.0]
    pauses = np.array([lines[0].start, *(after.start - before.end for before, after in pairwise(lines))])
    count = np.clip((lines[-1].end - lines[0].start) // _SHORTEST_SHARE_SECONDS, 1, min(_MOST_SAMPLES, len(lines)))
    chosen = [share[pauses[share].argmax()] for share in np.array_split(np.arange(len(lines)), int(count))]
    return [max(lines[index].start - _SAMPLE_SECONDS / 2, 0.0) for index in chosen]


def capture_lines(
    footage: Clip,
    lines: Sequence[Line],
    model: FaceModel,
    settings: CaptureSettings,
    performer: Performer,
    progress: Progress = silent,
    warn: Callable[[str], None] = lambda line: None,
) -> Iterator[Take]:
    """The take of each line of a whole clip, under its name. One that cannot be captured is left out with a warning."""
    ends = np.cumsum([0, *(line.end - line.start for line in lines)])
    for line, shares in zip(lines, pairwise(ends / ends[-1]), strict=True):
        text = " ".join(token.written for token in spoken_tokens(line.text))
        own = replace(settings, text=f"{text}\n" if text else "", rest_frame=None)
        try:
            part = part_of(footage, line.start, line.end)
            take = capture_start(
                part, math.inf, model, own, _of_line(line, portion(progress, *shares)), None, performer
            )
        except InputError as error:
            warn(f"{line.name}: is left out, as {error.cause}")
            continue
        warnings = tuple(each.replace(str(footage.path), line.name, 1) for each in take.warnings)
        words = take.words or (_timed_words(take, own.text) if own.text else ())
        yield replace(take, name=line.name, warnings=warnings, words=words)


def _of_line(line: Line, progress: Progress) -> Progress:
    return lambda stage, done: progress(f"Capturing {line.name}", done)


def _timed_words(take: Take, text: str) -> tuple[Word, ...]:
    """By the sound alone, for a take whose lips were not taken from it."""
    sound = sound_of(take)
    return listen(read_voice(sound, seconds_of(take)), read_script(text), quick=True).words if sound else ()
