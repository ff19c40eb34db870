"""A pose that the user has taught a character. This module imports nothing heavy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..face.arkit import NAMES

MOST_EXAMPLES = 64  # the regression grows with the cube of this
_LARGEST = 1000.0  # of any number in one; far beyond a slider, or a bone's travel in centimetres


@dataclass(frozen=True)
class Example:
    """How a character should differ from its solve, where a take shows one expression.

    expression: the take's ARKit weights there. contacts: how far it had the lips shut, and the teeth together.
    solved: what the solve gave each control, and changes: what the user added, by their names. Zeros are left out.
    parting: the names among `changes` that were seen to part the lips, beyond those whose recipes say so.
    name: for lists. source, time: the footage, and the second of it.
    """

    expression: Mapping[str, float]
    changes: Mapping[str, float]
    solved: Mapping[str, float] = field(default_factory=dict)
    contacts: tuple[float, float] = (0.0, 0.0)
    parting: tuple[str, ...] = ()
    strength: float = 1.0
    name: str = ""
    source: str = ""
    time: float = 0.0


def examples_of(entries: object, subject: str | Path) -> tuple[Example, ...]:
    """From the list in a mapping's JSON."""
    if not isinstance(entries, list) or len(entries) > MOST_EXAMPLES:
        raise InputError(subject, f"its examples must be a list of {MOST_EXAMPLES} at most")
    examples = []
    for number, entry in enumerate(entries, 1):
        try:
            examples.append(_example(entry))
        except (TypeError, ValueError, KeyError, AttributeError):
            raise InputError(subject, f"its example {number} is damaged; teach that pose again") from None
    return tuple(examples)


def _example(entry: Mapping[str, Any]) -> Example:
    expression, changes, solved = (
        {name: _number(value) for name, value in each.items()}
        for each in (entry["expression"], entry["changes"], entry.get("solved", {}))
    )
    shut, bitten = (_number(each, 0, 1) for each in entry.get("contacts", (0, 0)))
    if not expression.keys() <= set(NAMES):
        raise ValueError
    parting, strength = tuple(map(str, entry.get("parting", ()))), _number(entry.get("strength", 1), 0, 1)
    name, source = str(entry.get("name", "")), str(entry.get("source", ""))
    time = _number(entry.get("time", 0), 0, math.inf)
    return Example(expression, changes, solved, (shut, bitten), parting, strength, name, source, time)


def _number(value: Any, least: float = -_LARGEST, most: float = _LARGEST) -> float:  # noqa: ANN401
    if type(value) not in (int, float) or not least <= value <= most:
        raise ValueError
    return float(value)
