"""The threads of numpy's libraries."""

import os

from ..core.parallel import LIBRARY_THREADS


def limit_library_threads() -> None:
    """Keep them to one, unless the user has chosen. This works only before numpy is imported."""
    for name in LIBRARY_THREADS:
        os.environ.setdefault(name, "1")
