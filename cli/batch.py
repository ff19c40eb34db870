"""Capturing every clip of a folder. Each runs as a process of its own, so that no clip can bring down the others."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import InputError
from ..core.parallel import worker_count
from ..core.settings import VIDEO_ENDINGS
from .console import progress_bar, show, show_table
from .outputs import WRITERS, check_outputs

NAME = "{name}"
DONE, SKIPPED, FAILED = "done", "skipped", "failed"
_CONNECTING_SECONDS = 10  # a round guess


@dataclass(frozen=True)
class Outcome:
    clip: str
    status: str
    seconds: float = 0.0
    note: str = ""


def add_batch(parser: argparse.ArgumentParser) -> None:
    text = f"OUT is then a folder, or has {NAME} for each clip's name"
    add = parser.add_argument_group("a folder of videos", text).add_argument
    add("--again", action="store_true", help="capture also the clips whose outputs are there and newer")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, whose workers see the same files")
    add("--only", type=Path, help=argparse.SUPPRESS)


def videos_in(path: Path) -> list[Path]:
    """A folder's videos. A file has none, and neither has a folder that is an image sequence."""
    files = sorted(path.iterdir()) if path.is_dir() else []
    return [file for file in files if file.suffix.lower() in VIDEO_ENDINGS and file.name[0] != "." and file.is_file()]


def outputs_of(clip: Path, patterns: Sequence[Path]) -> list[Path]:
    """One clip's output files. Clips that share a stem keep their endings in the name."""
    shared = sum(other.stem.lower() == clip.stem.lower() for other in videos_in(clip.parent)) > 1
    name, outputs = clip.name if shared else clip.stem, []
    for pattern in patterns:
        if NAME in str(pattern):
            outputs.append(Path(str(pattern).replace(NAME, name)))
        elif pattern.suffix.lower() in WRITERS["take"] and not pattern.is_dir():
            advice = f"give a folder, or a name such as {NAME}{pattern.suffix}"
            raise InputError(pattern, f"is one file for many clips; {advice}")
        else:
            outputs += [pattern / f"{name}{ending}" for ending in (".take", ".csv")]
    return outputs


def run_batch(options: argparse.Namespace, videos: list[Path]) -> None:
    made = {path.resolve() for clip in videos for path in outputs_of(clip, options.output)}
    outputs = {clip: outputs_of(clip, options.output) for clip in videos if clip.resolve() not in made}
    paths = [path for own in outputs.values() for path in own]
    check_outputs(paths or list(made), outputs or videos, WRITERS["take"])
    waiting = [clip for clip, paths in outputs.items() if options.again or not _is_done(clip, paths)]
    outcomes = [Outcome(clip.name, SKIPPED, note="its outputs are there") for clip in outputs if clip not in waiting]
    tasks = [(clip.name, [*options.arguments, f"--only={clip}"], os.getcwd()) for clip in waiting]  # noqa: PTH109
    with progress_bar() as progress:
        progress("Capturing", 0)
        for done, outcome in enumerate(_on_cluster(options.scheduler, tasks) if options.scheduler else _here(tasks), 1):
            outcomes.append(outcome)
            progress(f"{done} of {len(tasks)} clips", done / len(tasks))
    rows = sorted([each.clip, each.status, f"{each.seconds:.0f}", each.note] for each in outcomes)
    show_table([["clip", "result", "seconds", "note"], *rows])
    show(", ".join(f"{sum(each.status == status for each in outcomes)} {status}" for status in (DONE, SKIPPED, FAILED)))
    if failed := sum(each.status == FAILED for each in outcomes):
        raise InputError(options.clip, f"{failed} of its {len(outcomes)} clips could not be captured")


def _is_done(clip: Path, outputs: Sequence[Path]) -> bool:
    return all(path.is_file() and path.stat().st_mtime >= min(clip.stat().st_mtime, time.time()) for path in outputs)


def capture_one(name: str, arguments: Sequence[str], folder: str, running: list | None = None) -> Outcome:
    """Capture one clip in a new process, which is added to `running` so that it can be stopped."""
    blender = getattr(getattr(sys.modules.get("bpy"), "app", None), "binary_path", "")
    program = [blender, "--command"] if blender not in ("", sys.executable) else [sys.executable, "-m"]
    start = time.monotonic()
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
        (running if running is not None else []).append(process)
        told, complaints = (text.splitlines() for text in process.communicate())
    notes = [line.removeprefix("facetensor: ") for line in complaints if line.startswith("facetensor: ")]
    seconds, tracked = time.monotonic() - start, [line for line in told if line.startswith("Tracked")]
    if process.returncode:
        return Outcome(name, FAILED, seconds, (notes or complaints or [f"exit status {process.returncode}"])[-1])
    return Outcome(name, DONE, seconds, "; ".join(tracked + notes))


def _here(tasks: Sequence[tuple[str, list[str], str]]) -> Iterator[Outcome]:
    pool, running = ThreadPoolExecutor(worker_count()), list[subprocess.Popen]()
    try:
        for future in as_completed([pool.submit(capture_one, *task, running) for task in tasks]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in running:
            process.terminate()


def _on_cluster(address: str, tasks: Sequence[tuple[str, list[str], str]]) -> Iterator[Outcome]:
    """Capture on a Dask cluster. Its scheduler gives the clips of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(address, "a cluster needs Dask: install FaceTensor with its extra [cluster]") from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(address, f"no Dask scheduler answers there ({error})") from error
    with client:
        names = {client.submit(capture_one, *task, pure=False): task[0] for task in tasks}
        for future in distributed.as_completed(names):
            try:
                yield future.result()
            except Exception as error:  # whatever a worker or its machine raises costs this clip alone
                yield Outcome(names[future], FAILED, note=f"{type(error).__name__}: {error}")
