"""The main job: from footage to a take."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..face.performer import Performer
from ..face.performer_file import load_performer
from ..face.take import Take
from ..io.video import Clip, Frame, open_clip, part_of, read_frames, turned
from ..parallel import beside, opencv_on_one_thread
from ..progress import Progress, portion, silent
from ..settings import FOCAL_RANGE_MM, CaptureSettings
from ..speech.keeping import with_found_contacts
from ..speech.script import read_script
from ..tensor.model import FaceModel
from ..tracking.follow import follow_face
from ..tracking.in_picture import WHOLE_SHARE, share_in_picture
from ..tracking.networks import fallback_warnings
from ..tracking.orientation import turned_track, turns_to_upright
from ..tracking.shots import Shots
from ..tracking.stretches import flags_of, without_poor_edges
from ..tracking.track import Track
from .clip_fit import ClipFit
from .finish import finish
from .frame_fits import FrameFits
from .identity import prepare_model, usual_camera
from .landmark_fit import fit_all_frames, fit_clip
from .options import FitOptions
from .pixels.pixel_pass import fit_pixels
from .sound import Heard, hear, speech_in
from .warnings import confidence_warnings, rest_warnings, track_warnings

SNAPSHOT_BYTES = 300 << 20  # a minute of a close-up at 30 a second; the rest of a longer clip is decoded again
_TRACKING_SHARE = {"fast": 0.8, "standard": 0.45, "best": 0.2}  # of the progress bar
_PATCHES_SHARE, _EARLY_SHARE = 0.7, 0.15  # of that part, and of the rest

Early = Callable[[Take], None] | None
"""Is given the take of the quality `fast` while a better one is still being solved."""


def capture(
    clip: Path,
    model: FaceModel,
    settings: CaptureSettings | None = None,
    progress: Progress = silent,
    *,
    still: bool = False,
    early: Early = None,
) -> Take:
    """Capture the performance in a video or an image sequence. Footage that cannot be used raises InputError.

    still: an image is taken alone, and not as one of a sequence.
    """
    settings = settings or CaptureSettings()
    footage = open_clip(clip, settings.sequence_rate, settings.lens_file, still)
    return capture_start(part_of(footage, settings.start, settings.end), math.inf, model, settings, progress, early)


@opencv_on_one_thread()
def capture_start(
    footage: Clip,
    seconds: float,
    model: FaceModel,
    settings: CaptureSettings,
    progress: Progress,
    early: Early = None,
    performer: Performer | None = None,
) -> Take:
    """The take of a clip's first seconds. performer: in place of the settings' file."""
    read_script(settings.text)  # a bad file is refused before the long work
    share, performer = _TRACKING_SHARE[settings.quality], performer or performer_of(settings, model)
    kept_bytes = SNAPSHOT_BYTES * (settings.quality != "fast")
    with beside(lambda _: None if performer else prepare_model(model)):
        start, track, warnings = track_start(footage, seconds, model, settings, portion(progress, 0, share), kept_bytes)
    if start.length < footage.length and not track.found.any():
        raise InputError(footage.path, f"no face was found in its first {seconds:.0f} seconds")
    take = fit_track(start, track, model, settings, portion(progress, share, 1), performer, early)
    return replace(take, warnings=(*warnings, *take.warnings, *confidence_warnings(start, take)))


def performer_of(settings: CaptureSettings, model: FaceModel) -> Performer | None:
    return load_performer(Path(settings.performer_file), model) if settings.performer_file else None


def track_start(
    footage: Clip, seconds: float, model: FaceModel, settings: CaptureSettings, progress: Progress, kept_bytes: int
) -> tuple[Clip, Track, list[str]]:
    """A clip's first seconds turned upright, their track with so many bytes of snapshots, and warnings."""
    warnings: list[str] = []
    frames = takewhile(
        lambda frame: frame.time <= seconds, read_frames(footage, warnings.append, quick=settings.quality != "best")
    )
    if footage.length > seconds * footage.rate + 1:
        footage = replace(footage, length=math.ceil(seconds * footage.rate))
    if settings.tracker_file:
        track = _follow_patches(footage, frames, model, settings, progress)
    else:
        warnings += fallback_warnings(footage.path)
        footage, track = _follow_performer(footage, frames, settings, progress, kept_bytes)
    return footage, track, warnings


