"""Work on many files, here or on a cluster, that goes on past a bad one and skips what has not changed."""

import hashlib
import subprocess
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, reading
from ..io.atomic import write_text
from ..parallel import worker_count
from ..progress import Progress

DONE, SKIPPED, FAILED = STATUSES = ("done", "skipped", "failed")
_CONNECTING_SECONDS = 10  # a round guess

Work = Callable[[list[subprocess.Popen]], str]
"""Makes one file's outputs in a process of its own, which it adds to the list so that it can be stopped.

Gives a note, or raises InputError. For a cluster it must be a module's function, or a partial of one."""


@dataclass(frozen=True)
class Entry:
    """One file of a batch. inputs: it, and all else that is read for it. recipe: its settings, as any text."""

    name: str
    inputs: tuple[Path, ...]
    outputs: tuple[Path, ...]
    recipe: str
    work: Work


@dataclass(frozen=True)
class Outcome:
    name: str
    status: str
    seconds: float = 0.0
    note: str = ""


def files_in(folder: Path, endings: Collection[str]) -> list[Path]:
    """A folder's files with these endings, but for hidden ones. What is no folder has none."""
    with reading(folder):
        files = sorted(folder.iterdir()) if folder.is_dir() else []
    return [file for file in files if file.suffix.lower() in endings and file.name[0] != "." and file.is_file()]


def name_among(file: Path, others: Sequence[Path]) -> str:
    """Its stem. Files that share one keep their endings."""
    return file.name if sum(other.stem.lower() == file.stem.lower() for other in others) > 1 else file.stem


def texts_in(folder: Path) -> dict[str, Path]:
    """A folder's texts and subtitles, by their stems in lower case."""
    from ..speech.script import TEXT_ENDINGS

    return {file.stem.lower(): file for file in files_in(folder, TEXT_ENDINGS)}


def run_entries(
    entries: Sequence[Entry], ledger: Path, progress: Progress, scheduler: str = "", again: bool = False
) -> list[Outcome]:
    """Each entry's outcome, in their order. ledger: a folder in which is noted what each output was made from."""
    stamps = {entry.name: _stamp(entry) for entry in entries}
    waiting = {entry.name: entry for entry in entries if again or not _is_done(entry, stamps[entry.name], ledger)}
    outcomes = {entry.name: Outcome(entry.name, SKIPPED, note="nothing has changed") for entry in entries}
    progress(f"0 of {len(waiting)} files", 0)
    tasks = list(waiting.values())
    for done, outcome in enumerate(_on_cluster(scheduler, tasks) if scheduler else _here(tasks), 1):
        outcomes[outcome.name] = outcome
        for output in waiting[outcome.name].outputs if outcome.status == DONE else ():
            with suppress(InputError):  # the files' dates decide then
                write_text(_note_of(output, ledger), stamps[outcome.name])
        progress(f"{done} of {len(waiting)} files", done / len(waiting))
    return list(outcomes.values())


def tally(outcomes: Sequence[Outcome]) -> str:
    return ", ".join(f"{sum(each.status == status for each in outcomes)} {status}" for status in STATUSES)


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


def _stamp(entry: Entry) -> str:
    states = [file.stat() for file in entry.inputs if file.is_file()]
    return _digest((entry.recipe, [(state.st_size, state.st_mtime_ns) for state in states]))


def _note_of(output: Path, ledger: Path) -> Path:
    return ledger / _digest(str(output.resolve()))


def _is_done(entry: Entry, stamp: str, ledger: Path) -> bool:
    """An output of which nothing is noted is done if it is newer than the inputs."""
    changed = min(max((file.stat().st_mtime for file in entry.inputs if file.is_file()), default=0), time.time())

    def is_made(output: Path) -> bool:
        try:
            return _note_of(output, ledger).read_bytes() == stamp.encode()
        except OSError:
            return output.stat().st_mtime >= changed

    return all(output.is_file() and is_made(output) for output in entry.outputs)


def attempt(name: str, work: Work, running: list[subprocess.Popen] | None = None) -> Outcome:
    start = time.monotonic()
    try:
        status, note = DONE, work([] if running is None else running)
    except InputError as error:
        status, note = FAILED, str(error)
    return Outcome(name, status, time.monotonic() - start, note)


def _here(entries: Sequence[Entry]) -> Iterator[Outcome]:
    pool, running = ThreadPoolExecutor(worker_count()), list[subprocess.Popen]()
    try:
        for future in as_completed([pool.submit(attempt, each.name, each.work, running) for each in entries]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in running:
            process.terminate()


def _on_cluster(address: str, entries: Sequence[Entry]) -> Iterator[Outcome]:
    """On a Dask cluster. Its scheduler gives the files of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(address, "a cluster needs Dask: install FaceTensor with its extra [cluster]") from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(address, f"no Dask scheduler answers there ({error})") from error
    with client:
        names = {client.submit(attempt, each.name, each.work, pure=False): each.name for each in entries}
        for future in distributed.as_completed(names):
            try:
                yield future.result()
            except Exception as error:  # whatever a worker or its machine raises costs this file alone
                yield Outcome(names[future], FAILED, note=f"{type(error).__name__}: {error}")
