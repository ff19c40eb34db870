"""A clip as far as it is fitted, and the terms that its track gives for any of its frames."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..face.gaze import gaze_channels, gaze_from_weights
from ..face.motion import Motion
from ..face.rig import BlendshapeRig
from ..face.valid import closing_room
from ..solver.bounds import Bounds
from ..solver.expression_prior import ExpressionPrior, closing_term
from ..solver.gauss_newton import linearised, marginalised
from ..solver.reprojection import ReprojectionTerm
from ..solver.terms import LinearTerm, Term
from ..tracking.occlusion import lower_face
from ..tracking.track import Track
from . import gaze as eyes
from .apertures import blink_term, lid_openness, lid_term, lip_terms, teeth_term
from .frame_fits import FrameFits
from .identity import Keyframes
from .observations import landmark_observations, thinning
from .options import FitOptions
from .predictions import prediction_model
from .subject import Subject

_HELD_WEIGHTS = (0.2, 0.5)  # the most that a calm portrait is given, and a smile for a photographer


@dataclass(frozen=True, eq=False)
class Survey:
    """What each of T frames shows with only the mean face fitted.

    predictions: (T, 52) ARKit weights. lids: (T, 2) and lips: (T,) metres between them, NaN where not seen.
    teeth: (T, 2) of `teeth_gap`. hidden: (T,) from 0 to 1, how surely something covers the mouth.
    """

    predictions: Array
    lids: Array
    lips: Array
    teeth: Array
    hidden: Array


@dataclass(frozen=True, eq=False)
class ClipFit:
    """What is known of a clip as a whole, from which any of its frames can be fitted on its own.

    bias: (52,) of the predictions for this person.
    lids: (2,) metres between the lids at rest, as the network sees them.
    eye_shift: (2, 3) where this performer's eyeballs sit, beside the model's.
    performer_agreement: the share of the reference frames' skin that looks like the known performer's, if compared.
    """

    track: Track
    survey: Survey
    subject: Subject
    prior: ExpressionPrior
    keys: Keyframes
    options: FitOptions
    bias: Array
    lids: Array
    eye_shift: Array | float = 0.0
    performer_agreement: float | None = None

    @property
    def reference_frame(self) -> int:
        return int(self.keys.frames[0])

    @property
    def reference_weights(self) -> Array:
        return self.keys.motion.weights[0, : len(self.prior.names)]

    @property
    def held_weights(self) -> Array:
        """(E,) the expression that even the calmest frame holds, without the gaze."""
        return self.reference_weights * ~gaze_channels(self.prior.names)

    @property
    def rest_doubt(self) -> float:
        """From 0 for a face that is seen at rest to 1 for one that holds so much that its rest is only inferred."""
        return 0.0 if self.options.known else float(np.interp(self.held_weights.max(initial=0), _HELD_WEIGHTS, (0, 1)))

    @cached_property
    def _landmark_trust(self) -> Array:
        return thinning(self.keys.points[0])

    @cached_property
    def marks(self) -> Array:
        """The skin landmarks that single frames are fitted to."""
        return np.flatnonzero(self._landmark_trust)

    @cached_property
    def _marks_rig(self) -> BlendshapeRig:
        return self.subject.landmarks[self.marks]

    def landmark_term(self, frames: Array, motion: Motion) -> ReprojectionTerm:
        """Behind a hand the network draws a mouth of its own, so those landmarks do not count."""
        camera, paths = self.subject.camera, self.subject.outline
        trust = self._landmark_trust * (1 - np.outer(self.survey.hidden[frames], lower_face()))
        observations = landmark_observations(camera, paths, motion, self.track.points[frames], trust)
        return ReprojectionTerm("landmarks", camera, self._marks_rig, observations.of_points(self.marks))

    def gaze(self, frames: Array, motion: Motion) -> Array:
        """(B, 2, 2) from the iris landmarks."""
        irises = eyes.iris_pixels(self.subject, motion, self.track.points[frames])
        return eyes.gaze_of(self.subject, motion, irises, self.eye_shift)

    def eyeballs(self, irises: Array) -> Array:
        """(2, 3) the eye_shift, given the irises (resting, 2, 2) in the reference frames.

        Their gaze is known in a named rest, and to a tracker that sees no iris. Otherwise anatomy tells the mean of
        both eyes, and they are taken to be parallel.
        """
        if self.options.known:
            return self.options.known.eye_shift
        motion = self.keys.motion[: self.keys.resting]
        gaze = gaze_from_weights(self.reference_weights, self.prior.names)
        if self.options.rest_frame is None and self.track.sees_irises:
            gaze = eyes.gaze_of(self.subject, motion, irises, eyes.usual_shift(self.subject)).mean(axis=(0, 1))
        return np.nan_to_num(eyes.centre_shift(self.subject, motion, irises, gaze))

    def openness(self, frames: Array) -> Array:
        return lid_openness(self.survey.lids[frames], self.lids)

    def lid_term(self, openness: Array) -> Term:
        return lid_term(self.subject.on_mesh, self.prior.names, openness, self.options.terms.lids)

    def prediction_term(self, frames: Array, trust: float) -> LinearTerm:
        predictions, hidden = self.survey.predictions[frames], self.survey.hidden[frames]
        trust *= self.track.predictions is not None  # else the survey has the landmarks' own fit, which is no news
        return prediction_model(self.prior.names).term(predictions, self.bias, trust, hidden)

    def absolute_terms(self, frames: Array, gaze: Array, openness: Array) -> list[Term]:
        """The terms that hold whatever the rest is: gaze, shut eyes, and the gaps of lips and teeth."""
        names, trust, shown = self.prior.names, self.options.terms, 1 - self.survey.hidden[frames]
        return [
            eyes.gaze_term(gaze * eyes.iris_trust(openness)[..., None], names),
            blink_term(names, openness, trust.lids),
            *lip_terms(self.subject.on_mesh, self.survey.lips[frames], trust.lips),
            teeth_term(names, self.survey.teeth[frames], trust.teeth * shown),
            closing_term(closing_room(names)),
        ]

    def prior_terms(self, frames: Array) -> list[Term]:
        trust = self.options.terms
        return [self.prior.term(trust.prior), self.prediction_term(frames, trust.prediction)]

    def weight_terms(self, frames: Array, gaze: Array, openness: Array) -> list[Term]:
        """Every term of a frame but those of landmarks and pixels."""
        trust = self.options.terms.pucker * (1 - self.survey.hidden[frames])
        pucker = prediction_model(self.prior.names).pucker_term(self.survey.predictions[frames], self.bias, trust)
        absolute = self.absolute_terms(frames, gaze, openness)
        return [*self.prior_terms(frames), pucker, self.lid_term(openness), *absolute]

    def concluded(self, frames: Array, solved: FrameFits, evidence: list[Term], bounds: Bounds) -> FrameFits:
        """Frames after their last step on the terms of their landmarks and pixels, with their normal equations."""
        seen, motion_for = marginalised(solved.motion, evidence, len(self.prior.names))
        terms = [seen, *self.weight_terms(frames, solved.gaze, solved.openness)]
        total = linearised(seen.weights, terms)
        weights = seen.weights + bounds.step(total.precision, total.slope, seen.weights)
        total = linearised(weights, terms)
        precisions = tuple(total.precision.astype(np.float32))
        return replace(solved, motion=motion_for(weights), slope=total.slope, precisions=precisions)
