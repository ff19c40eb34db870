"""PocketSphinx with its model of American English: phones with no text, a script's words, and alignment."""

import importlib
import os
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, chdir, nullcontext
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from types import ModuleType
from typing import Any

from .phones import SILENCE, VISEMES, Phone
from .pronounce import Lexicon
from .voice import STEPS_A_SECOND, Voice

_GUESSING = {"lw": 2.0, "pip": 0.03}
"""A cost for each phone, in place of a model of their order: on 13 GRID clips as good, in half the time."""
_QUICKLY = {"ds": 2}
"""Scores for every other step only. That saves a third of the time, and misses more b, p and m."""
_ALIGNING = {"bestpath": False, "beam": 1e-80, "wbeam": 1e-60, "pbeam": 1e-80}
"""Wide beams, which cost little with one text, so that a misread word does not lose the rest."""
_TRANSCRIBING = {"fwdflat": False}  # one pass is enough for so few words
_JUMP = 1e-3  # the chance that a phrase starts elsewhere in the text than where the last one ended; a round guess


@dataclass(frozen=True)
class Alignment:
    """The steps of each word, all their phones, and the mean log likelihood of a step beside the best rival's.

    word_scores: that mean for each word.
    """

    words: list[range]
    phones: list[Phone]
    score: float
    word_scores: list[float]


def why_no_recogniser() -> str:
    """Load PocketSphinx. What stands in the way, or "" if nothing does."""
    try:
        _pocketsphinx()
    except ImportError as error:
        missing = isinstance(error, ModuleNotFoundError)
        return f"the package pocketsphinx {'is not installed' if missing else f'does not load ({error})'}"
    return ""


def _pocketsphinx() -> ModuleType:
    """Debian's Blender loads an older one with FFmpeg, whose functions would take the place of this one's."""
    with ExitStack() as stack:
        if sys.platform == "linux":
            stack.callback(sys.setdlopenflags, flags := sys.getdlopenflags())
            sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        return importlib.import_module("pocketsphinx")


def _model_folder() -> Path:
    return Path(_pocketsphinx().__file__ or "").with_name("model") / "en-us"


def read_dictionary() -> str:
    return (_model_folder() / "cmudict-en-us.dict").read_text(encoding="utf-8")


def _decoder(options: dict[str, Any]) -> Any:  # noqa: ANN401
    """A decoder with no search yet. Windows may misread a path beyond ASCII, so that is made relative."""
    folder, make = _model_folder(), _pocketsphinx().Decoder
    plain = str(folder).isascii()
    model = str(folder / "en-us") if plain else "en-us"
    with nullcontext() if plain else chdir(folder):
        return make(hmm=model, lm=None, dict=None, loglevel="FATAL", **options)


def _decode(decoder: Any, samples: bytes) -> None:  # noqa: ANN401
    decoder.start_utt()
    decoder.process_raw(samples, full_utt=True)
    decoder.end_utt()


def _phone(name: str, first: int, stop: int, exact: bool) -> Phone:
    return Phone(name if name in VISEMES else SILENCE, first / STEPS_A_SECOND, stop / STEPS_A_SECOND, exact)


class Guesser:
    """Hears phones with no text. About a fifth of the b, p and m that it finds are not there."""

    def __init__(self, quick: bool) -> None:
        self._decoder = _decoder(_GUESSING | _QUICKLY if quick else _GUESSING)
        self._decoder.add_allphone_file("phones", None)
        self._decoder.activate_search("phones")

    def phones(self, voice: Voice, steps: range) -> list[Phone]:
        _decode(self._decoder, voice.pcm(steps))
        found = self._decoder.seg() or ()
        return [
            _phone(each.word, steps.start + each.start_frame, steps.start + each.end_frame + 1, False) for each in found
        ]


def _teach(decoder: Any, lexicon: Lexicon) -> None:  # noqa: ANN401
    for word, ways in lexicon.phones.items():
        for number, phones in enumerate(ways, 1):
            decoder.add_word(f"{word}({number})" if number > 1 else word, phones, False)


