"""A command for every file of a folder. Each runs as a process of its own, so that none can bring down the others."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ..core.errors import InputError
from ..core.jobs.batch import FAILED, Entry, files_in, name_among, run_entries, tally, texts_in
from ..core.lines.engines import NAME
from .cache import cache_folder
from .console import progress_bar, show, show_table
from .delivery import output_for
from .outputs import WRITERS, check_outputs

_NO_SETTINGS = {"again", "arguments", "clip", "only", "output", "run", "scheduler", "sound", "verbose"}
"""The options that do not change what is in a file's outputs."""


def add_batch(parser: argparse.ArgumentParser, kind: str) -> None:
    text = f"OUT is then a folder, or has {NAME} for each file's name. A text with the same name is what is said"
    add = parser.add_argument_group(f"a folder of {kind}", text).add_argument
    add("--again", action="store_true", help="do also the files for which nothing has changed")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, whose workers see the same files")
    add("--only", type=Path, help=argparse.SUPPRESS)


def one_file(options: argparse.Namespace, given: Path, endings: Sequence[str]) -> Path | None:
    """The file to work on, for which the options are set. A folder is run as a batch, and gives None."""
    if file := options.only:
        options.output = _outputs_of(name_among(file, files_in(file.parent, endings)), options)
        options.text = options.text or str(texts_in(file.parent).get(file.stem.lower(), ""))
        return Path(file)
    if files := files_in(given, endings):
        _run_batch(options, given, files)
        return None
    if options.scheduler:
        raise InputError(given, "is no folder of videos or recordings, which --scheduler needs")
    return given


def _outputs_of(name: str, options: argparse.Namespace) -> list[Path]:
    outputs = []
    for pattern in options.output:
        if NAME in str(pattern):
            outputs.append(output_for(pattern, name, options))
        elif pattern.suffix.lower() in WRITERS["take"] and not pattern.is_dir():
            advice = f"give a folder, or a name such as {NAME}{pattern.suffix}"
            raise InputError(pattern, f"is one file for many clips; {advice}")
        else:
            outputs += [pattern / f"{name}{ending}" for ending in (".take", ".csv")]
    return outputs


def _run_batch(options: argparse.Namespace, folder: Path, files: list[Path]) -> None:
    if getattr(options, "split", False):
        raise InputError(folder, "is a folder, but --split takes one recording")
    if options.table:
        raise InputError(options.table, "is one file for many clips; give the folder of their takes to retarget")
    every = {file: _outputs_of(name_among(file, files), options) for file in files}
    made = {path.resolve() for paths in every.values() for path in paths}
    outputs = {file: paths for file, paths in every.items() if file.resolve() not in made}
    check_outputs([path for own in outputs.values() for path in own] or list(made), outputs or files, WRITERS["take"])
    settings = {name: value for name, value in sorted(vars(options).items()) if name not in _NO_SETTINGS}
    read = [Path(each) for each in settings.values() if isinstance(each, str | Path) and os.path.isfile(each)]  # noqa: PTH113
    texts, entries = {} if options.text else texts_in(folder), []
    for file, paths in outputs.items():
        inputs = (file, *read, *filter(None, [texts.get(file.stem.lower())]))
        work = partial(run_one, [*options.arguments, f"--only={file}"], Path.cwd())
        entries.append(Entry(file.name, inputs, tuple(paths), repr(settings), work))
    with progress_bar() as progress:
        outcomes = run_entries(entries, cache_folder() / "batches", progress, options.scheduler, options.again)
    rows = [[each.name, each.status, f"{each.seconds:.0f}", each.note] for each in outcomes]
    show_table([["clip", "result", "seconds", "note"], *rows])
    show(tally(outcomes))
    if failed := sum(each.status == FAILED for each in outcomes):
        raise InputError(folder, f"{failed} of its {len(outcomes)} clips could not be captured")


def run_one(arguments: Sequence[str], folder: Path, running: list[subprocess.Popen]) -> str:
    """The `Work` of one command."""
    blender = getattr(getattr(sys.modules.get("bpy"), "app", None), "binary_path", "")
    program = [blender, "--command"] if blender not in ("", sys.executable) else [sys.executable, "-m"]
    with subprocess.Popen(
        [*program, "facetensor", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        running.append(process)
        told, complaints = (text.splitlines() for text in process.communicate())
    notes = [line.removeprefix("facetensor: ") for line in complaints if line.startswith("facetensor: ")]
    if process.returncode:
        subject, _, cause = (notes or complaints or [f"exit status: {process.returncode}"])[-1].partition(": ")
        raise InputError(subject, cause)
    return "; ".join([line for line in told if line.startswith(("Tracked", "Made"))] + notes)
