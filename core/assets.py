"""Where the data that the build puts into the package lies."""

from pathlib import Path

from .errors import InputError

FOLDER = Path(__file__).resolve().parent.parent / "assets"
NETWORKS = "face_landmarker.task"
BUILTIN_MODEL = "builtin.model"
BUILTIN_NAME = "FaceTensor head"
"""What that model is called in its file, and in the takes, performers and heads that were made with it."""


def asset(name: str) -> Path:
    """The path of a packaged file, which is known to exist."""
    path = FOLDER / name
    if not path.is_file():
        raise InputError(path, "is missing from this installation; install FaceTensor again")
    return path
