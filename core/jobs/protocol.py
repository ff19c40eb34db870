"""What a job and its child process tell each other, through files in a folder of their own.

Files serve instead of pipes because Windows cannot poll a pipe without a thread. The child appends one JSON
object a line to MESSAGES: any number of `progress`, then one `result` or one `error`.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..progress import Progress

REQUEST = "request.json"
MESSAGES = "messages.jsonl"
DATA = "result.bin"
LOG = "log.txt"


@dataclass(frozen=True)
class Result:
    """What a job gives back: values that JSON can hold, and the bytes of one of our formats."""

    values: dict[str, Any] = field(default_factory=dict)
    data: bytes = b""


class Task:
    """The arguments of a job, as a frozen dataclass. `run` imports its libraries, so the parent loads none."""

    def run(self, folder: Path, progress: Progress) -> Result:
        """folder: where relative paths start. In a job it holds the files that the parent gave."""
        raise NotImplementedError


def send(folder: Path, kind: str, **fields: object) -> None:
    with (folder / MESSAGES).open("a", encoding="ascii") as file:
        file.write(json.dumps({"kind": kind, **fields}) + "\n")


def receive(folder: Path, position: int) -> tuple[list[dict[str, Any]], int]:
    """The whole messages that follow a position in the file, and the position after them."""
    with (folder / MESSAGES).open("rb") as file:
        file.seek(position)
        whole, end, _ = file.read().rpartition(b"\n")
    return [json.loads(line) for line in whole.splitlines()], position + len(whole) + len(end)
