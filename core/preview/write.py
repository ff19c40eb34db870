"""Movies of a take: beside its footage, or the head alone where there is no footage."""

from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..errors import InputError
from ..face.acting_head import ActingHead
from ..face.revisions import motion_on
from ..face.take import Take
from ..face.take_footage import footage_of
from ..geometry.camera import Camera
from ..io.movie import write_movie
from ..io.sound import Sound
from ..io.video import open_clip, read_frames
from ..parallel import ordered_map
from ..progress import Progress, reporting, silent
from ..render.raster import rasterise
from ..render.shading import render
from ..speech.channels import find_voice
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
        write_movie(path, timed, take.rate, _sound_of(take))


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
    write_movie(path, zip((take.times - take.times[0]).tolist(), pictures, strict=True), take.rate, _sound_of(take))


def _sound_of(take: Take) -> Sound | None:
    if take.sound and Path(take.sound).is_file():
        return find_voice(Sound(Path(take.sound), take.sound_start - float(take.times[0])))
    with suppress(InputError):
        if take.source and (clip := open_clip(Path(take.source), take.rate)).sound_start is not None:
            return find_voice(Sound(clip.path, clip.sound_start - float(take.times[0])))
    return None