def _follow_performer(
    footage: Clip, frames: Iterable[Frame], settings: CaptureSettings, progress: Progress, kept_bytes: int
) -> tuple[Clip, Track]:
    """The footage turned upright, and its track without other people or a face that is leaving the picture."""
    shots = Shots() if settings.skip_others else None
    track = follow_face(footage, frames, settings.person, progress, settings.quality != "best", shots, kept_bytes)
    if shots:
        strangers = shots.strangers(track.times, settings.rest_frame)
        track = replace(track, others=strangers.others, unsure=strangers.unsure)
    whole = share_in_picture(track.points, footage.width, footage.height) >= WHOLE_SHARE
    kept = without_poor_edges(track.found & ~flags_of(track.others, len(track)), whole, track.times)
    if settings.rest_frame is not None:
        kept[settings.rest_frame : settings.rest_frame + 1] = True
    if (track.found & ~kept).any():
        track = track.only(kept)
    if turns := turns_to_upright(track):
        return turned(footage, turns), turned_track(replace(track, snapshots={}), footage.width, footage.height, turns)
    return footage, track


def _follow_patches(
    footage: Clip, frames: Iterable[Frame], model: FaceModel, settings: CaptureSettings, progress: Progress
) -> Track:
    from ..tracking.files.tracker_file import load_tracker
    from ..tracking.patches.tracker import follow_patches
    from .sparse.from_patches import Completer

    tracker = load_tracker(Path(settings.tracker_file))
    camera = usual_camera(footage.width, footage.height, settings.focal_mm)
    complete = Completer.of(tracker, model, camera, settings.tracker_file)
    track = follow_patches(tracker, footage, frames, portion(progress, 0, _PATCHES_SHARE))
    return complete(track, portion(progress, _PATCHES_SHARE, 1))


def first_fit(
    footage: Clip,
    track: Track,
    model: FaceModel,
    settings: CaptureSettings,
    performer: Performer | None,
    options: FitOptions | None = None,
) -> ClipFit:
    """What the landmarks tell of a clip as a whole."""
    focal_mm = float(np.clip(footage.lens.camera.focal_mm, *FOCAL_RANGE_MM)) if footage.lens else settings.focal_mm
    options = replace(
        options or FitOptions(),
        guard=settings.guard,
        lens_known=focal_mm is not None,
        rest_frame=settings.rest_frame,
        known=performer.rest if performer else None,
    )
    camera = usual_camera(footage.width, footage.height, focal_mm)
    return fit_clip(track, performer.as_model(model) if performer else model, camera, options)


def fit_track(
    footage: Clip,
    track: Track,
    model: FaceModel,
    settings: CaptureSettings,
    progress: Progress,
    performer: Performer | None = None,
    early: Early = None,
    options: FitOptions | None = None,
) -> Take:
    """The take of a clip whose points are tracked already. `performer` saves reading the settings' file again."""
    _check(footage, track, settings.person, settings.rest_frame)
    progress("Fitting the head", 0)
    performer = performer or performer_of(settings, model)
    with beside(partial(hear, footage, settings, float(track.times[-1]) + 1 / footage.rate)) as hearing:
        fit = first_fit(footage, track, model, settings, performer, options)

        def take_of(fit: ClipFit, solved: FrameFits) -> Take:
            return _take_of(footage, fit, solved, hearing.result(), settings, performer)

        if settings.quality == "fast":
            return take_of(fit, fit_all_frames(fit, progress))
        if early:
            early(take_of(fit, fit_all_frames(fit, portion(progress, 0, _EARLY_SHARE))))
            progress = portion(progress, _EARLY_SHARE, 1)
        frames = partial(read_frames, footage, quick=settings.quality != "best")
        pixels, solved = fit_pixels(fit, frames, settings.quality, progress)
        return take_of(pixels.detailed, solved)


def _take_of(
    footage: Clip, fit: ClipFit, solved: FrameFits, heard: Heard, settings: CaptureSettings, performer: Performer | None
) -> Take:
    spoken, notes = speech_in(fit, solved, heard, settings)
    take = finish(fit, solved, settings.smoothing, spoken)
    take = with_found_contacts(performer.own(take, settings.full_range) if performer else take)
    warnings = (*track_warnings(footage, fit.track, settings.person), *rest_warnings(footage, fit))
    warnings += tuple(f"{footage.path}: {note}" for note in notes)
    take = replace(take, source=str(footage.path.absolute()), rate=footage.rate, warnings=warnings)
    take = replace(take, footage_start=footage.start, timecode=footage.timecode)
    return replace(take, lens=footage.lens, turns=footage.extra_turns, words=spoken.words if spoken else ())


def _check(footage: Clip, track: Track, person: int | None, rest_frame: int | None) -> None:
    if not track.found.any():
        if track.people:
            raise InputError(footage.path, f"there is no person {person}: it shows {track.people} at most")
        raise InputError(footage.path, "no face was found in it")
    if rest_frame is not None:
        if rest_frame >= len(track):
            raise InputError(footage.path, f"the chosen rest frame lies past the last of its {len(track)} frames")
        if not track.found[rest_frame]:
            raise InputError(footage.path, "no face was found in the chosen rest frame")
