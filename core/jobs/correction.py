"""The jobs of the artist's hand. Like the others, they import their libraries only when they are called."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..progress import Progress
from ..settings import CaptureSettings
from .protocol import Result

if TYPE_CHECKING:
    from ..face.take import Take
    from ..tensor.model import FaceModel

_LARGEST_STILL = 2048


def packed(data: bytes) -> str:
    """A take's bytes as an argument of a job."""
    return base64.b64encode(data).decode("ascii")


def unpacked(text: str) -> "Take":
    from ..face.take_file import take_from_bytes

    return take_from_bytes(base64.b64decode(text), "The take")


def solve_pins(arguments: dict[str, Any], progress: Progress) -> Result:
    """A packed `take` and the fields of its `pins` give the corrected take's bytes. An `earlier` pair saves work."""
    from ..editing.pins import resolve
    from ..editing.pins.pin import Pin
    from ..face.take_file import take_to_bytes

    pins = [Pin(**fields) for fields in arguments["pins"]]
    earlier = arguments.get("earlier")
    earlier = earlier and (unpacked(earlier["take"]), [Pin(**fields) for fields in earlier["pins"]])
    return Result(data=take_to_bytes(resolve.solve_pins(unpacked(arguments["take"]), pins, progress, earlier)))


def still(arguments: dict[str, Any], progress: Progress) -> Result:
    """`clip` and `frame` give that frame, or the last, as RGB bytes of `shape`, and the clip's `size` and `rate`."""
    from collections import deque
    from itertools import islice

    import cv2

    from ..io.video import open_clip, read_frames

    clip = open_clip(Path(arguments["clip"]))
    last = deque(islice(read_frames(clip), arguments["frame"] + 1), 1)
    if not last:
        raise InputError(clip.path, "has no frame that can be read")
    scale = min(_LARGEST_STILL / max(clip.width, clip.height), 1)
    picture = cv2.resize(last[0].picture(), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    values = {"frame": last[0].index, "shape": picture.shape, "size": (clip.width, clip.height), "rate": clip.rate}
    return Result(values, picture.tobytes())


def take_from_points(arguments: dict[str, Any], model: "FaceModel", progress: Progress) -> "Take":
    """A capture whose arguments have the `points` of a file, `clicks` on a `frame`, or the `tracks` of a movie clip."""
    import numpy as np

    from ..capture.sparse.from_markers import ClipTracks, capture_tracks, upright_pixels
    from ..capture.sparse.from_points import capture_points
    from ..capture.sparse.markers import Marker
    from ..io.video import open_clip
    from ..tracking.files.point_files import read_points
    from ..tracking.points import Points

    settings = CaptureSettings(**arguments["settings"])
    clip = open_clip(Path(arguments["clip"]), settings.sequence_rate, settings.lens_file)
    if "tracks" in arguments:
        turns = 0 if arguments["upright"] else clip.turns
        tables = {name: np.array(rows) for name, rows in arguments["tracks"].items()}
        markers = [
            Marker(name, rows[:, 0].astype(int), upright_pixels(rows[:, 1:], clip, turns))
            for name, rows in tables.items()
        ]
        earlier = unpacked(arguments["take"]) if arguments["take"] else None
        return capture_tracks(clip, ClipTracks(arguments["name"], markers, earlier), model, settings, progress)
    if "clicks" in arguments:
        clicks = np.array(arguments["clicks"]).reshape(-1, 3)
        points = Points("The clicks", np.array([arguments["frame"]]), clicks[:, 0].astype(int), clicks[None, :, 1:])
    else:
        points = read_points(Path(arguments["points"]), tuple(number for number, _ in clip.images), settings.person)
    return capture_points(clip, points, model, settings, progress)
