"""What a shape key's name says that it does, by the tables in presets/schemes."""

import json
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from . import arkit

FOLDER = Path(__file__).resolve().parents[2] / "presets" / "schemes"
# A name without its prefix needs more letters than these; by eye on the test characters.
_SHORT_WORD, _SHORT_WORDS = 5, 3
ARKIT = "ARKit"

Recipe = Mapping[str, float]
"""The ARKit weights that look like a key at 1. It is empty for a key that is known to be of no use."""

_ARKIT_ENTRIES = {name.lower() for name in arkit.NAMES}
_SIDES = {"l": "left", "r": "right"}


@dataclass(frozen=True)
class Scheme:
    """jaw_degrees: how far the jaw's bone must turn with `jawOpen`, where the shape key alone does not open it.

    corrective_prefix: begins the names of the keys that only mend how others add up.
    """

    name: str
    recipes: Mapping[str, Recipe]
    jaw_degrees: float = 0.0
    corrective_prefix: str = ""


@dataclass(frozen=True)
class Match:
    """A key's entry in a table. Keys with the same `entry` are one, whatever their prefixes."""

    scheme: Scheme
    entry: str

    @property
    def recipe(self) -> Recipe:
        return self.scheme.recipes.get(self.entry, {})

    @property
    def is_silence(self) -> bool:
        """Whether it is the viseme that plays when nothing is said."""
        return not self.recipe and self.entry.endswith("sil")


def recognise(names: Collection[str]) -> dict[str, Match]:
    """The keys that a table knows. The longest match wins, and then the scheme that knows the most of these keys."""
    spellings = {name: list(_spellings(name)) for name in names}
    ranked = sorted(
        schemes(), key=lambda scheme: -sum(not scheme.recipes.keys().isdisjoint(ways) for ways in spellings.values())
    )
    matches, prefix = {}, ranked[0].corrective_prefix
    for name, ways in spellings.items():
        if prefix and re.split("[.:|](?=[A-Za-z])", name)[-1].startswith(prefix):
            matches[name] = Match(ranked[0], name)
        elif found := next((Match(scheme, way) for way in ways for scheme in ranked if way in scheme.recipes), None):
            matches[name] = found
    return matches


@cache
def schemes() -> tuple[Scheme, ...]:
    return tuple(_read(file) for file in sorted(FOLDER.glob("*.json")))


def _read(file: Path) -> Scheme:
    """In a table, `*` stands for both sides: in a key's name it makes two keys, in a recipe alone it means both."""
    table = json.loads(file.read_text(encoding="utf-8"))
    recipes = {_plain(name): {name: 1.0} for name in arkit.NAMES} if table["name"] == ARKIT else {}
    for names, recipe in table["keys"].items():
        for name in names.split("|"):
            for side in ("Left", "Right") if "*" in name else ("",):
                sides = (side,) if side else ("Left", "Right")
                channels = {channel.replace("*", each): weight for channel, weight in recipe.items() for each in sides}
                recipes[_plain(name.replace("*", f"_{side}_"))] = channels
    return Scheme(table["name"], recipes, table.get("jaw_degrees", 0.0), table.get("corrective_prefix", ""))


def _words(name: str) -> list[str]:
    return re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\x00-\x7f]+", unicodedata.normalize("NFKC", name))


def _joined(words: Sequence[str]) -> str:
    return "".join(_SIDES.get(word, word) for word in map(str.lower, words))


def _plain(name: str) -> str:
    return _joined(_words(name))


def _spellings(name: str) -> Iterator[str]:
    """The name in plain letters, then with more and more of a prefix left off. A short name needs a separator."""
    name = re.sub(r"(_div2|_HD\d?)?(\.\d{3})?$", "", name, count=1)
    words = _words(name)
    for start in range(len(words)):
        if start and _joined(words[:start]) in _ARKIT_ENTRIES:  # a corrective, such as jawOpen_mouthFunnel
            return
        plain = _joined(words[start:])
        if (
            start == 0
            or len(plain) > (_SHORT_WORD if start == len(words) - 1 else _SHORT_WORDS)
            or re.search(rf"[.:|]{re.escape(words[start])}[^.:|]*$", name)
        ):
            yield plain
