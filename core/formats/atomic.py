"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path beside `target`, with the same ending, which replaces it once the block has finished.

    A link is written through, and an old file's permissions are kept.
    """
    real = Path(os.path.realpath(target))
    draft = real.parent / f"facetensor-{secrets.token_hex(6)}.part{target.suffix}"
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with suppress(OSError):
            shutil.copymode(real, draft)
        os.replace(draft, real)
    except OSError as error:
        raise InputError(target, f"cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
