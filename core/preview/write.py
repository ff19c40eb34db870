"""Movies of a take: beside its footage, or the head alone where there is no footage."""

from contextlib import closing
from itertools import islice
from pathlib import Path

from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.acting_head import ActingHead
from ..face.revisions import motion_on
from ..face.take import Take
from ..face.take_footage import footage_of
from ..geometry.camera import Camera
from ..io.movie import write_movie
from ..io.video import read_frames
from ..parallel import ordered_map
from ..progress import Progress, reporting, silent
from ..render.raster import rasterise
from ..render.shading import render
from ..speech.take_sound import sound_of
from ..tensor.model import FaceModel
from .panels import HEAD_POSITION_M, SIZE, Panels

_HEAD_CAMERA = Camera(SIZE, SIZE, 1250.0)  # set by eye


def write_preview(
    take: Take, model: FaceModel, path: Path, head_motion: bool = True, progress: Progress = silent
) -> None:
    """Show a take beside its footage, with the sound. `model` is the one that it was fitted with."""
    clip, panels = footage_of(take), Panels(take, model, head_motion)
    with closing(read_frames(clip)) as frames:
        pictures = ordered_map(lambda frame: panels.draw(frame.index, frame.picture()), islice(frames, len(take)))
        timed = zip(take.times.tolist(), reporting(pictures, len(take), "Drawing the preview", progress), strict=False)
        write_movie(path, timed, take.rate, sound_of(take))


def write_head_movie(
    take: Take, model: FaceModel, path: Path, head_motion: bool = True, progress: Progress = silent
) -> None:
    """Show the head alone, turning about its average pose. The footage's sound is there if the footage still is."""
    head = ActingHead(model, take.head_shapes(model))
    weights = motion_on(take, model, shown=True).weights
    mesh, turns = head.mesh, Rotation.from_quat(take.rotation)
    matrices = (turns.mean().inv() * turns).as_matrix()

    def draw(index: int) -> Array:
        face, grooves = head.posed(weights[index])
        posed = (face @ matrices[index].T if head_motion else face) + HEAD_POSITION_M
        return render(mesh, rasterise(posed, mesh.triangles, _HEAD_CAMERA), posed, grooves=grooves)

    pictures = reporting(ordered_map(draw, range(len(take))), len(take), "Drawing the head", progress)
    write_movie(path, zip((take.times - take.times[0]).tolist(), pictures, strict=True), take.rate, sound_of(take))