class Transcriber:
    """Hears the words of some sentences, in any order but most readily in their own. It knows no others."""

    def __init__(self, lexicon: Lexicon, sentences: Sequence[Sequence[str]]) -> None:
        self._decoder, self._known = _decoder(_TRANSCRIBING), lexicon.phones.keys()
        _teach(self._decoder, lexicon)
        text = "\n".join(" ".join(words) for words in sentences)
        trigrams = importlib.import_module(f"{_pocketsphinx().__name__}.lm").ArpaBoLM(text=text, add_start=True)
        trigrams.compute()
        with tempfile.TemporaryDirectory() as folder, chdir(folder):  # as in `_decoder`
            with Path("script.lm").open("w", encoding="ascii") as file:
                trigrams.write(file)
            self._decoder.add_lm_file("script", "script.lm")
        self._decoder.activate_search("script")

    def words(self, voice: Voice, steps: range) -> list[tuple[str, range]]:
        """Each word that is heard, with its steps."""
        _decode(self._decoder, voice.pcm(steps))
        found = ((each.word.partition("(")[0], each) for each in self._decoder.seg() or ())
        return [(word, steps[each.start_frame : each.end_frame + 1]) for word, each in found if word in self._known]


class Aligner:
    """Finds when each of some given words is said."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._decoder, self._known = _decoder(_ALIGNING), lexicon.phones.keys()
        _teach(self._decoder, lexicon)

    def _is_word(self, name: str) -> bool:
        return name.partition("(")[0] in self._known

    def words(self, voice: Voice, steps: range, words: list[str]) -> list[range] | None:
        """The steps of each word, or None if no path through the sound has them all."""
        self._decoder.set_align_text(" ".join(words))
        _decode(self._decoder, voice.pcm(steps))
        found = [
            steps[each.start_frame : each.end_frame + 1]
            for each in self._decoder.seg() or ()
            if self._is_word(each.word)
        ]
        return found if len(found) == len(words) else None

    def part(self, voice: Voice, steps: range, words: list[str], expected: int) -> range:
        """Which run of the words is said in some steps. One that starts at `expected` is likelier. It may be empty."""
        count = len(words)
        arcs = [(index + 1, index + 2, 1.0, word) for index, word in enumerate(words)]
        arcs += [(0, index + 2, 1.0 if index == expected else _JUMP, word) for index, word in enumerate(words)]
        arcs += [(index + 2, count + 2, 1.0) for index in range(count)]  # type: ignore[misc]
        self._decoder.add_fsg("part", self._decoder.create_fsg("part", 0, count + 2, arcs))
        self._decoder.activate_search("part")
        _decode(self._decoder, voice.pcm(steps))
        said = [each.word.partition("(")[0] for each in self._decoder.seg() or () if self._is_word(each.word)]
        starts = [first for first in range(count) if words[first : first + len(said)] == said]
        first = min(starts, key=lambda first: (first < expected, abs(first - expected)), default=0)
        return range(first, first + len(said) * bool(starts))

    def phones(self, voice: Voice, steps: range, words: list[str]) -> Alignment | None:
        """As `words`, down to the phones. Memory grows with the steps times the words, so this is for sentences."""
        if (spans := self.words(voice, steps, words)) is None:
            return None
        try:
            self._decoder.set_alignment()
            _decode(self._decoder, voice.pcm(steps))
        except RuntimeError:
            return None
        phones, word_scores, score, count = [], [], 0, 0
        for word in self._decoder.get_alignment():
            if not self._is_word(word.name):
                continue
            word_scores.append(fmean(each.score / each.duration for each in word))
            for each in word:
                first = steps.start + each.start
                phones.append(_phone(each.name, first, first + each.duration, True))
                score, count = score + each.score, count + each.duration
        return Alignment(spans, phones, score / count, word_scores) if count else None
