"""A movie of a textured head that turns from side to side, or acts a take."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.acting_head import ActingHead
from ..face.take import Take
from ..geometry.camera import Camera
from ..io.movie import write_movie
from ..parallel import ordered_map
from ..progress import Progress, reporting, silent
from ..render.raster import rasterise
from ..render.shading import render
from ..tensor.model import FaceModel

_RATE, _FRAMES, _SWING_DEG = 24.0, 96, 90  # these and the next line are set by eye
_CAMERA, _DISTANCE_M = Camera(512, 512, 1417.0), 1.0


def write_turntable(model: FaceModel, path: Path, take: Take | None = None, progress: Progress = silent) -> None:
    """Show the model's mean face. It is lit only if it has no texture, which holds the light of its photos."""
    head = ActingHead(model, model.shapes())
    weights = (
        np.zeros((_FRAMES, model.expression_count)) if take is None else take.weights_under(model.expression_names)
    )
    times, mesh = np.arange(_FRAMES) / _RATE if take is None else take.times, head.mesh
    swing = _SWING_DEG * np.sin(np.linspace(0, 2 * np.pi, len(times), endpoint=False)) * (take is None)

    def draw(frame: int) -> Array:
        turn = Rotation.from_euler("y", swing[frame], degrees=True)
        face, grooves = head.posed(weights[frame])
        posed = turn.apply(face) - [0, 0, _DISTANCE_M]
        return render(
            mesh, rasterise(posed, mesh.triangles, _CAMERA), None if mesh.textures else posed, grooves=grooves
        )

    pictures = reporting(ordered_map(draw, range(len(times))), len(times), "Drawing the head", progress)
    write_movie(path, zip(times.tolist(), pictures, strict=True), _RATE if take is None else take.rate)
