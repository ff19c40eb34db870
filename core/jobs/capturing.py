"""The tasks that make a take, correct it, or show a frame to click on."""

import importlib
import sys
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ..editing.pins.pin import Pin
from ..errors import InputError
from ..progress import Progress, portion
from ..settings import CaptureSettings, TextureSettings
from .footage import Filmed, FootageTask
from .making import ModelTask, Saved, take_in
from .protocol import Result, Task, send_result

if TYPE_CHECKING:
    from ..capture.pipeline import Early
    from ..face.head import Head
    from ..face.take import Take
    from ..tensor.model import FaceModel

_CAPTURE_SHARE = 0.85  # of the progress bar, where the head is painted too
_LOADING_SWITCH_SECONDS = 1e-4  # else each of the model's thousand steps waits 5 ms for an import to yield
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
class CaptureTask(ModelTask[Filmed]):
    """Gives a take's bytes, and a painted head if a `texture` is asked for.

    points: stand in for the detector. face: an identity and its sculpt, for a performer of whom no more is known.
    early: send the take of the quality `fast` ahead.
    """

    clip: Path
    settings: CaptureSettings = field(default_factory=CaptureSettings)
    points: PointSource | None = None
    face: tuple[object, object] | None = None
    texture: TextureSettings | None = None
    early: bool = False

    def run(self, folder: Path, progress: Progress) -> Filmed:
        from ..face.head_file import head_to_bytes
        from ..face.take_file import take_to_bytes

        footage, model = FootageTask(self.clip).run(folder, progress).footage, self.load_model()

        def send_early(take: "Take") -> None:
            send_result(folder, "early", Filmed(footage, data=take_to_bytes(take)))

        take, head = self._with_face(folder, model).capture_painted(model, progress, send_early if self.early else None)
        return Filmed(footage, head_to_bytes(head) if head else b"", data=take_to_bytes(take))

    def load_model(self) -> "FaceModel":
        """Unpacking the model frees the interpreter's lock, so the capture's libraries are imported meanwhile."""
        importlib.import_module("..face.model_file", __package__)
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_LOADING_SWITCH_SECONDS)
        try:
            with ThreadPoolExecutor(1) as pool:
                loading = pool.submit(super().load_model)
                importlib.import_module("..capture.pipeline", __package__)
                return loading.result()
        finally:
            sys.setswitchinterval(usual)

    def _with_face(self, folder: Path, model: "FaceModel") -> "CaptureTask":
        """The task with `face` as its performer's head, unless a learnt performer is given."""
        import numpy as np

        from ..face.head import Head
        from ..face.performer import Performer
        from ..face.performer_file import save_performer

        if not self.face or self.settings.performer_file:
            return self
        file = folder / "head.performer"
        save_performer(Performer("The head", model.name, Head(np.array(self.face[0]), np.array(self.face[1]))), file)
        return replace(self, settings=replace(self.settings, performer_file=str(file)))

    def capture_painted(
        self, model: "FaceModel", progress: Progress, early: "Early" = None
    ) -> "tuple[Take, Head | None]":
        """The take, and its head with the performer's own textures or else the footage's. Painting never fails it."""
        if not (self.texture and self.texture.size):
            return self.capture(model, progress, early), None
        from ..capture.pipeline import performer_of
        from ..heads.texture.from_footage import head_from_footage

        take = self.capture(model, portion(progress, 0, _CAPTURE_SHARE), early)
        if (performer := performer_of(self.settings, model)) and performer.head.looks:
            return take, performer.head
        try:
            return take, head_from_footage(take, model, self.texture, portion(progress, _CAPTURE_SHARE, 1))
        except InputError as error:
            return replace(take, warnings=(*take.warnings, f"{error}, so the head is not painted")), None

    def capture(self, model: "FaceModel", progress: Progress, early: "Early" = None) -> "Take":
        import numpy as np

        from ..capture.pipeline import capture

        given, settings = self.points, self.settings
        if given is None:
            return capture(self.clip, model, settings, progress, early=early)
        if settings.start or settings.end is not None:
            raise InputError(
                self.clip, "points are of the whole clip, and cannot be used with In and Out, or --start and --end"
            )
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
class PerformerTask(ModelTask[Saved]):
    """files: clips and photos of one person, or folders of them."""

    files: tuple[Path, ...]
    target: Path
    settings: CaptureSettings
    texture: TextureSettings

    def run(self, folder: Path, progress: Progress) -> Saved:
        from ..face.performer import SHOWN_WEIGHT
        from ..face.performer_file import save_performer
        from ..heads.learn_performer import clips_and_photos, learn_performer

        files, model = clips_and_photos(self.files), self.load_model()
        performer, warnings = learn_performer(files, self.target.stem, model, self.settings, self.texture, progress)
        save_performer(performer, self.target)
        shown = sum(most >= SHOWN_WEIGHT for most in performer.ranges.values())
        return Saved(f"the range of {shown} of {len(performer.ranges)} channels", warnings=warnings)


@dataclass(frozen=True)
class PinsTask(Task[Result]):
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
class Still(Result):
    """data: the RGB pixels of a picture of `shape`. size, rate: the clip's."""

    frame: int
    shape: tuple[int, ...]
    size: tuple[int, int]
    rate: float


@dataclass(frozen=True)
class StillTask(Task[Still]):
    """Gives that `frame`, or the last."""

    clip: Path
    frame: int

    def run(self, folder: Path, progress: Progress) -> Still:
        import cv2

        from ..io.video import open_clip, read_frames

        clip = open_clip(self.clip)
        if not (last := deque(islice(read_frames(clip), self.frame + 1), 1)):
            raise InputError(clip.path, "has no frame that can be read")
        size = clip.width, clip.height
        scale = min(_LARGEST_STILL_PX / max(size), 1)
        still = cv2.resize(last[0].picture(), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        return Still(last[0].index, still.shape, size, clip.rate, data=still.tobytes())
