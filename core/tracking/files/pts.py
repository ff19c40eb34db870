"""iBUG's .pts files: 68 points of one picture, in pixels that count from 1."""

import re
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError, reading
from ...face import ibug
from ...io.delimited import read_text
from ..points import Points

_MAX_BYTES = 1 << 20
_LAST_NUMBER = re.compile(r"(.*?)([0-9]+)([^0-9]*)", re.DOTALL)
_NUMBER = r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?|nan)"
_POINT = re.compile(rf"{_NUMBER}[,;]?\s+{_NUMBER}")


def read_pts(path: Path, any_count: bool = False) -> Array:
    """(68, 2), or (n, 2) with `any_count`, in our pixels. A point given as NaN or as -1 -1 was not seen."""
    lines = [line.partition("#")[0].strip().lower() for line in read_text(path, _MAX_BYTES).split("\n")]
    if "{" not in lines or "}" not in lines:
        raise InputError(path, "is not a .pts file, or is cut short: its points must stand between { and }")
    points = []
    for index in range(lines.index("{") + 1, lines.index("}")):
        if match := _POINT.fullmatch(lines[index]):
            points.append([float(number.replace(",", ".")) for number in match.groups()])
        elif lines[index]:
            raise InputError(path, f'line {index + 1} is not a point: "{lines[index][:30]}"')
    if len(points) != len(ibug.LANDMARKS) and not any_count:
        raise InputError(path, f"has {len(points)} points; only the 68 of iBUG 300-W can be used")
    pixels = np.reshape(points, (-1, 2))
    unseen = (pixels == -1).all(axis=1) | ~np.isfinite(pixels).all(axis=1)
    return np.where(unseen[:, None], np.nan, pixels - 0.5)


def read_pts_sequence(path: Path, image_numbers: tuple[int, ...] = ()) -> Points:
    """A folder of numbered files, or a file with its numbered siblings.

    The numbers are those of an image sequence, `image_numbers`, where it has them all. Otherwise they
    count frames from 1, or from 0 if there is a file 0.
    """
    files = _numbered_files(path)
    numbers = list(files)
    if len(image_numbers) == 1 and not path.is_dir():
        files, frames = {0: path}, np.zeros(1, int)
    elif set(numbers) <= set(image_numbers):
        frames = np.searchsorted(image_numbers, numbers)
    elif numbers[-1] > 10**9:
        raise InputError(files[numbers[-1]], "its number cannot be that of a frame")
    else:
        frames = np.array(numbers) - min(numbers[0], 1)
    return Points(str(path), frames, ibug.LANDMARKS, np.array([read_pts(file) for file in files.values()]))


def _numbered_files(path: Path) -> dict[int, Path]:
    folder = path if path.is_dir() else path.parent
    if folder != path:
        read_pts(path)
    with reading(folder):
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() == ".pts" and file.name[0] != ".")
    sequences: dict[tuple[str, ...], dict[int, Path]] = {}
    for file in files:
        match = _LAST_NUMBER.fullmatch(file.stem)
        sequences.setdefault((match[1], match[3]) if match else (file.name,), {})[int(match[2]) if match else 0] = file
    wanted = [sequence for sequence in sequences.values() if folder == path or path in sequence.values()]
    if not wanted and folder == path:
        raise InputError(path, "is a folder with no .pts files in it")
    longest = max(wanted, key=len, default={0: path})
    if len(longest) == 1 and not re.search(r"^[0-9]+$|(?<![0-9])0[0-9]+$", next(iter(longest.values())).stem):
        return dict(enumerate(longest.values()))  # the 2 of take2.pts is no frame
    return dict(sorted(longest.items()))
