"""A clip as far as it is fitted, and the terms that its landmarks give for any of its frames."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..tracking.track import Track
from . import gaze as eyes
from .apertures import Apertures
from .identity import Keyframes
from .landmark_matches import landmark_matches
from .motion import Motion
from .performer import Performer
from .prior import Guard
from .rest import Rest
from .terms import PointTerm, Term


@dataclass(frozen=True, eq=False)
class Solved:
    """Frames as the fitter leaves them: motion, gaze (B, 2, 2), the eyes' openness (B, 2) and confidence (B,)."""

    motion: Motion
    gaze: Array
    openness: Array
    confidence: Array

    def __getitem__(self, rows: Array | list[int]) -> "Solved":
        return Solved(self.motion[rows], self.gaze[rows], self.openness[rows], self.confidence[rows])

    @classmethod
    def joined(cls, parts: list["Solved"]) -> "Solved":
        return cls(
            Motion.joined([part.motion for part in parts]),
            np.concatenate([part.gaze for part in parts]),
            np.concatenate([part.openness for part in parts]),
            np.concatenate([part.confidence for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class ClipFit:
    """What is known of a clip as a whole, from which any of its frames can be fitted on its own.

    hints: (T, E) guesses of the weights. eye_shift: (2, 3) where this performer's eyeballs sit, beside the model's.
    """

    track: Track
    performer: Performer
    guard: Guard
    rest: Rest
    keys: Keyframes
    hints: Array
    apertures: Apertures
    eye_shift: Array

    def landmark_term(self, frames: Array, motion: Motion, trust: Array | float = 1.0) -> PointTerm:
        performer = self.performer
        matches = landmark_matches(performer.camera, performer.outline, motion, self.track.points[frames], trust)
        return PointTerm(performer.camera, performer.landmarks, matches)

    def gaze(self, frames: Array, motion: Motion) -> Array:
        """(B, 2, 2) from the iris landmarks."""
        irises = eyes.iris_pixels(self.performer, motion, self.track.points[frames])
        return np.nan_to_num(eyes.to_angles(eyes.directions(self.performer, motion, irises, self.eye_shift)))

    def feature_terms(self, frames: Array, gaze: Array, openness: Array) -> list[Term]:
        """The prior, and the terms of lids, lips and gaze."""
        names = self.guard.names
        apertures = replace(self.apertures[frames], openness=openness)
        seen_gaze = gaze * eyes.iris_trust(openness)[..., None]
        return [
            self.guard.term(self.hints[frames]),
            eyes.gaze_term(seen_gaze, names),
            *apertures.terms(self.performer.on_mesh, names),
        ]
