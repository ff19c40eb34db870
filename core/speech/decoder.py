"""A PocketSphinx decoder in a process of its own.

It holds the interpreter's lock for a whole phrase, which would stall every other thread. And Debian's Blender loads an
older PocketSphinx with FFmpeg, whose functions would take the place of this one's.
"""

import importlib
import marshal
import subprocess
import sys
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Concatenate, ParamSpec, TypeVar, cast

from ..errors import InputError
from . import decoder_main

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def model_folder() -> Path:
    return Path(importlib.import_module("pocketsphinx").__file__ or "").with_name("model") / "en-us"


class Decoder:
    """Its process ends when it is dropped, or when this one does."""

    def __init__(self, options: Mapping[str, object]) -> None:
        process = subprocess.Popen(
            [sys.executable, "-I", "-S", decoder_main.__file__],
            cwd=model_folder(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        weakref.finalize(self, _end, process)
        self._requests, self._answers = cast("IO[bytes]", process.stdin), cast("IO[bytes]", process.stdout)
        marshal.dump(([str(Path(each).absolute()) for each in sys.path if each], dict(options)), self._requests)

    def call(
        self,
        method: Callable[Concatenate[decoder_main.Service, Arguments], Answer],
        *arguments: Arguments.args,
        **_none: Arguments.kwargs,
    ) -> Answer:
        """Run a method of `Service` there."""
        try:
            marshal.dump((method.__name__, cast("tuple[str, ...]", arguments)), self._requests)
            self._requests.flush()
            return cast("Answer", marshal.load(self._answers))
        except (EOFError, OSError) as error:
            raise InputError("The speech recogniser", "stopped unexpectedly") from error


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:  # which closes its pipes, and waits for it
        process.kill()
