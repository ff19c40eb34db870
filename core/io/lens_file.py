"""A calibrated camera as JSON."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..geometry.lens import Lens
from .atomic import write_text
from .text import read_text

_FORMAT, _VERSION = "facetensor-camera", 1


def save_lens(lens: Lens, path: Path, error_px: float = 0.0) -> None:
    fields = {"format": _FORMAT, "version": _VERSION, **asdict(lens), "focal_px": lens.camera.focal_px}
    write_text(path, json.dumps(fields | {"focal_mm": lens.camera.focal_mm, "error_px": error_px}, indent=1) + "\n")


def load_lens(path: Path) -> Lens:
    try:
        fields = json.loads(read_text(Path(path), 1 << 20))
        if fields["format"] != _FORMAT:
            raise ValueError
        if fields["version"] > _VERSION:
            raise InputError(path, "was saved by a newer FaceTensor; update FaceTensor to open it")
        return lens_of(fields)
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(path, "is not a camera that FaceTensor calibrated, or is damaged") from error


def lens_of(fields: Any) -> Lens:  # noqa: ANN401
    """From the fields of a Lens as JSON gives them. Raises ValueError, LookupError or TypeError."""
    width, height = (int(fields[name]) for name in ("width", "height"))
    fx, fy, cx, cy = (float(fields[name]) for name in ("fx", "fy", "cx", "cy"))
    lens = Lens(width, height, fx, fy, cx, cy, tuple(map(float, fields["distortion"])))
    sized = all(0 < each < 1e6 for each in (width, height, fx, fy, cx, cy))
    if not (sized and len(lens.distortion) == 5 and all(abs(each) < 1e3 for each in lens.distortion)):
        raise ValueError("its numbers are out of range")
    return lens


def lens_for(path: Path, width: int, height: int, subject: str | Path) -> Lens:
    """The lens of a file, for the pictures of `subject`."""
    lens = load_lens(path)
    if (sized := lens.at_size(width, height)) is None:
        cause = f"is {width} x {height} pixels, and {path.name} was calibrated for {lens.width} x {lens.height}"
        raise InputError(subject, f"{cause}; calibrate with the camera held the same way")
    return sized
