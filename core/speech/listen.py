"""From a recording and perhaps its text to timed phones and words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.ndimage import binary_dilation, maximum_filter1d

from ..errors import listed
from ..face.take import Word
from ..progress import Progress, silent
from .alignment import aligned, pieces
from .phones import ROUNDED, SILENCE, Phone
from .pronounce import Lexicon, lexicon_for
from .recogniser import Aligner, Guesser, read_dictionary, why_no_recogniser
from .script import Passage
from .voice import STEP_SAMPLES, STEPS_A_SECOND, Voice

# Round guesses:
_CLOSURE_STEPS = 4  # of silence beside speech, that may be a part of a b or a p
_HISS_DB, _VOWEL_DB = 3.0, 8.0  # a sibilant is so far above the band of vowels; a vowel so near the loudest step
_SYLLABLE_STEPS = 30
_HELD_SECONDS, _HELD_DB = 0.2, 15.0  # a held vowel lasts so long, and is so near the recording's loudest step

_OPEN_BAND_HZ, _CLOSE_BAND_HZ = (600, 1600), (100, 500)
"""The first formant of an open mouth, and of a nearly shut one. In the GRID clips the second band is louder on every
r, l, m, n, w, ee and oo, by 3 dB or more."""
_OPEN_VOWELS = frozenset(("AA", "AE", "AO", "AW", "AY", "EH", "OW", "OY"))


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


def listen(voice: Voice, script: list[Passage], progress: Progress = silent, quick: bool = False) -> Speech:
    """The phones of a recording: aligned where the script fits it, and guessed from the sound elsewhere.

    quick: guess less well, and not from the loudness alone, as there is a picture too.
    """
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
        for passage in script:
            progress("Timing the words", words[-1].end / voice.seconds if words else 0)
            for sentence in aligned(aligner, voice, passage):
                phones += sentence.phones
                words += sentence.words
                unknown[sentence.steps.start : sentence.steps.stop] = False
        notes += _notes(lexicon, len(words), sum(len(passage.tokens) for passage in script))
    if unknown.any():
        guesser, edged = Guesser(quick), binary_dilation(unknown, iterations=_CLOSURE_STEPS)
        for steps in pieces(unknown, voice):
            heard = guesser.phones(voice, steps)
            phones += [phone for phone in heard if edged[phone.steps].any()]
            progress("Listening", steps.stop / voice.steps)
    spoken = sorted((phone for phone in phones if phone.name != SILENCE), key=lambda phone: phone.start)
    if not spoken and not quick and voice.sounding.any():
        note = "no speech was recognised in it, so the mouth only follows the loudness"
        return Speech(voice, _phones_by_loudness(voice), notes=(note,))
    return Speech(voice, _with_held_vowels(spoken, voice), tuple(words), tuple(notes))


def _with_held_vowels(phones: list[Phone], voice: Voice) -> list[Phone]:
    """The recogniser knows no held vowel, and guesses an r or an ng. One that sounds open becomes ah, or aw."""
    loudest = voice.bands[:, 0].max(initial=-np.inf)

    def is_open(phone: Phone) -> bool:
        if phone.exact or phone.name in _OPEN_VOWELS or phone.end - phone.start < _HELD_SECONDS:
            return False
        vowel, hiss = np.median(voice.bands[phone.steps], axis=0)
        own = Voice(voice.samples[phone.steps.start * STEP_SAMPLES : phone.steps.stop * STEP_SAMPLES])
        opened, close = np.median(own.decibels(_OPEN_BAND_HZ, _CLOSE_BAND_HZ), axis=0)
        return bool(vowel > max(loudest - _HELD_DB, hiss) and opened > close)

    return [replace(each, name="AO" if each.name in ROUNDED else "AA") if is_open(each) else each for each in phones]


def _notes(lexicon: Lexicon, found: int, written: int) -> Iterator[str]:
    if not found:
        yield "the text does not fit the sound, so the phones were guessed from the sound"
        return
    if found < written:
        yield f"{written - found} of the text's {written} words were not heard; any other speech was guessed"
    if lexicon.foreign:
        yield "the text does not seem to be English, so its pronunciation was guessed"
    elif lexicon.guessed:
        yield f"the pronunciation of {listed(lexicon.guessed)} was guessed"


def _phones_by_loudness(voice: Voice) -> list[Phone]:
    """With no recogniser: a vowel where the sound is near its loudest, s where it hisses, and else d."""
    vowels, hiss = voice.bands.T
    loud = vowels > maximum_filter1d(vowels, _SYLLABLE_STEPS) - _VOWEL_DB
    kinds = np.select([~voice.sounding, hiss > vowels + _HISS_DB, loud], [SILENCE, "S", "AH"], "D")
    phones, first = [], 0
    for name, run in groupby(kinds.tolist()):
        stop = first + len(list(run))
        phones += [Phone(name, first / STEPS_A_SECOND, stop / STEPS_A_SECOND)] * (name != SILENCE)
        first = stop
    return phones
