"""Still images, and numbered sequences of them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np

from ..arrays import Array
from ..errors import InputError, reading, require_file
from .atomic import replacing

ENDINGS = frozenset({".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".ppm", ".pgm"})
_NUMBERED = re.compile(r"(.*?)([0-9]+)([^0-9]*)", re.DOTALL)


def is_image(path: Path) -> bool:
    return path.suffix.lower() in ENDINGS and not path.name.startswith(".")


def read_image(path: Path) -> Array:
    """(H, W, 3) RGB uint8, turned as its EXIF data says. Grey, 16-bit and alpha images are converted."""
    require_file(path)
    image = None
    with reading(path), suppress(cv2.error):
        image = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR)  # imread fails on non-ASCII Windows paths
    if image is None:
        raise InputError(path, "is not an image, or is damaged")
    return cv2.cvtColor(image, cv2.COLOR_BGR2RGB)


def write_png(picture: Array, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(cv2.imencode(".png", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes())


def files_in(paths: Sequence[Path], wanted: Callable[[Path], bool], noun: str, key: Callable) -> list[Path]:
    """The files, with each folder replaced by the wanted ones in it, sorted. noun: what those are, for a refusal."""
    files = []
    for path in map(Path, paths):
        with reading(path):
            files += (own := sorted(filter(wanted, path.iterdir()), key=key) if path.is_dir() else [path])
        if not own:
            raise InputError(path, f"is a folder with no {noun} in it")
    return files


def images_in(paths: Sequence[Path]) -> list[Path]:
    return files_in(paths, is_image, "images", Path)


def find_sequence(path: Path) -> dict[int, Path]:
    """The files, by rising frame number, of the sequence that an image belongs to, or of a folder's longest one."""
    folder = path if path.is_dir() else path.parent
    sequences: dict[tuple[str, str], dict[int, Path]] = {}
    with reading(folder):
        files = sorted(filter(is_image, folder.iterdir()))
    for file in files:
        pattern, number = _split(file)
        sequences.setdefault(pattern, {}).setdefault(number, file)
    if not path.is_dir():
        return dict(sorted(sequences.get(_split(path)[0], {0: path}).items()))
    if not sequences:
        raise InputError(path, "is a folder with no images in it")
    return dict(sorted(max(sequences.values(), key=len).items()))


def _split(file: Path) -> tuple[tuple[str, str], int]:
    """What stands before and after the last number in a file's name, and that number."""
    match = _NUMBERED.fullmatch(file.stem)
    if not match:
        return (file.name, ""), 0
    return (match[1], match[3] + file.suffix.lower()), int(match[2])
