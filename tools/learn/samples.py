"""What the regressor learns from: the features of photos and renders, each with its true weights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

import cv2
import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.gaze import gaze_channels, to_angles, weights_from_gaze
from ...core.face.model_file import load_model
from ...core.face.motion import view_angles
from ...core.face.opposites import OPPOSITE
from ...core.face.take import Take
from ...core.image.colour import srgb_to_linear
from ...core.io.images import read_image
from ...core.tracking.blendshapes import BlendshapeNetwork
from ...core.tracking.landmarker import Face, Landmarker
from ...core.tracking.regressor import features
from ...core.tracking.skin_cues import skin_cues
from .expressions import Expressions, mirrored
from .london import FRONT, Sitting
from .portraits import SIZE, Photograph, Sitter, Variety

_FRONT = 12, Variety()
_HALF_TURN = 2, Variety(turn_rad=(0.17, 0.06, 0.08))
"""How many people are made up from a photo, and how they vary. A half turn lacks the far cheek, so it turns little."""
_FRAMES, _COPIES = 8, 6  # of each of those, and of each real photo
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


class _Reader:
    def __init__(self, random: np.random.Generator) -> None:
        self.landmarker, self._blendshapes, self._random = Landmarker(), BlendshapeNetwork(), random

    def __call__(self, picture: Array, points: Array) -> Array | None:
        """The features of a face that lies at about these landmarks."""
        crop = Face(points, 1.0).crop
        x, y, side, angle = self._random.normal(0, _CROP_JITTER_SHARE, 4)
        crop = replace(crop, x=crop.x + x * crop.side, y=crop.y + y * crop.side, angle=crop.angle + angle)
        face = self.landmarker.read(picture, crop.scaled(1 + side))
        return face and features(face.points, skin_cues(picture, face.points[:, :2]), self._blendshapes(face.points))


def samples_of(sitting: Sitting, take: Take, front: Take, expressions: Expressions, seed: int) -> Samples:
    """The photos of one sitting, and renders that wear the calm one. The takes are its own, and that from the front."""
    random = np.random.default_rng(seed)
    read, rows = _Reader(random), []
    pictures = [read_image(photo) for photo in sitting.photos]
    faces = [max(read.landmarker.find(picture, 0), key=lambda face: face.crop.side) for picture in pictures]
    photo = Photograph(load_model(), pictures[0], faces[0].points, take)
    count, variety = _FRONT if sitting.view == FRONT else _HALF_TURN
    for _ in range(count):
        sitter, number = Sitter(photo, variety, random), random.integers(1 << 62)
        for weights in (expressions.draw(random) for _ in range(_FRAMES)):
            rows.append((read(*sitter.picture(weights)), weights, number, False))
    for copy in range(_COPIES):
        sitter, number = Sitter(photo, variety, random), random.integers(1 << 62)
        for picture, face, weights in zip(pictures, faces, _measured_weights(sitting, front), strict=True):
            crop = face.crop.sized(SIZE)
            cut, points = crop.cut_smooth(picture), crop.local(face.points[:, :2])
            cut = sitter.filmed(srgb_to_linear(cut.astype(np.float32) / 255))
            if copy % 2:
                rows.append((read(cv2.flip(cut, 1), _flipped(points)), mirrored(weights), number, True))
            else:
                rows.append((read(cut, points), weights, number, True))
    seen, weights, numbers, real = map(np.array, zip(*(row for row in rows if row[0] is not None), strict=True))
    return Samples(seen, weights, np.full(len(seen), sitting.person), numbers, real)


def _measured_weights(sitting: Sitting, front: Take) -> Iterator[Array]:
    """From the front everyone looks into the lens. A half turn has about the same expression, and an unknown gaze."""
    for weights, towards in zip(front.weights_of(arkit.NAMES), view_angles(front.motion(())), strict=True):
        gaze = weights_from_gaze(np.tile(to_angles(towards), (2, 1)), arkit.NAMES)
        yield np.where(gaze_channels(arkit.NAMES), gaze if sitting.view == FRONT else np.nan, weights)


def _flipped(points: Array) -> Array:
    """The skin's landmarks in the mirror image of a picture."""
    return points[list(OPPOSITE)] * [-1, 1] + [SIZE, 0]
