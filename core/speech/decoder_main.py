"""The script of a process that holds one PocketSphinx decoder. `decoder` says why, and is the other end of its pipes.

It starts in the folder of the model, as Windows may misread a path beyond ASCII. It imports nothing of FaceTensor.
"""

import importlib
import marshal
import sys
import tempfile
from contextlib import chdir, suppress
from pathlib import Path

Segment = tuple[str, int, int]
"""A word or a phone, its first step, and the step after its last."""
ScoredPhone = tuple[str, int, int, int]
"""A phone, its first step, its number of steps, and its log likelihood."""


class Service:
    def __init__(self, options: dict[str, object]) -> None:
        make = importlib.import_module("pocketsphinx").Decoder
        self._decoder = make(hmm="en-us", lm=None, dict=None, loglevel="FATAL", **options)

    def add_words(self, pronunciations: dict[str, list[str]]) -> None:
        for word, ways in pronunciations.items():
            for number, phones in enumerate(ways, 1):
                self._decoder.add_word(f"{word}({number})" if number > 1 else word, phones, False)

    def expect_phones(self) -> None:
        self._decoder.add_allphone_file("phones", None)
        self._decoder.activate_search("phones")

    def expect_text(self, text: str) -> None:
        self._decoder.set_align_text(text)

    def expect_graph(self, last_state: int, arcs: list[tuple]) -> None:
        self._decoder.add_fsg("graph", self._decoder.create_fsg("graph", 0, last_state, arcs))
        self._decoder.activate_search("graph")

    def expect_trigrams(self, text: str) -> None:
        trigrams = importlib.import_module("pocketsphinx.lm").ArpaBoLM(text=text, add_start=True)
        trigrams.compute()
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            with Path("script.lm").open("w", encoding="ascii") as file:
                trigrams.write(file)
            self._decoder.add_lm_file("script", "script.lm")
        self._decoder.activate_search("script")

    def segments(self, samples: bytes) -> list[Segment]:
        self._decode(samples)
        found = self._decoder.seg() or ()
        return [(each.word.partition("(")[0], each.start_frame, each.end_frame + 1) for each in found]

    def phones_of_words(self, samples: bytes) -> list[tuple[str, list[ScoredPhone]]]:
        """The words that `segments` has just found in these samples, down to their phones; none if that fails."""
        try:
            self._decoder.set_alignment()
            self._decode(samples)
        except RuntimeError:
            return []
        return [
            (word.name.partition("(")[0], [(each.name, each.start, each.duration, each.score) for each in word])
            for word in self._decoder.get_alignment()
        ]

    def _decode(self, samples: bytes) -> None:
        self._decoder.start_utt()
        self._decoder.process_raw(samples, full_utt=True)
        self._decoder.end_utt()


def main() -> None:
    """Answer requests until their pipe is closed."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    sys.path[:], options = marshal.load(requests)  # in this process alone
    service = Service(options)
    with suppress(EOFError):
        while True:
            name, arguments = marshal.load(requests)
            marshal.dump(getattr(service, name)(*arguments), answers)
            answers.flush()


if __name__ == "__main__":
    main()
