"""The regressor's predictions as a term, with the errors that tools/learn has measured.

A prediction is the true weights, plus a bias that stays with a person, plus noise that changes by frame.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array
from ..face.gaze import gaze_channels
from ..face.learnt import learnt
from ..face.regions import region_of
from ..solver.expression_prior import covariance_of, from_arkit
from ..solver.terms import PriorTerm

_LEAST_DEVIATION = 0.02  # of a weight, for what renders do not show; a round guess
_UNPREDICTED_DEVIATION = 1e3  # of a channel that is not ARKit's


@dataclass(frozen=True, eq=False)
class PredictionErrors:
    """bias_precision: (E, E). The noise has a variance (E,) of `floor + growth * prediction`."""

    bias_precision: Array
    floor: Array
    growth: Array
    inverse_correlation: Array
    of_mouth: Array

    def term(self, predictions: Array, bias: Array, trust: float, hidden: Array) -> PriorTerm:
        """For predictions (B, E), of which the mouth's count only as far as it is not `hidden` (B,)."""
        certainty = trust * (1 - np.outer(hidden, self.of_mouth)) / np.sqrt(self.floor + self.growth * predictions.clip(0))
        precision = self.inverse_correlation * certainty[:, None] * certainty[:, :, None]
        return PriorTerm("predictions", predictions - bias, precision)


@cache
def prediction_errors(names: tuple[str, ...]) -> PredictionErrors:
    errors, least = learnt("errors"), np.eye(len(names)) * _LEAST_DEVIATION**2
    floor = np.diag(covariance_of(np.diag(errors["floor"]), names, _UNPREDICTED_DEVIATION) + least)
    return PredictionErrors(
        np.linalg.inv(covariance_of(errors["person"], names, 0) + least),
        np.where(gaze_channels(names), _UNPREDICTED_DEVIATION**2, floor),  # the gaze is measured, and held there
        from_arkit(errors["growth"], names),
        np.linalg.inv(covariance_of(errors["correlation"], names, 1)),
        np.array([region_of(name) not in ("brows", "eyes", "gaze") for name in names]),
    )
