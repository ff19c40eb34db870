"""Learning a performer from clips and photos of one person."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..capture.clip_fit import ClipFit
from ..capture.pipeline import SNAPSHOT_BYTES, first_fit, fit_track, track_start
from ..capture.pixels.known_rest import resting_face
from ..capture.pixels.pixel_fit import PixelFit
from ..capture.pixels.pixel_pass import prepare_pixels
from ..capture.warnings import GUESSED_REST_DOUBT, OTHER_PERFORMER
from ..errors import InputError
from ..face.head import Head
from ..face.motion import view_angles
from ..face.performer import Performer
from ..face.revisions import revision_of_model
from ..io.images import files_in, is_image
from ..io.video import Clip, open_clip, read_frames
from ..progress import Progress, portion, silent
from ..settings import VIDEO_ENDINGS, CaptureSettings, TextureSettings
from ..tensor.model import FaceModel
from ..tracking.track import Track
from .texture.from_footage import looks_from_footage

MOST_SOURCES, MOST_SECONDS = 40, 120.0
"""How many files are taken, and how much of each clip."""
_RANGE_QUANTILE = 0.99  # a channel's greatest weight, but for a stray frame
_TELLING_TURN_RAD = np.radians(8)  # a clip whose views spread this far counts twice a photo; a round guess
_PROFILE_COSINE, _FRONTAL_COSINE = 0.6, 0.9  # the network fails beyond 53 degrees; skin is comparable within 25
_TURNED_DOUBT = 3.0  # for each unit of one minus the cosine to the lens, as the skin must show; a round guess
_LONE_FRAME_DOUBT, _LEAST_WEIGHT = 0.1, 0.1  # of a single resting frame; of a source in full doubt. Round guesses


@dataclass(frozen=True, eq=False)
class _Source:
    footage: Clip
    track: Track
    fit: ClipFit

    @property
    def facing(self) -> float:
        """The cosine between the lens and the way that the face looks in its calmest frame."""
        return float(view_angles(self.fit.keys.motion[:1])[0, 2])

    @property
    def rest_cost(self) -> float:
        """How badly it shows the resting face, from 0. One frame is a weaker witness than a held second."""
        return self.fit.rest_doubt + _TURNED_DOUBT * (1 - self.facing) + _LONE_FRAME_DOUBT / self.fit.keys.resting

    @property
    def weight(self) -> float:
        """How much it tells of the head's shape."""
        spread = float(np.linalg.norm(view_angles(self.fit.keys.motion).std(axis=0)))
        return (1 + spread / _TELLING_TURN_RAD) * (1 + _LEAST_WEIGHT - self.fit.rest_doubt)

    def refined(self, fit: ClipFit) -> PixelFit:
        return prepare_pixels(fit, partial(read_frames, self.footage), "performer")

    def identity(self) -> Array:
        return (self.refined(self.fit).plain if len(self.track) > 1 else self.fit).subject.identity


def clips_and_photos(paths: Sequence[Path]) -> list[Path]:
    """The files among these paths, and the videos and images in the folders among them."""
    return files_in(paths, lambda file: is_image(file) or file.suffix.lower() in VIDEO_ENDINGS, "clips or photos", str)


def learn_performer(
    files: Sequence[Path],
    name: str,
    model: FaceModel,
    settings: CaptureSettings,
    texture: TextureSettings,
    progress: Progress = silent,
) -> tuple[Performer, list[str]]:
    """The performer, and warnings. The identity is pooled over all files, and the rest comes from the calmest one."""
    if len(files) > MOST_SOURCES:
        raise InputError(files[MOST_SOURCES], f"is beyond the limit of {MOST_SOURCES} clips and photos")
    clips = [open_clip(file, settings.sequence_rate, settings.lens_file, still=is_image(file)) for file in files]
    return learn_from_clips(clips, name, model, settings, texture, progress)


def learn_from_clips(
    clips: Sequence[Clip],
    name: str,
    model: FaceModel,
    settings: CaptureSettings,
    texture: TextureSettings,
    progress: Progress = silent,
) -> tuple[Performer, list[str]]:
    """The same from opened clips, which may be parts of one."""
    settings = replace(settings, quality="standard", performer_file="", full_range=False, rest_frame=None)
    sources, warnings = _read(clips, model, settings, portion(progress, 0, 0.3))
    sources.sort(key=lambda source: source.rest_cost)
    calmest, identities = sources[0], []
    for index, source in enumerate(sources):
        progress("Fitting the head", 0.3 + 0.2 * index / len(sources))
        identities.append(source.identity())
    identity = np.average(identities, axis=0, weights=[source.weight for source in sources])
    performer = Performer(name, model.name, Head(identity, np.zeros((model.vertex_count, 3))))
    performer = replace(performer, key_revision=revision_of_model(model))
    fit = first_fit(calmest.footage, calmest.track, model, settings, performer)
    performer = replace(performer, rest=resting_face(calmest.refined(fit)))
    if fit.rest_doubt >= GUESSED_REST_DOUBT:
        warnings.append(f"{calmest.footage.path}: no file shows the face at rest, so that is a guess; add a calm one")
    takes = []
    for index, source in enumerate(sources):
        stage = portion(progress, *(0.5 + 0.4 * np.array([index, index + 1]) / len(sources)))
        take = fit_track(source.footage, source.track, model, settings, stage, performer)
        if source is calmest or source.facing > _FRONTAL_COSINE:
            takes.append(take)
            if any(line.endswith(OTHER_PERFORMER) for line in take.warnings):
                warnings.append(f"{source.footage.path}: {_unlike(source.footage, calmest.footage)}")
    most = np.max([np.quantile(take.weights[take.tracked], _RANGE_QUANTILE, axis=0) for take in takes], axis=0)
    looks = looks_from_footage(takes, model, texture, portion(progress, 0.9, 1)) if texture.size else None
    ranges = dict(zip(model.expression_names, most.tolist(), strict=True))
    return replace(performer, head=replace(performer.head, looks=looks), ranges=ranges), warnings


def _unlike(footage: Clip, calmest: Clip) -> str:
    if footage.path == calmest.path:
        return f"the person at {footage.start:.0f} seconds does not look like the one at {calmest.start:.0f}"
    return f"does not look like the person in {calmest.path.name}"


def _read(
    clips: Sequence[Clip], model: FaceModel, settings: CaptureSettings, progress: Progress
) -> tuple[list[_Source], list[str]]:
    """The files that show a face, and a warning for each of the others."""
    sources, warnings = [], list[str]()
    for index, clip in enumerate(clips):
        stage = portion(progress, index / len(clips), (index + 1) / len(clips))
        footage, track, notes = track_start(clip, MOST_SECONDS, model, settings, stage, SNAPSHOT_BYTES // len(clips))
        source = track.found.any() and _Source(footage, track, first_fit(footage, track, model, settings, None))
        if source and source.facing > _PROFILE_COSINE:
            sources.append(source)
        else:
            notes.append(f"{clip.path}: shows no face from the front, so it is left out")
        warnings += notes
    if not sources:
        others = ", nor do the other files" if len({clip.path for clip in clips}) > 1 else ""
        raise InputError(clips[0].path, f"shows no face from the front{others}")
    return sources, warnings
