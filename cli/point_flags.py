"""The flags that give `facetensor capture` its points in place of the detector."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.progress import Progress
from ..core.settings import CaptureSettings

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel


def add_points(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("points in place of the face detector").add_mutually_exclusive_group().add_argument
    add(
        "--points",
        type=Path,
        metavar="FILE",
        help="an OpenFace .csv, a 68-point .pts file, or a folder of numbered ones",
    )
    add("--clicks", type=Path, metavar="FILE", help="a table of point, x, y and frame, to follow with optical flow")


def take_of(options: argparse.Namespace, model: "FaceModel", settings: CaptureSettings, progress: Progress) -> "Take":
    """Capture `options.clip` from the points that the flags name, or with the detector if they name none."""
    if not (options.points or options.clicks):
        from ..core.capture.pipeline import capture

        return capture(options.clip, model, settings, progress)
    from ..core.capture.sparse.from_points import capture_points
    from ..core.io.video import open_clip
    from ..core.tracking.files.point_files import read_clicks, read_points

    clip = open_clip(options.clip, settings.sequence_rate, settings.lens_file)
    if options.clicks:
        points = read_clicks(options.clicks)
    else:
        points = read_points(options.points, tuple(number for number, _ in clip.images), settings.person)
    return capture_points(clip, points, model, settings, progress)
