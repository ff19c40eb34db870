"""Splitting a recording into named lines, by its sound alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, listed
from ..io.sound import Sound
from ..io.video import Clip
from ..progress import Progress, silent
from ..settings import MAX_SPLIT_MINUTES, SplitSettings
from ..speech.channels import choice_notes, find_voice
from ..speech.recogniser import why_no_recogniser
from ..speech.voice import STEPS_A_SECOND, Voice, read_voice
from .line import Line, Names, Split, safe_name
from .matching import Heard, Words, match_lines
from .phrases import phrases_of
from .script import Scripted, read_lines

AIR_SECONDS = 0.1
"""Kept before and after the speech of a line: about the time that the mouth takes to open or to close."""


def split_lines(footage: Clip, settings: SplitSettings, progress: Progress = silent) -> Split:
    """The lines of a clip, or of a part of one. Their seconds are those of the whole file."""
    script = read_lines(Path(settings.script)) if settings.script else []
    spoken = [line for line in script if line.words]
    if spoken and (cause := why_no_recogniser()):
        raise InputError(settings.script, f"cannot be matched to the sound, as {cause}")
    progress("Reading the sound", 0)
    voice, notes = _voice_of(footage)
    phrases = phrases_of(voice)
    heard = match_lines(voice, phrases, spoken, progress) if spoken else [Heard(steps) for steps in phrases]
    heard = _joined(heard, round(settings.pause * STEPS_A_SECOND))
    names = Names(line.name for line in script)
    lines = list(_named(heard, _with_air(heard, voice, footage.start), spoken, names))
    doubtful = [line.name for line, each in zip(lines, heard, strict=True) if each.doubtful]
    if doubtful:
        notes += (f"listen to {listed(doubtful)}, where a word may differ from the script",)
    unmatched = tuple(line.name for line in lines if spoken and not line.try_of)
    lines += _reactions(footage, script, settings, names)
    if not lines:
        cause = "has no sound to find lines by" if footage.sound_start is None else "no speech was heard in it"
        raise InputError(footage.path, cause)
    said = {line.try_of for line in lines}
    unsaid = tuple(line.name for line in script if line.name not in said)
    lines.sort(key=lambda line: line.start)
    return Split(tuple(lines), unsaid, unmatched, tuple(f"{footage.path}: {note}" for note in notes))


def _voice_of(footage: Clip) -> tuple[Voice, tuple[str, ...]]:
    limit = 60 * MAX_SPLIT_MINUTES
    seconds = min(footage.length / footage.rate or math.inf, footage.end - footage.start)
    too_long = InputError(footage.path, f"lasts longer than the limit of {MAX_SPLIT_MINUTES} minutes; split a part")
    if limit < seconds < math.inf:
        raise too_long
    if footage.sound_start is None:
        return Voice.silent(), ()
    seconds = min(footage.end - footage.start, limit + 1)
    sound = find_voice(Sound(footage.path, footage.sound_start), seconds)
    voice = read_voice(sound, seconds)
    if voice.seconds > limit:
        raise too_long
    return voice, choice_notes(sound)


def _joined(heard: Sequence[Heard], pause: int) -> list[Heard]:
    """With the phrases that are no line of a script joined across pauses of fewer steps."""
    joined: list[Heard] = []
    for each in heard:
        if joined and not (each.words or joined[-1].words) and each.steps.start - joined[-1].steps.stop < pause:
            joined[-1] = Heard(range(joined[-1].steps.start, each.steps.stop))
        else:
            joined.append(each)
    return joined


def _with_air(heard: Sequence[Heard], voice: Voice, zero: float) -> Iterator[tuple[float, float]]:
    for each in heard:
        start = max(each.steps.start / STEPS_A_SECOND - AIR_SECONDS, 0)
        end = min(each.steps.stop / STEPS_A_SECOND + AIR_SECONDS, voice.seconds)
        yield zero + start, zero + end


def _named(
    heard: Sequence[Heard], seconds: Iterator[tuple[float, float]], script: Sequence[Scripted], names: Names
) -> Iterator[Line]:
    """Of lines with the same words, a try is the last one again, or else the next that is still to be said."""
    places: dict[Words, list[int]] = defaultdict(list)
    for place, line in enumerate(script):
        places[line.words].append(place)
    tries, last, others = Counter[int](), -1, 0
    for each, (start, end) in zip(heard, seconds, strict=True):
        if not each.words:
            others += 1
            yield Line(names.claim(f"{'unmatched' if script else 'line'}_{others:03}"), start, end)
            continue
        unsaid = [place for place in places[each.words] if not tries[place]]
        again = last in places[each.words] and last + 1 not in unsaid
        ahead = {place: (place - last) % len(script) for place in unsaid or places[each.words]}
        last = last if again else min(ahead, key=ahead.__getitem__)
        tries[last] += 1
        line = script[last]
        name = line.name if tries[last] == 1 else names.claim(line.name)
        yield Line(name, start, end, line.text, line.name, tries[last])


def _reactions(footage: Clip, script: Sequence[Scripted], settings: SplitSettings, names: Names) -> Iterator[Line]:
    """What the user has marked, and subtitles that have no words, such as [nods]."""
    for line in script:
        if line.seconds and not line.words and footage.start <= line.seconds[0] < min(footage.end, line.seconds[1]):
            yield Line(line.name, *line.seconds, try_of=line.name)
    wordless = {line.name for line in script if not (line.words or line.seconds)}
    for number, (start, end, given) in enumerate(settings.keep, 1):
        kept = Line(safe_name(given or f"reaction_{number:03}"), start, end)
        yield replace(kept, try_of=kept.name) if kept.name in wordless else replace(kept, name=names.claim(kept.name))
        wordless.discard(kept.name)
