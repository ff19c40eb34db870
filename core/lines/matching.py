"""Which of a script's lines each stretch of speech is.

Every phrase is transcribed with a language model of the script. Dynamic programming then joins neighbouring phrases
into the lines that account for the most words, so a line may hold a pause and a false start is left over. The
transcriber hears the script's words in any speech, so each match must also pass a forced alignment.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise

from ..progress import Progress, portion, reporting
from ..speech.alignment import LEAST_SCORE
from ..speech.pronounce import lexicon_for
from ..speech.recogniser import Aligner, Transcriber, read_dictionary
from ..speech.voice import STEPS_A_SECOND, Voice
from .script import Scripted

_DOUBTFUL_WORD_SCORE, _WRONG_WORD_SCORE = -50.0, -60.0
"""Of one word's alignment. In seven GRID clips, clean and under noise 15 dB weaker, the worst word of the right line
scores -17 to -49, and that of another line under -60 in nine cases of ten."""
# Round guesses:
_WRONG_WORD_SHARE = 0.15  # of a line's words, that may be misread
_LEAST_LIKENESS = 0.7  # twice the words in common, over the words of both
_MARGIN_STEPS, _LONGEST_PAUSE_STEPS = 20, 300  # of quiet that the recogniser gets round speech; inside a line
_UNHEARD_STEPS = 5  # that a word may reach past its sound; the aligner draws a first b far into the silence
_PAUSE_COST = 0.1  # in words for each second: of two readings, that with its pauses between the lines wins
_CANDIDATES = 5  # the lines with the most words in common, that are compared in order
_TRANSCRIBING_SHARE = 0.5  # of the progress bar

Words = tuple[str, ...]


@dataclass(frozen=True)
class Heard:
    """Some steps of speech, and the script's words for them, if any. doubtful: one may be another word."""

    steps: range
    words: Words = ()
    doubtful: bool = False


def match_lines(voice: Voice, phrases: Sequence[range], script: Sequence[Scripted], progress: Progress) -> list[Heard]:
    """All the speech in the order of time: each try of a line, and each phrase that is left over."""
    texts = list(dict.fromkeys(line.words for line in script if line.words))
    lexicon = lexicon_for([word for text in texts for word in text], read_dictionary())
    transcriber, aligner, index = Transcriber(lexicon, texts), Aligner(lexicon), _Index(texts)
    pieces: list[Heard] = []
    for phrase in reporting(phrases, len(phrases), "Listening", portion(progress, 0, _TRANSCRIBING_SHARE)):
        pieces += index.parted(phrase, transcriber.words(voice, _widened(phrase, voice)))
    found: list[Heard] = []
    runs = _best_runs(pieces, index)
    for run, text in reporting(runs, len(runs), "Matching the lines", portion(progress, _TRANSCRIBING_SHARE, 1)):
        steps = range(run[0].steps.start, run[-1].steps.stop)
        line = _checked(aligner, voice, steps, text, lexicon.foreign) if text else None
        found += [line] if line else [Heard(piece.steps) for piece in run]
    return found


class _Index:
    """A script's texts, by the words that they have, start with and end with."""

    def __init__(self, texts: Sequence[Words]) -> None:
        self.longest = max(map(len, texts))
        self._openings, self._endings = {text[:2] for text in texts}, {text[-2:] for text in texts}
        self._having: dict[str, list[Words]] = defaultdict(list)
        for text in texts:
            for word in dict.fromkeys(text):
                self._having[word].append(text)

    def parted(self, phrase: range, heard: list[tuple[str, range]]) -> Iterator[Heard]:
        """A phrase, cut wherever one line seems to run into the next with no pause."""
        words = tuple(word for word, _ in heard)
        cuts = [
            cut
            for cut in range(2, len(words) - 1)
            if words[cut - 2 : cut] in self._endings and words[cut : cut + 2] in self._openings
        ]
        ends = [phrase.start, *(heard[cut][1].start for cut in cuts), phrase.stop]
        for (first, stop), (low, high) in zip(pairwise([0, *cuts, len(words)]), pairwise(ends), strict=True):
            yield Heard(range(low, high), words[first:stop])

    def likest(self, words: Words) -> tuple[float, Words]:
        """The text that is most like these words, after the words that agree less those that do not."""
        shared = Counter(text for word in dict.fromkeys(words) for text in self._having[word])
        best: tuple[float, Words] = (0.0, ())
        for text in sorted(shared, key=lambda text: -shared[text] / (len(text) + len(words)))[:_CANDIDATES]:
            likeness, total = SequenceMatcher(None, words, text, autojunk=False).ratio(), len(words) + len(text)
            if likeness >= _LEAST_LIKENESS:
                best = max(best, (total * (likeness / 2 - (1 - likeness)), text))
        return best


def _best_runs(pieces: list[Heard], index: _Index) -> list[tuple[list[Heard], Words]]:
    """The pieces in runs, each with its text or none, so that the most words agree."""
    best: list[tuple[float, int, Words]] = [(0.0, 0, ())]  # up to each piece: the gain, its last run's start and text
    for stop in range(1, len(pieces) + 1):
        choice, words, paused = (best[-1][0], stop - 1, Words()), Words(), 0
        for first in reversed(range(stop)):
            pause = pieces[first + 1].steps.start - pieces[first].steps.stop if first + 1 < stop else 0
            words, paused = pieces[first].words + words, paused + pause
            if pause > _LONGEST_PAUSE_STEPS or len(words) > 2 * index.longest:
                break
            gain, text = index.likest(words)
            gain += best[first][0] - _PAUSE_COST * paused / STEPS_A_SECOND
            if text and gain > choice[0]:
                choice = (gain, first, text)
        best.append(choice)
    runs, stop = [], len(pieces)
    while stop:
        _, first, text = best[stop]
        runs.append((pieces[first:stop], text))
        stop = first
    return runs[::-1]


def _checked(aligner: Aligner, voice: Voice, steps: range, text: Words, foreign: bool) -> Heard | None:
    """A line from its first word to its last, if the sound bears it out. Scores say nothing of another language."""
    if foreign:
        return Heard(steps, text, doubtful=True)
    found = aligner.phones(voice, _widened(steps, voice), list(text))
    if found is None or found.score < LEAST_SCORE:
        return None
    if sum(score < _WRONG_WORD_SCORE for score in found.word_scores) > _WRONG_WORD_SHARE * len(text):
        return None
    spoken = range(
        max(found.words[0].start, steps.start - _UNHEARD_STEPS), min(found.words[-1].stop, steps.stop + _UNHEARD_STEPS)
    )
    return Heard(spoken, text, min(found.word_scores) < _DOUBTFUL_WORD_SCORE)


def _widened(steps: range, voice: Voice) -> range:
    return range(max(steps.start - _MARGIN_STEPS, 0), min(steps.stop + _MARGIN_STEPS, voice.steps))
