"""Training the regressor, and measuring its errors on people that it has not seen."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor

from ...core.arrays import Array
from ...core.face import arkit
from ...core.tracking.regressor import POINTS, Regressor
from .samples import Samples

_COORDINATES = 3 * len(POINTS)


@dataclass(frozen=True)
class Training:
    """These were set on the error of people who were left out in turn, none of whom is set aside.

    components: the principal components of the landmarks that are kept.
    floor_share: of the first one's deviation. Weaker components are not scaled up, as they differ most in renders.
    blind_share: of the samples, in which MediaPipe's weights are missing, as they are without LiteRT.
    """

    components: int = 110
    floor_share: float = 0.03
    hidden: tuple[int, ...] = (256, 128)
    decay: float = 0.5
    epochs: int = 24
    noise: float = 0.25
    blind_share: float = 0.2
    folds: int = 3


def train(samples: Samples, options: Training) -> Regressor:
    """Adam on the squared error. The result is the mean of the last third of the epochs, which errs less than one."""
    random, mean = np.random.default_rng(0), samples.features.mean(axis=0)
    scaling = _scaling(samples.features - mean, options)
    network = MLPRegressor(hidden_layer_sizes=options.hidden, alpha=options.decay, batch_size=128, random_state=0)
    weights, unknown = np.nan_to_num(samples.weights).astype(np.float32), np.isnan(samples.weights)
    steps = []
    for _ in range(options.epochs):
        features = samples.features.copy()
        features[random.random(len(features)) < options.blind_share, -len(arkit.NAMES) :] = 0
        inputs = (features - mean) @ scaling
        network.partial_fit(inputs + options.noise * random.standard_normal(inputs.shape, np.float32), weights)
        steps.append([each.copy() for each in (*network.coefs_, *network.intercepts_)])
        weights[unknown] = network.predict(inputs)[unknown]  # so an unknown gaze teaches nothing
    averaged = [np.mean(each, axis=0) for each in zip(*steps[-options.epochs // 3 :], strict=True)]
    first, *others = zip(averaged[: len(network.coefs_)], averaged[len(network.coefs_) :], strict=True)
    return Regressor(mean, ((scaling @ first[0], first[1]), *others))


def _scaling(centred: Array, options: Training) -> Array:
    """(F, n) from features to inputs of about unit deviation: the landmarks' components, then the other features."""
    variances, axes = np.linalg.eigh(np.cov(centred[:, :_COORDINATES].T))
    deviations = np.sqrt(variances[-options.components :])
    components = axes[:, -options.components :] / np.hypot(deviations, options.floor_share * deviations[-1])
    others = np.diag(1 / np.maximum(centred[:, _COORDINATES:].std(axis=0), 0.1))
    return block_diag(components, others).astype(np.float32)


def left_out_predictions(samples: Samples, options: Training) -> Array:
    """(N, 52) each sample as read by a regressor that has not seen its person."""
    predictions = np.zeros(samples.weights.shape)
    folds = np.unique(samples.person, return_inverse=True)[1] % options.folds
    for fold in range(options.folds):
        predictions[folds == fold] = train(samples[folds != fold], options)(samples.features[folds == fold])
    return predictions


def errors_of(samples: Samples, predictions: Array) -> dict[str, Array]:
    """How left-out predictions follow from the true weights: `offset + response @ weights`, and the errors of that.

    `person` is the covariance of the part that stays with one face in one light, and `frame` that of the rest.
    """
    weights = np.where(np.isnan(samples.weights), predictions, samples.weights)
    line = Ridge(alpha=1).fit(weights, predictions)
    errors = predictions - line.predict(weights)
    _, sitter, counts = np.unique(samples.sitter, return_inverse=True, return_counts=True)
    means = np.array([np.bincount(sitter, column) for column in errors.T]).T / counts[:, None]
    within = errors - means[sitter]
    frame = within.T @ within / (len(errors) - len(means))
    values, axes = np.linalg.eigh(np.cov(means.T) - frame * np.mean(1 / counts))
    person = axes * values.clip(0) @ axes.T
    return {"offset": line.intercept_, "response": line.coef_, "person": person, "frame": frame}
