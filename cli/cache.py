"""Where the command line keeps what it can make again."""

import os
import sys
from pathlib import Path

CACHE_VARIABLE = "FACETENSOR_CACHE"


def cache_folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen).expanduser().absolute()
    usual = {
        "win32": os.environ.get("LOCALAPPDATA"),
        "darwin": Path.home() / "Library" / "Caches",
    }.get(sys.platform, os.environ.get("XDG_CACHE_HOME"))
    return Path(usual or Path.home() / ".cache") / "facetensor"
