"""Finding a hand or the like that lies before the face, before any model is drawn towards it."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.landmark_groups import INNER
from ..tracking.on_mesh.surface import robust_head_frame

_COVERED, _RISING = 0.017, 0.006
"""No lip or nose stands as far before the average face as the first; a cover goes on while it stands the second."""
_FEATURES, _FEATURE_REACH = (lm.OUTER_LIP_CORNERS, lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS), 0.04
_FEWEST = 12
_NEIGHBOURS = 0.014
_MARGIN = 0.009


def is_covered(marks: Array, points: Array) -> Array:
    """(n,) whether points (n, 3) of a scan lie on a cover, which its landmarks (478, 3) betray.

    A cover would tilt the head towards itself, so each feature is judged with the head placed by all the rest.
    """
    average, covered = average_face()[0], np.zeros(len(points), bool)
    for feature in _FEATURES:
        near = np.linalg.norm((average - average[list(feature)].mean(axis=0))[:, :2], axis=1) < _FEATURE_REACH
        others = np.where(near[:, None], np.nan, marks)
        if np.isfinite(others[:, 0]).sum() > _FEWEST:
            placement = robust_head_frame(others)
            covered |= _on_cover(placement.points(marks), near, placement.points(points))
    return covered


def _on_cover(marks: Array, near: Array, points: Array) -> Array:
    average = average_face()[0]
    ahead = np.nan_to_num(marks[:, 2] - average[:, 2]) * np.isin(np.arange(lm.COUNT), INNER)
    covered = near & (ahead > _COVERED)
    if covered.sum() < _FEWEST:
        return np.zeros(len(points), bool)
    for _ in range(3):
        covered |= (cKDTree(average[covered, :2]).query(average[:, :2])[0] < _NEIGHBOURS) & (ahead > _RISING)
    beside = cKDTree(marks[covered, :2]).query(np.nan_to_num(points[:, :2]), distance_upper_bound=_MARGIN)[0]
    return np.isfinite(beside) & (points[:, 2] > average[covered, 2].min() - 2 * _MARGIN)
