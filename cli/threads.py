"""The threads of numpy's libraries. They spin while they wait, which slows everything once the cores are busy."""

import os

_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def limit_library_threads() -> None:
    """Keep them to one, unless the user has chosen. This works only before numpy is imported."""
    for name in _VARIABLES:
        os.environ.setdefault(name, "1")
