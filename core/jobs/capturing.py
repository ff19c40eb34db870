"""The tasks that make a take, correct it, or show a frame to click on."""

from collections import deque
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ..editing.pins.pin import Pin
from ..errors import InputError
from ..progress import Progress
from ..settings import CaptureSettings
from .footage import FootageTask
from .making import ModelTask, take_in
from .protocol import Result, Task

if TYPE_CHECKING:
    from ..face.take import Take
    from ..tensor.model import FaceModel

_LARGEST_STILL_PX = 2048  # about a screen's width


@dataclass(frozen=True)
class PointFile:
    """Another tracker's points, or a table of clicks."""

    path: Path
    clicks: bool = False


@dataclass(frozen=True)
class Clicks:
    """points: the landmark, x and y of each click in one frame."""

    frame: int
    points: tuple[tuple[int, float, float], ...]


@dataclass(frozen=True)
class Tracks:
    """A movie clip's tracks: each one's name and its rows of frame, x and y.

    take: the bytes of an earlier take of this footage, if any. upright: Blender has turned the clip upright.
    """

    name: str
    tracks: tuple[tuple[str, object], ...]
    take: bytes
    upright: bool


PointSource = PointFile | Clicks | Tracks


@dataclass(frozen=True)
class CaptureTask(ModelTask):
    """Gives a take's bytes and its `footage`.

    points: stand in for the detector. face: an identity and its sculpt, which are kept instead of fitted.
    """

    clip: Path
    settings: CaptureSettings = field(default_factory=CaptureSettings)
    points: PointSource | None = None
    face: tuple[object, object] | None = None

    def run(self, folder: Path, progress: Progress) -> Result:
        import numpy as np

        from ..face.head import Head
        from ..face.take_file import take_to_bytes

        footage, model = FootageTask(self.clip).run(folder, progress).values, self.load_model()
        head = self.face and Head(np.array(self.face[0]), np.array(self.face[1]))
        take = self.capture(head.as_model(model, model.name) if head else model, progress)
        take = replace(take, identity=head.identity, sculpt=head.sculpt) if head else take
        return Result(footage, take_to_bytes(take))

    def capture(self, model: "FaceModel", progress: Progress) -> "Take":
        import numpy as np

        from ..capture.pipeline import capture

        given, settings = self.points, self.settings
        if given is None:
            return capture(self.clip, model, settings, progress)
        from ..capture.sparse.from_markers import ClipTracks, capture_tracks, upright_pixels
        from ..capture.sparse.from_points import capture_points
        from ..capture.sparse.markers import Marker
        from ..io.video import open_clip
        from ..tracking.files.point_files import read_clicks, read_points
        from ..tracking.points import Points

        clip = open_clip(self.clip, settings.sequence_rate, settings.lens_file)
        if isinstance(given, Tracks):
            turns, tables = 0 if given.upright else clip.turns, [(name, np.array(rows)) for name, rows in given.tracks]
            markers = [
                Marker(name, at[:, 0].astype(int), upright_pixels(at[:, 1:], clip, turns)) for name, at in tables
            ]
            tracks = ClipTracks(given.name, markers, take_in(given.take) if given.take else None)
            return capture_tracks(clip, tracks, model, settings, progress)
        if isinstance(given, Clicks):
            clicks = np.array(given.points).reshape(-1, 3)
            points = Points("The clicks", np.array([given.frame]), clicks[:, 0].astype(int), clicks[None, :, 1:])
        elif given.clicks:
            points = read_clicks(given.path)
        else:
            points = read_points(given.path, tuple(number for number, _ in clip.images), settings.person)
        return capture_points(clip, points, model, settings, progress)


@dataclass(frozen=True)
class PinsTask(Task):
    """Gives the bytes of the unpinned `take` with its pins met. earlier: a solved take and its pins, to save work."""

    take: bytes
    pins: tuple[Pin, ...]
    earlier: tuple[bytes, tuple[Pin, ...]] | None = None

    def run(self, folder: Path, progress: Progress) -> Result:
        from ..editing.pins.resolve import solve_pins
        from ..face.take_file import take_to_bytes

        earlier = (take_in(self.earlier[0]), self.earlier[1]) if self.earlier else None
        return Result(data=take_to_bytes(solve_pins(take_in(self.take), self.pins, progress, earlier)))


@dataclass(frozen=True)
class StillTask(Task):
    """Gives that `frame`, or the last, as RGB bytes of `shape`, and the clip's `size` and `rate`."""

    clip: Path
    frame: int

    def run(self, folder: Path, progress: Progress) -> Result:
        import cv2

        from ..io.video import open_clip, read_frames

        clip = open_clip(self.clip)
        if not (last := deque(islice(read_frames(clip), self.frame + 1), 1)):
            raise InputError(clip.path, "has no frame that can be read")
        size = clip.width, clip.height
        scale = min(_LARGEST_STILL_PX / max(size), 1)
        still = cv2.resize(last[0].picture(), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        return Result({"frame": last[0].index, "shape": still.shape, "size": size, "rate": clip.rate}, still.tobytes())
