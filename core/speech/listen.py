"""From a recording and perhaps its text to timed phones and words."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from scipy.ndimage import binary_dilation, maximum_filter1d

from ..arrays import Array
from ..face.take import Word
from ..progress import Progress, silent
from .phones import SILENCE, Phone
from .pronounce import Lexicon, lexicon_for
from .recogniser import Aligner, Guesser, read_dictionary, why_no_recogniser
from .script import Passage
from .voice import STEP_SAMPLES, STEPS_A_SECOND, Voice

LEAST_SCORE = -32.0
"""Of an alignment. On 7 GRID clips their own words score -12 to -21, and those of another clip -37 to -52."""
# Round guesses:
_MARGIN_STEPS, _SUBTITLE_MARGIN_STEPS = 15, 50  # of quiet that the recogniser gets round speech
_LONGEST_STEPS, _SENTENCE_PAUSE_STEPS = 1500, 30  # decoded at once; a pause at which text is parted
_CLOSURE_STEPS = 4  # of silence beside speech, that may be a part of a b or a p
_HISS_DB, _VOWEL_DB = 3.0, 8.0  # a sibilant is so far above the band of vowels; a vowel so near the loudest step
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Speech:
    """phones: in order of time, without the silences. words: those of the text that were found.

    notes: what had to be guessed although a text was given, a line each.
    """

    voice: Voice
    phones: list[Phone]
    words: tuple[Word, ...] = ()
    notes: tuple[str, ...] = ()

    def earlier(self, seconds: float) -> "Speech":
        """The same speech a whole number of steps sooner; or later, if the seconds are below 0."""
        samples = round(seconds * STEPS_A_SECOND) * STEP_SAMPLES
        if not samples:
            return self
        voice = Voice(np.pad(self.voice.samples, (max(-samples, 0), 0))[max(samples, 0) :])
        words = tuple(Word(word.text, word.start - seconds, word.end - seconds) for word in self.words)
        return Speech(voice, [phone.later(-seconds) for phone in self.phones], words, self.notes)


def listen(voice: Voice, script: list[Passage], progress: Progress = silent) -> Speech:
    """The phones of a recording: aligned where the script fits it, and guessed from the sound elsewhere."""
    if cause := why_no_recogniser():
        return Speech(voice, _phones_by_loudness(voice), notes=(f"{cause}, so the mouth only follows the loudness",))
    phones: list[Phone] = []
    words: list[Word] = []
    notes: list[str] = []
    unknown = voice.sounding.copy()
    if script and unknown.any():
        said = [word for passage in script for token in passage.tokens for word in token.said]
        lexicon = lexicon_for(said, read_dictionary())
        aligner = Aligner(lexicon)
        for passage in _placed(script, voice):
            for steps, found, timed in _aligned(aligner, voice, passage):
                phones, words, unknown[steps.start : steps.stop] = phones + found, words + timed, False
                progress("Timing the words", steps.stop / voice.steps)
        notes += _notes(lexicon, len(words), sum(len(passage.tokens) for passage in script))
    if unknown.any():
        guesser, edged = Guesser(), binary_dilation(unknown, iterations=_CLOSURE_STEPS)
        for steps in _pieces(binary_dilation(unknown, iterations=_MARGIN_STEPS), voice):
            heard = guesser.phones(voice, steps)
            phones += [phone for phone in heard if edged[phone.steps].any()]
            progress("Listening", steps.stop / voice.steps)
    spoken = sorted((phone for phone in phones if phone.name != SILENCE), key=lambda phone: phone.start)
    return Speech(voice, spoken, tuple(words), tuple(notes))


def _pieces(flags: Array, voice: Voice) -> Iterator[range]:
    """The runs of True, with long ones cut where they are quietest."""
    for start, stop in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist():
        first = start
        while stop - first > _LONGEST_STEPS:
            half = first + _LONGEST_STEPS // 2
            cut = half + int(voice.bands[half : min(first + _LONGEST_STEPS, stop - _MARGIN_STEPS)].max(axis=1).argmin())
            yield range(first, cut)
            first = cut
        if stop - first >= _MARGIN_STEPS:
            yield range(first, stop)


def _placed(script: list[Passage], voice: Voice) -> list[Passage]:
    """Subtitles that all lie past the sound's end count from another zero, as from 01:00:00, so their times go."""
    if all(passage.seconds and passage.seconds[0] >= voice.seconds for passage in script):
        return [Passage(tuple(token for passage in script for token in passage.tokens))]
    return script


def _aligned(aligner: Aligner, voice: Voice, passage: Passage) -> Iterator[tuple[range, list[Phone], list[Word]]]:
    """The steps, phones and words of each sentence of a passage that fits the sound."""
    steps = range(voice.steps)
    if passage.seconds:
        first, last = (round(each * STEPS_A_SECOND) for each in passage.seconds)
        steps = steps[max(first - _SUBTITLE_MARGIN_STEPS, 0) : last + _SUBTITLE_MARGIN_STEPS]
    if not voice.sounding[steps.start : steps.stop].any():
        return
    owners, said = zip(*((n, word) for n, token in enumerate(passage.tokens) for word in token.said), strict=True)
    sentences = [(steps, slice(None))]
    if len(steps) > _LONGEST_STEPS:
        spans = aligner.words(voice, steps, list(said))
        sentences = list(_sentences(spans, owners, steps)) if spans else []
    for part, words in sentences:
        found = aligner.phones(voice, part, list(said[words]))
        if found and found.score >= LEAST_SCORE:
            timed = []
            for owner, pairs in groupby(zip(owners[words], found.words, strict=True), lambda pair: pair[0]):
                own = [span for _, span in pairs]
                start, end = own[0].start / STEPS_A_SECOND, own[-1].stop / STEPS_A_SECOND
                timed.append(Word(passage.tokens[owner].written, start, end))
            yield _spoken_part(part, found.words), found.phones, timed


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


def _notes(lexicon: Lexicon, found: int, written: int) -> Iterator[str]:
    if not found:
        yield "the text does not fit the sound, so the phones were guessed from the sound"
        return
    if found < written:
        yield f"{written - found} of the text's {written} words do not fit the sound; the phones there were guessed"
    if lexicon.foreign:
        yield "the text does not seem to be English, so its pronunciation was guessed"
    elif lexicon.guessed:
        more = f" and {len(lexicon.guessed) - _MOST_NAMED} more" * (len(lexicon.guessed) > _MOST_NAMED)
        yield f"the pronunciation of {', '.join(lexicon.guessed[:_MOST_NAMED])}{more} was guessed"


def _phones_by_loudness(voice: Voice) -> list[Phone]:
    """With no recogniser: a vowel where the sound is near its loudest, s where it hisses, and else d."""
    vowels, hiss = voice.bands.T
    loud = vowels > maximum_filter1d(vowels, 2 * _MARGIN_STEPS) - _VOWEL_DB
    kinds = np.select([~voice.sounding, hiss > vowels + _HISS_DB, loud], [SILENCE, "S", "AH"], "D")
    phones, first = [], 0
    for name, run in groupby(kinds.tolist()):
        stop = first + len(list(run))
        phones += [Phone(name, first / STEPS_A_SECOND, stop / STEPS_A_SECOND)] * (name != SILENCE)
        first = stop
    return phones
