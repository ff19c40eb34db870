"""The main job: from footage to a take."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from .errors import InputError
from .fitting.finish import finish
from .fitting.identity import usual_camera
from .fitting.landmark_fit import fit_all_frames, fit_clip
from .fitting.pixel_pass import fit_pixels
from .progress import Progress, portion, silent
from .settings import FOCAL_RANGE_MM, CaptureSettings
from .take import Take
from .tensor.model import FaceModel
from .tracking.follow import follow_face
from .tracking.networks import fallback_warnings
from .tracking.track import Track
from .tracking.video import Clip, Frame, open_clip, read_frames

_TRACKING_SHARE = {"fast": 0.85, "standard": 0.25, "best": 0.1}


def capture(
    clip: Path,
    model: FaceModel,
    settings: CaptureSettings | None = None,
    progress: Progress = silent,
    *,
    still: bool = False,
) -> Take:
    """Capture the performance in a video or an image sequence. Footage that cannot be used raises InputError.

    still: an image is taken alone, and not as one of a sequence.
    """
    settings = settings or CaptureSettings()
    footage = open_clip(clip, settings.sequence_rate, settings.lens_file, still)
    return capture_start(footage, math.inf, model, settings, progress)


def capture_start(
    footage: Clip, seconds: float, model: FaceModel, settings: CaptureSettings, progress: Progress
) -> Take:
    """The take of a clip's first seconds."""
    warnings: list[str] = []
    share, thrifty = _TRACKING_SHARE[settings.quality], settings.quality != "best"
    frames = takewhile(lambda frame: frame.time <= seconds, read_frames(footage, warnings.append))
    if is_cut := footage.length > seconds * footage.rate + 1:
        footage = replace(footage, length=math.ceil(seconds * footage.rate))
    if settings.tracker_file:
        track = _follow_patches(footage, frames, model, settings, portion(progress, 0, share))
    else:
        track = follow_face(footage, frames, settings.person, portion(progress, 0, share), thrifty)
        warnings += fallback_warnings(footage.path)
    if is_cut and not track.found.any():
        raise InputError(footage.path, f"no face was found in its first {seconds:.0f} seconds")
    take = fit_track(footage, track, model, settings, portion(progress, share, 1))
    return replace(take, warnings=(*warnings, *take.warnings))


def _follow_patches(
    footage: Clip, frames: Iterable[Frame], model: FaceModel, settings: CaptureSettings, progress: Progress
) -> Track:
    from .formats.tracker_file import load_tracker
    from .patches.complete import Completer
    from .patches.tracker import follow_patches

    tracker = load_tracker(Path(settings.tracker_file))
    camera = usual_camera(footage.width, footage.height, settings.focal_mm)
    complete = Completer.of(tracker, model, camera, settings.tracker_file)
    return complete(follow_patches(tracker, footage, frames, portion(progress, 0, 0.7)), portion(progress, 0.7, 1))


def fit_track(footage: Clip, track: Track, model: FaceModel, settings: CaptureSettings, progress: Progress) -> Take:
    """The take of a clip whose points are tracked already."""
    _check(footage, track, settings)
    progress("Fitting the head", 0)
    if footage.lens:
        settings = replace(settings, focal_mm=float(np.clip(footage.lens.camera.focal_mm, *FOCAL_RANGE_MM)))
    fit = fit_clip(track, model, usual_camera(footage.width, footage.height, settings.focal_mm), settings)
    if settings.quality == "fast":
        solved = fit_all_frames(fit, progress)
    else:
        pixels, solved = fit_pixels(fit, partial(read_frames, footage), settings, progress)
        fit = pixels.detailed
    take = finish(fit, solved, settings.smoothing, str(footage.path.absolute()), footage.rate)
    return replace(take, lens=footage.lens, warnings=tuple(_remarks(footage, track, settings)))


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
