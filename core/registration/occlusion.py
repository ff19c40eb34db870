"""Finding a hand or the like that lies before the face, before any model is drawn towards it."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.landmark_groups import INNER
from ..tracking.on_mesh.surface import robust_head_frame

# Round guesses, whose result the benchmark `scans` measures on drawn scans with a covered part:
_OCCLUDER_M, _RISING_M = 0.017, 0.006  # before the average face: further than any lip or nose; an occluder's flank
_FEATURE_REACH_M, _GROWTH_M, _MARGIN_M, _FEWEST_LANDMARKS = 0.04, 0.014, 0.009, 12
_FEATURES = (lm.OUTER_LIP_CORNERS, lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS)


def is_occluder(marks: Array, points: Array) -> Array:
    """(n,) whether points (n, 3) of a scan lie on an occluder, going by its landmarks (478, 3).

    An occluder would tilt the head towards itself, so each feature is judged with the head placed by all the rest.
    """
    average, occluded = average_face()[0], np.zeros(len(points), bool)
    for feature in _FEATURES:
        near = np.linalg.norm((average - average[list(feature)].mean(axis=0))[:, :2], axis=1) < _FEATURE_REACH_M
        others = np.where(near[:, None], np.nan, marks)
        if np.isfinite(others[:, 0]).sum() > _FEWEST_LANDMARKS:
            to_head = robust_head_frame(others)
            occluded |= _on_occluder(to_head.points(marks), near, to_head.points(points))
    return occluded


def _on_occluder(marks: Array, near: Array, points: Array) -> Array:
    average = average_face()[0]
    ahead = np.nan_to_num(marks[:, 2] - average[:, 2]) * np.isin(np.arange(lm.COUNT), INNER)
    occluded = near & (ahead > _OCCLUDER_M)
    if occluded.sum() < _FEWEST_LANDMARKS:
        return np.zeros(len(points), bool)
    for _ in range(3):
        occluded |= (cKDTree(average[occluded, :2]).query(average[:, :2])[0] < _GROWTH_M) & (ahead > _RISING_M)
    beside = cKDTree(marks[occluded, :2]).query(np.nan_to_num(points[:, :2]), distance_upper_bound=_MARGIN_M)[0]
    return np.isfinite(beside) & (points[:, 2] > average[occluded, 2].min() - 2 * _MARGIN_M)
