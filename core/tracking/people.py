"""Choosing whom to follow, and knowing them again among others."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..arrays import Array
from ..image.crop import Crop
from .detection import same_face
from .landmarker import Face

_PLACE_WEIGHT = 0.3  # against appearance; low, as a cut changes the place; a round guess
_SAMPLED_PX, _THUMBNAIL_PX = 64, (16, 16)  # round guesses


@dataclass(frozen=True, eq=False)
class Sighting:
    """Where someone was, and a thumbnail of their face and hair with its brightness evened out.

    `Looks` needs one view. Its palette does not, but told a clip's two people apart by less than half the margin.
    """

    crop: Crop
    thumbnail: Array

    @classmethod
    def of(cls, face: Face, image: Array) -> "Sighting":
        sampled = face.crop.sized(_SAMPLED_PX).cut(image)
        small = cv2.resize(sampled, _THUMBNAIL_PX, interpolation=cv2.INTER_AREA).astype(np.float32)
        small -= small.mean()
        return cls(face.crop, small / max(float(np.linalg.norm(small)), 1e-6))

    def distance(self, other: "Sighting") -> float:
        """How unlike two sightings are, in appearance and in place."""
        apart = math.hypot(self.crop.x - other.crop.x, self.crop.y - other.crop.y) / self.crop.side
        return 1 - float((self.thumbnail * other.thumbnail).sum()) + _PLACE_WEIGHT * min(apart, 1.0)


class People:
    """The performer, and the other people who were seen beside them.

    person: whom to follow, counted from 1 at the left in the first frame that shows that many; None takes the largest.
    """

    def __init__(self, person: int | None) -> None:
        self._person = person
        self._others: list[Sighting] = []
        self.performer: Sighting | None = None
        self._first: Sighting | None = None
        self.most_seen = 0

    def pick(self, faces: list[Face], image: Array) -> Face | None:
        """The performer among a frame's faces, if they are there."""
        faces = sorted(faces, key=lambda face: face.crop.x)
        self.most_seen = max(self.most_seen, len(faces))
        seen = [Sighting.of(face, image) for face in faces]
        chosen = self._recognise(self.performer, seen) if self.performer else self._choose(seen)
        if chosen is None:
            return None
        self.performer = seen.pop(chosen)
        self._first = self._first or self.performer
        if len(seen) >= len(self._others):
            self._others = seen
        return faces[chosen]

    def meet(self, faces: list[Face], image: Array) -> None:
        """Know more of the faces that the frame showed in which the performer was chosen."""
        known = [*self._others, *filter(None, [self._first])]
        self._others += [
            Sighting.of(face, image) for face in faces if not any(same_face(face.crop, each.crop) for each in known)
        ]

    def moved_to(self, crop: Crop) -> None:
        if self.performer:
            self.performer = replace(self.performer, crop=crop)

    def _choose(self, seen: list[Sighting]) -> int | None:
        if len(seen) < (self._person or 1):
            return None
        return self._person - 1 if self._person else int(np.argmax([sighting.crop.side for sighting in seen]))

    def _recognise(self, performer: Sighting, seen: list[Sighting]) -> int | None:
        for index in sorted(range(len(seen)), key=lambda index: performer.distance(seen[index])):
            if all(performer.distance(seen[index]) < other.distance(seen[index]) for other in self._others):
                return index
        return None
