"""Fitting a text to a recording, sentence by sentence, where the two may differ."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation

from ..arrays import Array
from ..face.take import Word
from .phones import Phone
from .recogniser import Aligner
from .script import Passage
from .voice import STEPS_A_SECOND, Voice

LEAST_SCORE = -32.0
"""Of an alignment. GRID clips score -12 to -21 with their own words, and about -30 under noise that is 10 dB weaker.
With another clip's words six of seven score below -45, and one that shares two of them -28."""
# Round guesses:
_MARGIN_STEPS, _SUBTITLE_MARGIN_STEPS = 15, 50  # of quiet that the recogniser gets round speech
_LONGEST_STEPS, _SENTENCE_PAUSE_STEPS = 1500, 30  # decoded at once; a pause at which text is parted
_WORDS_BACK, _WORDS_AHEAD = 40, 300  # of the text, in which a phrase is looked up
_LEAST_RUN, _LEAST_LOOKED_UP_SCORE = 3, -25.0  # stricter, as some of so many words are bound to sound like it


class Sentence(NamedTuple):
    """The steps that some of the text accounts for, with its phones and words."""

    steps: range
    phones: list[Phone]
    words: list[Word]


def pieces(flags: Array, voice: Voice) -> Iterator[range]:
    """The runs of True in `flags` (steps,) with a margin, and long ones cut where they are quietest."""
    flags = binary_dilation(flags, iterations=_MARGIN_STEPS)
    for start, stop in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist():
        first = start
        while stop - first > _LONGEST_STEPS:
            half = first + _LONGEST_STEPS // 2
            cut = half + int(voice.bands[half : min(first + _LONGEST_STEPS, stop - _MARGIN_STEPS)].max(axis=1).argmin())
            yield range(first, cut)
            first = cut
        if stop - first >= _MARGIN_STEPS:
            yield range(first, stop)


def aligned(aligner: Aligner, voice: Voice, passage: Passage) -> list[Sentence]:
    """The sentences of a passage that fit the sound. Where it does not fit as a whole, each phrase is looked up."""
    steps = range(voice.steps)
    if passage.seconds:
        first, last = (round(each * STEPS_A_SECOND) for each in passage.seconds)
        steps = steps[max(first - _SUBTITLE_MARGIN_STEPS, 0) : last + _SUBTITLE_MARGIN_STEPS]
    if not voice.sounding[steps.start : steps.stop].any():
        return []
    owners, said = zip(*((n, word) for n, token in enumerate(passage.tokens) for word in token.said), strict=True)

    def timed(part: range, words: slice, least: float = LEAST_SCORE) -> Sentence | None:
        found = aligner.phones(voice, part, list(said[words]))
        if found is None or found.score < least:
            return None
        written = []
        for owner, pairs in groupby(zip(owners[words], found.words, strict=True), lambda pair: pair[0]):
            own = [span for _, span in pairs]
            written.append(
                Word(passage.tokens[owner].written, own[0].start / STEPS_A_SECOND, own[-1].stop / STEPS_A_SECOND)
            )
        return Sentence(_spoken_part(part, found.words), found.phones, written)

    parts = [(steps, slice(None))]
    if len(steps) > _LONGEST_STEPS:
        spans = aligner.words(voice, steps, list(said))
        parts = list(_sentences(spans, owners, steps)) if spans else []
    whole = [timed(*part) for part in parts]
    if whole and all(whole):
        return list(filter(None, whole))
    looked_up, expected, inside = [], 0, np.zeros(voice.steps, bool)
    inside[steps.start : steps.stop] = True
    for part in pieces(voice.sounding & inside, voice):
        back = max(expected - _WORDS_BACK, 0)
        run = aligner.part(voice, part, list(said[back : expected + _WORDS_AHEAD]), expected - back)
        words, follows = slice(back + run.start, back + run.stop), back + run.start == expected > 0
        if len(run) >= (1 if follows else _LEAST_RUN) and (
            found := timed(part, words, LEAST_SCORE if follows else _LEAST_LOOKED_UP_SCORE)
        ):
            looked_up.append(found)
            expected = words.stop
    return max(list(filter(None, whole)), looked_up, key=lambda each: sum(len(one.words) for one in each))


def _spoken_part(steps: range, words: list[range]) -> range:
    """Sound that lies far from the first and the last word is not theirs, as where the text starts late."""
    return range(
        max(words[0].start - _SUBTITLE_MARGIN_STEPS, steps.start),
        min(words[-1].stop + _SUBTITLE_MARGIN_STEPS, steps.stop),
    )


def _sentences(spans: list[range], owners: tuple[int, ...], steps: range) -> Iterator[tuple[range, slice]]:
    """Part timed words at their pauses, or else before they grow too long: each part's steps, and its words."""
    cuts = [0]
    for index in range(1, len(spans)):
        pause, length = spans[index].start - spans[index - 1].stop, spans[index].stop - spans[cuts[-1]].start
        if owners[index] != owners[index - 1] and (pause >= _SENTENCE_PAUSE_STEPS or length > _LONGEST_STEPS):
            cuts.append(index)
    ends = [steps.start, *((spans[cut - 1].stop + spans[cut].start) // 2 for cut in cuts[1:]), steps.stop]
    for (first, stop), (low, high) in zip(pairwise([*cuts, len(spans)]), pairwise(ends), strict=True):
        yield _spoken_part(range(low, high), spans[first:stop]), slice(first, stop)
