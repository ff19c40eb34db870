"""Writing a file so that a failure leaves the old one whole, and checking beforehand that it can be written."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

DRAFT_LIST = "FACETENSOR_DRAFT_LIST"
"""The environment variable that names a file in which to list each draft, for `delete_drafts`."""

_WINDOWS = os.name == "nt"
_UNFIT_ON_WINDOWS = re.compile(r'[\x00-\x1f<>:"|?*]')
_RETRY_SECONDS = (0.05, 0.15, 0.3, 0.5)  # round guesses
"""Windows refuses to rename a file that is open, and virus scanners and indexers open new files for a moment."""


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path beside `target`, with the same ending, which replaces it once the block has finished.

    A link is written through, and an old file's permissions are kept.
    """
    _check_name(target)
    real = Path(os.path.realpath(target))
    draft = _draft_in(real.parent, target.suffix)
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if not _WINDOWS:  # there the mode is only the read-only flag, and a draft with it could not be deleted
            with suppress(OSError):
                shutil.copymode(real, draft)
        _once_closed(lambda: os.replace(draft, real))
    except OSError as error:
        raise _unwritable(target, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(target: Path, text: str | Iterable[str]) -> None:
    """Replace a file by this text, or these pieces of it, in UTF-8 and with its line ends as they are."""
    with replacing(Path(target)) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines([text] if isinstance(text, str) else text)


def require_writable(target: Path) -> None:
    """Refuse, before the long work, a target that `replacing` could not write. This leaves nothing behind."""
    _check_name(target)
    try:
        if target.exists() and not target.is_file():
            raise InputError(target, "is a folder" if target.is_dir() else "is not an ordinary file")
        folder = next((each for each in Path(os.path.realpath(target)).parents if each.exists()), None)
        if folder is None:
            raise InputError(target, "cannot be written: its drive is not there")
        probe = _draft_in(folder, "")  # not tempfile, which on Windows tries 2**31 names in a forbidden folder
        probe.touch(exist_ok=False)
        with suppress(OSError):
            probe.unlink()
        if _WINDOWS and target.exists():
            if not os.access(target, os.W_OK):
                raise InputError(target, "cannot be written: it is read-only")
            _once_closed(lambda: target.rename(target))  # changes nothing, but fails if the file is open
    except OSError as error:
        raise _unwritable(target, error) from error


def delete_drafts(listed: Path) -> None:
    """Delete what a killed process left of the drafts that it listed, under any ending: Blender adds its own."""
    for stem in (Path(os.fsdecode(each)) for each in listed.read_bytes().split(b"\0")[:-1]):
        for draft in stem.parent.glob(f"{stem.name}*"):
            draft.unlink(missing_ok=True)


def _check_name(target: Path) -> None:
    """Refuse a name that Windows forbids. A colon would put the result into a hidden stream of another file."""
    if _WINDOWS and any(map(_UNFIT_ON_WINDOWS.search, target.parts[bool(target.anchor) :])):
        raise InputError(target, 'cannot be written: Windows allows none of <>:"|?* in a name')


def _draft_in(folder: Path, ending: str) -> Path:
    stem = folder / f"facetensor-{secrets.token_hex(6)}.part"
    if listed := os.environ.get(DRAFT_LIST):
        with suppress(OSError), Path(listed).open("ab") as file:
            file.write(os.fsencode(stem) + b"\0")
    return stem.with_name(stem.name + ending)


def _once_closed(rename: Callable[[], object]) -> None:
    """Rename a file, waiting on Windows for a moment in case another program has it open."""
    for seconds in _RETRY_SECONDS if _WINDOWS else ():
        with suppress(PermissionError):
            rename()
            return
        time.sleep(seconds)
    try:
        rename()
    except PermissionError as error:
        if _WINDOWS:
            raise PermissionError("it is open in another program, or is protected") from error
        raise


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(target, f"cannot be written: {error.strerror or error}")
