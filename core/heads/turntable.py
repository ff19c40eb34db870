"""A movie of a textured head that turns from side to side, or acts a take."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.head import Looks, View
from ..face.motion import Motion
from ..face.take import Take
from ..geometry.camera import Camera
from ..io.movie import write_movie
from ..parallel import ordered_map
from ..progress import Progress, silent
from ..tensor.model import FaceModel
from .photos.evidence import drawn
from .texture.sight import Sight

_RATE, _FRAMES = 24.0, 96
_CAMERA = Camera(512, 512, 1400.0)


def write_turntable(model: FaceModel, path: Path, take: Take | None = None, progress: Progress = silent) -> None:
    """The model's mean face. It is lit from the lens only as far as it has no texture."""
    shapes, looks = model.shapes().astype(np.float32), Looks(model.topology.colours, model.topology.pictures)
    weights = np.zeros((_FRAMES, model.expression_count)) if take is None else take.weights_of(model.expression_names)
    times = np.arange(_FRAMES) / _RATE if take is None else take.times
    swing = 90 * np.sin(np.linspace(0, 2 * np.pi, len(times), endpoint=False)) * (take is None)

    def draw(frame: int) -> Array:
        turn = Rotation.from_euler("y", swing[frame], degrees=True).as_matrix()
        view = View(
            "",
            np.zeros((512, 512, 3), np.uint8),
            _CAMERA,
            Motion(turn[None], np.array([[0, 0, -1.0]]), weights[[frame]]),
        )
        sight = Sight(view, shapes, model.topology, fills=False)
        lit = looks.colours * (0.15 + 0.85 * np.abs(np.where(sight.certainty == 0, 1, sight.certainty)))[:, None]
        return drawn(sight, Looks(lit, looks.pictures))

    def timed() -> Iterator[tuple[float, Array]]:
        for frame, picture in enumerate(ordered_map(draw, range(len(times)))):
            progress("Drawing the head", frame / len(times))
            yield float(times[frame]), picture

    write_movie(path, timed(), _RATE if take is None else take.rate)
