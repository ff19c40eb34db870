"""A clip as far as it is fitted, and the terms that its landmarks give for any of its frames."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.gaze import to_angles, weights_from_gaze
from ..face.motion import Motion
from ..face.performer import RestingFace
from ..face.rig import BlendshapeRig
from ..solver.expression_prior import ExpressionPrior
from ..solver.reprojection import ReprojectionTerm
from ..solver.terms import Term
from ..tracking.track import Track
from . import gaze as eyes
from .apertures import Apertures
from .identity import Keyframes
from .observations import landmark_observations, thinning
from .rest import Rest
from .subject import Subject


@dataclass(frozen=True, eq=False)
class FrameFits:
    """Frames as the fitter leaves them: motion, gaze (B, 2, 2), the eyes' openness (B, 2) and confidence (B,)."""

    motion: Motion
    gaze: Array
    openness: Array
    confidence: Array

    def __getitem__(self, rows: Array | list[int]) -> "FrameFits":
        return FrameFits(self.motion[rows], self.gaze[rows], self.openness[rows], self.confidence[rows])

    def spread(self, frames: Array, times: Array) -> "FrameFits":
        """All frames of a clip with these times, mixed in a straight line from ours, which are its `frames`."""
        rows = np.interp(times, times[frames], np.arange(len(frames)))
        before, after = np.floor(rows).astype(int), np.ceil(rows).astype(int)

        def mix(values: Array) -> Array:
            return (values[before].T + (rows - before) * (values[after] - values[before]).T).T

        turns = Rotation.from_matrix(self.motion.rotation)
        onward = Rotation.from_rotvec((turns[after] * turns[before].inv()).as_rotvec() * (rows - before)[:, None])
        motion = Motion((onward * turns[before]).as_matrix(), mix(self.motion.translation), mix(self.motion.weights))
        return FrameFits(motion, mix(self.gaze), mix(self.openness), mix(self.confidence))

    @classmethod
    def joined(cls, parts: list["FrameFits"]) -> "FrameFits":
        return cls(
            Motion.joined([part.motion for part in parts]),
            np.concatenate([part.gaze for part in parts]),
            np.concatenate([part.openness for part in parts]),
            np.concatenate([part.confidence for part in parts]),
        )


@dataclass(frozen=True)
class FitOptions:
    """guard: the kind of expression prior. lens_known: the focal length is held. rest_frame: None finds it.

    known: the resting face of a performer, whose own model is fitted.
    """

    guard: str = "bounded"
    lens_known: bool = False
    rest_frame: int | None = None
    known: RestingFace | None = None


@dataclass(frozen=True, eq=False)
class ClipFit:
    """What is known of a clip as a whole, from which any of its frames can be fitted on its own.

    hints: (T, E) guesses of the weights. eye_shift: (2, 3) where this performer's eyeballs sit, beside the model's.
    performer_agreement: the share of the reference frames' skin that looks like the known performer's, if compared.
    """

    track: Track
    subject: Subject
    prior: ExpressionPrior
    rest: Rest
    keys: Keyframes
    hints: Array
    apertures: Apertures
    options: FitOptions
    eye_shift: Array | float = 0.0
    performer_agreement: float | None = None

    @cached_property
    def _landmark_trust(self) -> Array:
        return thinning(self.track.points[self.rest.frame])

    @cached_property
    def marks(self) -> Array:
        """The skin landmarks that single frames are fitted to."""
        return np.flatnonzero(self._landmark_trust)

    @cached_property
    def _marks_rig(self) -> BlendshapeRig:
        return self.subject.landmarks[self.marks]

    def landmark_term(self, frames: Array, motion: Motion) -> ReprojectionTerm:
        camera, paths = self.subject.camera, self.subject.outline
        observations = landmark_observations(camera, paths, motion, self.track.points[frames], self._landmark_trust)
        return ReprojectionTerm("landmarks", camera, self._marks_rig, observations.of_points(self.marks))

    def gaze(self, frames: Array, motion: Motion) -> Array:
        """(B, 2, 2) from the iris landmarks."""
        irises = eyes.iris_pixels(self.subject, motion, self.track.points[frames])
        return np.nan_to_num(to_angles(eyes.directions(self.subject, motion, irises, self.eye_shift)))

    def feature_terms(self, frames: Array, gaze: Array, openness: Array) -> list[Term]:
        """The prior, and the terms of lids, lips and gaze."""
        names, hints = self.prior.names, self.hints[frames]
        apertures = replace(self.apertures[frames], openness=openness)
        seen_gaze = gaze * eyes.iris_trust(openness)[..., None]
        narrowing = self.prior.squints(hints) + weights_from_gaze(seen_gaze, names)
        return [
            self.prior.term(hints),
            self.prior.floors_term(hints),
            eyes.gaze_term(seen_gaze, names),
            *apertures.terms(self.subject.on_mesh, names, narrowing),
        ]
