"""PocketSphinx with its model of American English: phones with no text, a script's words, and alignment."""

import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from .decoder import Decoder, model_folder
from .decoder_main import Service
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
        importlib.import_module("pocketsphinx")
    except ImportError as error:
        missing = isinstance(error, ModuleNotFoundError)
        return f"the package pocketsphinx {'is not installed' if missing else f'does not load ({error})'}"
    return ""


def read_dictionary() -> str:
    return (model_folder() / "cmudict-en-us.dict").read_text(encoding="utf-8")


def _phone(name: str, first: int, stop: int, exact: bool) -> Phone:
    return Phone(name if name in VISEMES else SILENCE, first / STEPS_A_SECOND, stop / STEPS_A_SECOND, exact)


class Guesser:
    """Hears phones with no text. About a fifth of the b, p and m that it finds are not there."""

    def __init__(self, quick: bool) -> None:
        self._decoder = Decoder(_GUESSING | _QUICKLY if quick else _GUESSING)
        self._decoder.call(Service.expect_phones)

    def phones(self, voice: Voice, steps: range) -> list[Phone]:
        found = self._decoder.call(Service.segments, voice.pcm(steps))
        return [_phone(name, steps.start + first, steps.start + stop, False) for name, first, stop in found]


class _WordDecoder:
    def __init__(self, lexicon: Lexicon, options: Mapping[str, object]) -> None:
        self._decoder, self._known = Decoder(options), lexicon.phones.keys()
        self._decoder.call(Service.add_words, {word: list(ways) for word, ways in lexicon.phones.items()})

    def _heard(self, voice: Voice, steps: range) -> list[tuple[str, range]]:
        found = self._decoder.call(Service.segments, voice.pcm(steps))
        return [(word, steps[first:stop]) for word, first, stop in found if word in self._known]


class Transcriber(_WordDecoder):
    """Hears the words of some sentences, in any order but most readily in their own. It knows no others."""

    def __init__(self, lexicon: Lexicon, sentences: Sequence[Sequence[str]]) -> None:
        super().__init__(lexicon, _TRANSCRIBING)
        self._decoder.call(Service.expect_trigrams, "\n".join(" ".join(words) for words in sentences))

    def words(self, voice: Voice, steps: range) -> list[tuple[str, range]]:
        """Each word that is heard, with its steps."""
        return self._heard(voice, steps)


class Aligner(_WordDecoder):
    """Finds when each of some given words is said."""

    def __init__(self, lexicon: Lexicon) -> None:
        super().__init__(lexicon, _ALIGNING)

    def words(self, voice: Voice, steps: range, words: list[str]) -> list[range] | None:
        """The steps of each word, or None if no path through the sound has them all."""
        self._decoder.call(Service.expect_text, " ".join(words))
        found = [span for _, span in self._heard(voice, steps)]
        return found if len(found) == len(words) else None

    def part(self, voice: Voice, steps: range, words: list[str], expected: int) -> range:
        """Which run of the words is said in some steps. One that starts at `expected` is likelier. It may be empty."""
        count = len(words)
        arcs: list[tuple] = [(index + 1, index + 2, 1.0, word) for index, word in enumerate(words)]
        arcs += [(0, index + 2, 1.0 if index == expected else _JUMP, word) for index, word in enumerate(words)]
        arcs += [(index + 2, count + 2, 1.0) for index in range(count)]
        self._decoder.call(Service.expect_graph, count + 2, arcs)
        said = [word for word, _ in self._heard(voice, steps)]
        starts = [first for first in range(count) if words[first : first + len(said)] == said]
        first = min(starts, key=lambda first: (first < expected, abs(first - expected)), default=0)
        return range(first, first + len(said) * bool(starts))

    def phones(self, voice: Voice, steps: range, words: list[str]) -> Alignment | None:
        """As `words`, down to the phones. Memory grows with the steps times the words, so this is for sentences."""
        if (spans := self.words(voice, steps, words)) is None:
            return None
        found = self._decoder.call(Service.phones_of_words, voice.pcm(steps))
        said = [phones for word, phones in found if word in self._known]
        word_scores = [fmean(score / length for _, _, length, score in phones) for phones in said]
        scored = [each for phones in said for each in phones]
        if not (count := sum(length for _, _, length, _ in scored)):
            return None
        phones = [_phone(name, steps.start + at, steps.start + at + length, True) for name, at, length, _ in scored]
        return Alignment(spans, phones, sum(score for *_, score in scored) / count, word_scores)
