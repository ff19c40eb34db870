"""The landmarks on a bare surface, such as a scan, which has no pieces to tell apart and may have holes."""

import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.average import average_face
from ...face.landmark_groups import INNER
from ...geometry.similarity import Similarity, fit_similarity_robustly
from ...geometry.textured_mesh import TexturedMesh
from ...render.picture import visible_part
from ..landmarker import Landmarker
from .search import CLOSE_UP, detect, rough_frames, turn_about

# Round guesses, tried on the test scans:
_CLOSE_UP_PX, _SIDE_VIEWS_DEG, _FEWEST_ON_SURFACE, _AGREEING_SHARE = 384, (-18, 18), 150, 0.1
_MOST_MEDIAN_RESIDUAL_M = 0.009  # from the average face's landmarks; past it they are no face's
_OUTLINE_WEIGHT, _CUT_OFF_MEDIANS = 0.2, 2.0


def find_landmarks(mesh: TexturedMesh) -> Array | None:
    """(478, 3) in the mesh's space, NaN in a hole: the mean of the views that agree with the front view, or None."""
    landmarker = Landmarker()

    def seen(to_head: Similarity, yaw_deg: float = 0) -> Array | None:
        view = turn_about("y", yaw_deg) @ CLOSE_UP @ to_head
        found = detect(visible_part(mesh.moved(view)), _CLOSE_UP_PX, landmarker)
        if found is None or np.isfinite(found.depth).sum() < _FEWEST_ON_SURFACE:
            return None
        return view.inverse().points(found.on_surface())

    for rough in map(seen, rough_frames(mesh, np.eye(3), landmarker)):
        if rough is None or (front := seen(to_head := robust_head_frame(rough))) is None:
            continue
        views = np.array([front, *(side for yaw in _SIDE_VIEWS_DEG if (side := seen(to_head, yaw)) is not None)])
        agrees = np.linalg.norm(views - front, axis=2) < _AGREEING_SHARE * np.nanstd(front, axis=0).max()
        agrees[1:, list(lm.OUTLINE)] = False  # it slides as the head turns
        with np.errstate(invalid="ignore"):
            points = np.where(agrees[..., None], views, 0).sum(axis=0) / agrees.sum(axis=0)[:, None]
        if np.nanmedian(residuals_from_average(points)[INNER]) < _MOST_MEDIAN_RESIDUAL_M:
            return points
    return None


def robust_head_frame(landmarks: Array) -> Similarity:
    """From the space of landmarks (478, 3), of which some are NaN or outliers, to the head's frame."""
    weights = np.where(np.isin(np.arange(lm.COUNT), lm.OUTLINE), _OUTLINE_WEIGHT, 1.0)
    return fit_similarity_robustly(landmarks, average_face()[0], weights, (_CUT_OFF_MEDIANS, 0.5))


def residuals_from_average(landmarks: Array) -> Array:
    """(478,) metres from the average face's landmarks, in the head's frame."""
    return np.linalg.norm(robust_head_frame(landmarks).points(landmarks) - average_face()[0], axis=1)
