"""The main job: from footage to a take."""

from dataclasses import replace
from pathlib import Path

from .errors import InputError
from .fitting.finish import finish
from .fitting.identity import usual_camera
from .fitting.landmark_fit import fit_all_frames, fit_clip
from .progress import Progress, portion, silent
from .settings import CaptureSettings
from .take import Take
from .tensor.model import FaceModel
from .tracking.follow import follow_face
from .tracking.track import Track
from .tracking.video import Clip, open_clip, read_frames


def capture(clip: Path, model: FaceModel, settings: CaptureSettings | None = None, progress: Progress = silent) -> Take:
    """Capture the performance in a video or an image sequence. Footage that cannot be used raises InputError."""
    settings = settings or CaptureSettings()
    footage = open_clip(clip, settings.sequence_rate)
    warnings: list[str] = []
    track = follow_face(footage, read_frames(footage, warnings.append), settings.person, portion(progress, 0, 0.85))
    _check(footage, track, settings)
    camera = usual_camera(footage.width, footage.height, settings.focal_mm)
    fit = fit_clip(track, model, camera, settings)
    solved = fit_all_frames(fit, portion(progress, 0.85, 1))
    take = finish(fit, solved, settings.smoothing, str(footage.path.absolute()), footage.rate)
    return replace(take, warnings=(*warnings, *_remarks(footage, track, settings)))


def _check(footage: Clip, track: Track, settings: CaptureSettings) -> None:
    if not track.found.any():
        if track.people:
            raise InputError(footage.path, f"there is no person {settings.person}: it shows {track.people} at most")
        raise InputError(footage.path, "no face was found in it")
    if settings.rest_frame is not None:
        if settings.rest_frame >= len(track):
            raise InputError(footage.path, f"the chosen rest frame lies past the last of its {len(track)} frames")
        if not track.found[settings.rest_frame]:
            raise InputError(footage.path, "no face was found in the chosen rest frame")


def _remarks(footage: Clip, track: Track, settings: CaptureSettings) -> list[str]:
    remarks = []
    if missing := int((~track.found).sum()):
        remarks.append(f"{footage.path}: no face was found in {missing} of {len(track)} frames; they are bridged")
    if track.people > 1 and settings.person is None:
        remarks.append(f"{footage.path}: shows {track.people} people; the largest face was followed")
    return remarks
