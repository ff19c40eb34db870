"""What the regressor learns from: the features of photos and renders, each with its true weights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.gaze import gaze_channels, to_angles, weights_from_gaze
from ...core.face.model_file import load_model
from ...core.face.motion import view_angles
from ...core.face.take import Take
from ...core.image.colour import srgb_to_linear
from ...core.image.cutout import Cutout
from ...core.io.images import read_image
from ...core.tracking.landmarker import Face
from ...core.tracking.reading import Readers
from ...core.tracking.regressor import mirrored_features
from .expressions import Expressions, mirrored
from .london import FRONT, Sitting
from .portraits import SIZE, Photograph, Sitter, Variety
from .smile import smile_weights

_FRONT = 20, Variety()
_HALF_TURN = 3, Variety(turn_rad=(0.17, 0.06, 0.08))
"""How many people are made up from a photo, and how they vary. A half turn lacks the far cheek, so it turns little."""
_FRAMES, _COPIES = 6, 5  # of each of those, and of each real photo
_CROP_JITTER_SHARE = 0.015  # of its side: how far a tracker's crop lies from the face; a round guess


@dataclass(frozen=True, eq=False)
class Samples:
    """N pictures. features: (N, F). weights: (N, 52), NaN for a gaze that is not known.

    person: (N,) the number in the London set. sitter: (N,) the same for one face in one light and camera.
    real: (N,) true for a photo, and false for a render.
    """

    features: Array
    weights: Array
    person: Array
    sitter: Array
    real: Array

    def __getitem__(self, rows: Array) -> "Samples":
        return Samples(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def with_mirror_images(self) -> "Samples":
        twins = replace(self, features=mirrored_features(self.features), weights=mirrored(self.weights))
        return Samples.joined([self, replace(twins, sitter=~self.sitter)])


def samples_of(sitting: Sitting, take: Take, front: Take, expressions: Expressions, seed: int) -> Samples:
    """The photos of one sitting, and renders that wear the calm one. The takes are its own, and that from the front."""
    random, readers, rows = np.random.default_rng(seed), Readers(), []

    def read(picture: Array, points: Array) -> Array | None:
        crop = Face(points, 1.0).crop
        x, y, side, angle = random.normal(0, _CROP_JITTER_SHARE, 4)
        crop = replace(crop, x=crop.x + x * crop.side, y=crop.y + y * crop.side, angle=crop.angle + angle)
        face = readers.landmarker.read(picture, crop.scaled(1 + side))
        return None if face is None else readers.features(face, Cutout(picture))

    pictures = [read_image(photo) for photo in sitting.photos]
    faces = [max(readers.landmarker.find(picture, 0), key=lambda face: face.crop.side) for picture in pictures]
    photo = Photograph(load_model(), pictures[0], faces[0].points, take)
    count, variety = _FRONT if sitting.view == FRONT else _HALF_TURN
    for _ in range(count):
        sitter, number = Sitter(photo, variety, random), random.integers(1 << 62)
        for weights in (expressions.draw(random) for _ in range(_FRAMES)):
            rows.append((read(*sitter.picture(weights)), weights, number, False))
    for _ in range(_COPIES):
        sitter, number = Sitter(photo, variety, random), random.integers(1 << 62)
        for picture, face, weights in zip(pictures, faces, _measured_weights(sitting, front), strict=True):
            crop = face.crop.sized(SIZE)
            cut = sitter.filmed(srgb_to_linear(crop.cut_smooth(picture).astype(np.float32) / 255))
            rows.append((read(cut, crop.local(face.points[:, :2])), weights, number, True))
    seen, weights, numbers, real = map(np.array, zip(*(row for row in rows if row[0] is not None), strict=True))
    return Samples(seen, weights, np.full(len(seen), sitting.person), numbers, real)


def _measured_weights(sitting: Sitting, front: Take) -> Iterator[Array]:
    """From the front everyone looks level into the lens. A half turn has a like expression, and an unknown gaze."""
    shown = [front.weights[0], smile_weights(front)]
    for weights, towards in zip(shown, view_angles(front.motion(())), strict=False):
        gaze = weights_from_gaze(np.tile(to_angles(towards) * [1, 0], (2, 1)), arkit.NAMES)
        yield np.where(gaze_channels(arkit.NAMES), gaze if sitting.view == FRONT else np.nan, weights)
