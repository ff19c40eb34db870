"""The regressor's predictions as a term, with the response and the errors that tools/learn has measured.

A prediction is a linear response to the true weights, plus a bias that stays with a person, plus noise that changes by
frame. The response is weak for channels that a single picture hardly shows, so the term says little of those.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.learnt import learnt
from ..face.regions import region_of
from ..solver.expression_prior import arkit_channels
from ..solver.terms import LinearTerm

_LEAST_DEVIATION = 0.03  # of a prediction, for what renders do not show; a round guess
_PUCKER_BIAS = 0.8  # its deviation: that much is predicted for a few calm portraits, far more than a Gaussian allows
_PLAIN_PUCKER = 0.2  # the most that is predicted beyond the bias for a, e and i in the test footage
_PUCKER = arkit.NAMES.index("mouthPucker")
_OF_MOUTH = np.array([region_of(name) not in ("brows", "eyes", "gaze") for name in arkit.NAMES])
_READ = np.array([region_of(name) != "gaze" for name in arkit.NAMES])  # the gaze is measured, and held there


@dataclass(frozen=True, eq=False)
class PredictionModel:
    """whitening: (52, 52) turns a frame's errors into standard deviations, those of the mouth apart from the others.

    response: (52, E) in those deviations. by_bias: (52, 52) the same for a bias, which counts its own deviations.
    is_pucker: (E,) 1 at mouthPucker. pucker_bias: (52,) what a bias adds to the prediction of that channel.
    """

    whitening: Array
    response: Array
    by_bias: Array
    is_pucker: Array
    pucker_bias: Array

    def term(self, predictions: Array, bias: Array, trust: float, hidden: Array) -> LinearTerm:
        """For predictions (B, 52), of which the mouth's count only as far as it is not `hidden` (B,)."""
        targets = (predictions - learnt("errors")["offset"]) @ self.whitening.T - self.by_bias @ bias
        return LinearTerm("predictions", self.response, targets, trust * (1 - np.outer(hidden, _OF_MOUTH)))

    def pucker_term(self, predictions: Array, bias: Array, trust: Array) -> LinearTerm:
        """Lips purse at least as far as is plainly predicted. They move towards the lens, which pixels hardly show."""
        least = predictions[:, [_PUCKER]] - self.pucker_bias @ bias - _PLAIN_PUCKER
        certainty = trust[:, None] * (least > 0) / _LEAST_DEVIATION
        return LinearTerm("pucker", self.is_pucker[None], least, certainty, at_least=True)


@cache
def prediction_model(names: tuple[str, ...]) -> PredictionModel:
    errors, least = learnt("errors"), np.eye(len(_READ)) * _LEAST_DEVIATION**2
    frame = errors["frame"] * (_OF_MOUTH[:, None] == _OF_MOUTH) * np.outer(_READ, _READ) + least
    whitening = np.linalg.inv(np.linalg.cholesky(frame)) * _READ
    person = errors["person"] + least
    person[_PUCKER, _PUCKER] += _PUCKER_BIAS**2
    person, channels = np.linalg.cholesky(person), arkit_channels(names)
    response = whitening @ errors["response"] @ channels
    return PredictionModel(whitening, response, whitening @ person, channels[_PUCKER], person[_PUCKER])
