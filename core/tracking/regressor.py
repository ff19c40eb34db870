"""The learnt, absolute reading of one frame: the ARKit weights of its expression and gaze, whoever the person is.

A small network takes the landmarks in the head's own frame, the head's turn, the skin's cues and MediaPipe's weights.
It gives the mean of the weights that faces which look so have. tools/learn trains it, and measures its errors.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.landmark_groups import BROWS, EYE_CORNERS, LIDS, LIPS
from ..face.learnt import learnt
from ..face.opposites import OPPOSITE
from ..geometry.similarity import fit_similarity
from ..linalg import matmul

_FEATURES = np.concatenate([LIPS, LIDS, EYE_CORNERS, BROWS, lm.OUTLINE, lm.LEFT_IRIS, lm.RIGHT_IRIS])
_TWINS = np.array([*OPPOSITE, *np.array([lm.LEFT_IRIS, lm.RIGHT_IRIS])[:, [0, 3, 2, 1, 4]].ravel()])
_CHOSEN = np.union1d(_FEATURES, np.arange(0, lm.SKIN_COUNT, 8))
POINTS = np.union1d(_CHOSEN, _TWINS[_CHOSEN])
"""The landmarks that are read: the features', and a few of the skin between them, alike on both sides."""
_RIGID = np.array([*EYE_CORNERS, 6, 10, 21, 67, 127, 168, 195, 197, 234, 251, 297, 356, 454])
"""Expressions hardly move these."""
_PUCKER = arkit.NAMES.index("mouthPucker")
_CUE_FLOORS = np.array([0.006, 0.007, 0.07])  # the skin cues of a calm face: the median of the London portraits


def features(points: Array, skin: Array, blendshapes: Array | None) -> Array:
    """The regressor's input, from landmarks (478, 3) in pixels, `skin_cues` and MediaPipe's weights (52,) if any."""
    upright = points * [1, -1, -1]
    to_head = fit_similarity(upright[_RIGID], average_face()[0, _RIGID])
    depths = np.log(np.maximum(skin / _CUE_FLOORS, 1))
    weights = np.zeros(len(arkit.NAMES)) if blendshapes is None else np.sqrt(blendshapes)
    parts = to_head.points(upright[POINTS]).ravel(), to_head.rotation[:2, 2], depths, weights
    return np.concatenate(parts, dtype=np.float32)


def mirrored_features(inputs: Array) -> Array:
    """Features (N, F) as the faces' mirror images would give them."""
    points, turn, depths, weights = np.split(inputs, np.cumsum([3 * len(POINTS), 2, len(_CUE_FLOORS)]), axis=1)
    points = points.reshape(len(inputs), -1, 3)[:, np.searchsorted(POINTS, _TWINS[POINTS])] * [-1, 1, 1]
    weights = weights[:, [arkit.NAMES.index(arkit.mirrored(name)) for name in arkit.NAMES]]
    return np.hstack([points.reshape(len(inputs), -1), turn * [-1, 1], depths, weights], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Regressor:
    """A perceptron: the features' mean, and each layer's matrix and offsets. All layers but the last are rectified."""

    mean: Array
    layers: tuple[tuple[Array, Array], ...]

    def __call__(self, inputs: Array) -> Array:
        """Features (..., F) to weights (..., 52).

        Real lips purse with less narrowing than rendered ones. MediaPipe sees that, so its pucker stands.
        """
        values = inputs - self.mean
        for matrix, offsets in self.layers[:-1]:
            values = np.maximum(matmul(values, matrix) + offsets, 0)
        matrix, offsets = self.layers[-1]
        weights = matmul(values, matrix) + offsets
        weights[..., _PUCKER] = np.maximum(weights[..., _PUCKER], inputs[..., _PUCKER - len(arkit.NAMES)] ** 2)
        return weights

    def as_arrays(self) -> dict[str, Array]:
        matrices = {f"matrix{index}": matrix.astype(np.float16) for index, (matrix, _) in enumerate(self.layers)}
        offsets = {f"offsets{index}": offsets.astype(np.float32) for index, (_, offsets) in enumerate(self.layers)}
        return {"mean": self.mean, **matrices, **offsets}

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> "Regressor":
        layers = range(sum(name.startswith("matrix") for name in arrays))
        matrices = (arrays[f"matrix{index}"].astype(np.float32) for index in layers)
        return cls(arrays["mean"], tuple(zip(matrices, (arrays[f"offsets{index}"] for index in layers), strict=True)))


@cache
def learnt_regressor() -> Regressor:
    return Regressor.of(learnt("regressor"))
