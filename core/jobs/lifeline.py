"""Ending a child process when its parent dies."""

import os
import threading
from collections.abc import Callable
from pathlib import Path


def leave_with_parent(clean_up: Callable[[], object]) -> None:
    """Clean up and stop if the parent dies, which closes the pipe that is our standard input."""
    lifeline = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:  # on Windows, a waiting read of the real one stalls loading DLLs
        os.dup2(nothing.fileno(), 0)

    def watch() -> None:
        os.read(lifeline, 1)
        clean_up()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
