"""A movie of the head alone, for a take that cannot be shown beside its footage."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..errors import InputError
from ..face.take import Take
from ..geometry.camera import Camera
from ..io.movie import write_movie
from ..io.sound import Sound
from ..io.video import open_clip
from ..parallel import ordered_map
from ..progress import Progress, silent
from ..render.shading import render_mesh
from ..tensor.model import FaceModel

_CAMERA = Camera(480, 480, 1250.0)
_PLACE = np.array([0, 0, -0.95])


def write_head_movie(
    take: Take, model: FaceModel, path: Path, head_motion: bool = True, progress: Progress = silent
) -> None:
    """The head turns about its average pose. The footage's sound is there if the footage still is."""
    triangles = model.topology.solid_triangles
    shapes = take.head_shapes(model).astype(np.float32)
    weights = np.column_stack([np.ones(len(take)), take.weights_of(model.expression_names)]).astype(np.float32)
    turns = Rotation.from_quat(take.rotation)
    matrices = (turns.mean().inv() * turns).as_matrix()

    def draw(index: int) -> Array:
        face = np.tensordot(weights[index], shapes, 1)
        placed = (face @ matrices[index].T if head_motion else face) + _PLACE
        return cv2.GaussianBlur(render_mesh(placed, triangles, model.topology.colours, _CAMERA)[0], (3, 3), 0.55)

    def timed() -> Iterator[tuple[float, Array]]:
        for index, picture in enumerate(ordered_map(draw, range(len(take)))):
            progress("Drawing the head", index / len(take))
            yield float(take.times[index] - take.times[0]), picture

    write_movie(path, timed(), take.rate, _sound_of(take))


def _sound_of(take: Take) -> Sound | None:
    with suppress(InputError):
        if take.source and (clip := open_clip(Path(take.source), take.rate)).sound_start is not None:
            return Sound(clip.path, clip.sound_start - float(take.times[0]))
    return None
