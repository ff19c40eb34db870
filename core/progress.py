"""How long work tells its caller how far it is."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Progress = Callable[[str, float], None]
"""Called with the stage's name, in an artist's words, and the share of the whole job that is done (0 to 1)."""


def silent(stage: str, done: float) -> None:
    """The progress of a caller who does not listen."""


def reporting(items: Iterable[Item], count: int, stage: str, progress: Progress) -> Iterator[Item]:
    """The items, with a report before each of how many of `count` are done."""
    for done, item in enumerate(items):
        progress(stage, done / count)
        yield item


def portion(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the job from `start` to `end`."""
    return lambda stage, done: progress(stage, start + (end - start) * min(max(done, 0.0), 1.0))
