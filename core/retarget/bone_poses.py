"""For a face of bones, the pose that makes each ARKit channel. The poses are then solved as shape keys are."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, LIPS, gaps
from ..face.gaze import IRISES
from ..geometry.units import MM
from ..solver.quadratic import solve_bounded
from ..tracking.on_mesh.face import MeshFace
from .control_rig import BLINKS, GAZE
from .identify import SKULL, compare, open_gaps, skin_rows, standard_shapes

# Costs are in mm² of mean square residual on the skin. All are by eye, on the benchmark `characters`.
_RIDGE_COST_MM2, _SPARSITY_SHARE, _GAP_SHARE, _OVERLAP_FACTOR = 0.03, 0.03, 0.15, 1.05
_LEAST_MOTION_M, _SKULL_SHARE, _CHIN_SHARE, _CHIN_REACH_M = 0.3 * MM, 0.3, 0.6, 0.05
_LEAST_COSINE, _LEAST_RATIO, _LEAST_AMOUNT = 0.5, 0.2, 0.01
_JAW = np.array([name.startswith("jaw") for name in arkit.NAMES])


def moves_face(shape: Array) -> bool:
    """Whether offsets (478, 3) move a part of the face, and not the whole head."""
    travel = np.linalg.norm(shape, axis=1)
    return bool(travel.max() > _LEAST_MOTION_M and np.median(travel[SKULL]) < _SKULL_SHARE * travel.max())


def fit_poses(
    face: MeshFace, shapes: Array, high: Array, stiffness: Array, wanted: Array, effect: Callable[[Array], Array]
) -> dict[int, Array]:
    """The amounts (D,) of a rig's movements for each of the `wanted` channels (52,) that they can make.

    shapes: (D, 478, 3) what each movement does at 1; a movement goes one way. high: (D,) their greatest amounts.
    stiffness: (D,) how unwillingly each is used. effect: the offsets (478, 3) that the rig truly makes of amounts.
    """
    standard, travel = standard_shapes(face), np.linalg.norm(shapes, axis=2)
    skin = travel[:, : lm.SKIN_COUNT].max(axis=1)
    turns_eyes = travel[:, IRISES[:, 0]].max(axis=1) * face.eyeballs.any() > skin
    by_chin = np.linalg.norm(face.points - face.points[lm.CHIN], axis=1) < _CHIN_REACH_M
    is_jaw = np.median(travel[:, by_chin], axis=1) > _CHIN_SHARE * skin
    goals = np.concatenate([standard, average_face()[1:, lm.SKIN_COUNT :] * _eye_size(face)], axis=1)
    for eye, (channel, opening) in enumerate(zip(BLINKS, open_gaps(face).mean(axis=1), strict=True)):
        goals[channel] *= _OVERLAP_FACTOR * opening / -gaps(goals[channel], LIDS)[eye].mean() or 1
    rows, poses = {gaze: _rows(shapes, gaze) for gaze in (False, True)}, {}
    for channel in np.flatnonzero(wanted):
        gaze = bool(GAZE[channel])
        free = np.flatnonzero(turns_eyes if gaze else ~turns_eyes & (~is_jaw | _JAW[channel]))
        if not len(free):
            continue
        own, goal, amounts = rows[gaze][free], _rows(goals[channel, None], gaze)[0], np.zeros(len(shapes))
        made = np.zeros_like(goal)
        for _ in range(2):  # the second time with what the linear rig missed, as a bone that turns moves on an arc
            amounts[free] = _fit(own, goal - made + amounts[free] @ own, high[free], stiffness[free])
            made = _rows(effect(amounts)[None], gaze)[0]
        cosine, ratio = compare(made, goal)
        if cosine > _LEAST_COSINE and ratio > _LEAST_RATIO:
            poses[int(channel)] = amounts
    return poses


def _eye_size(face: MeshFace) -> float:
    corners = np.array([lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS])
    return float(np.ptp(face.points[corners, 0], axis=1).sum() / np.ptp(average_face()[0, corners, 0], axis=1).sum())


def _rows(shapes: Array, gaze: bool) -> Array:
    """Offsets (n, 478, 3) as rows: of the irises for the gaze, else of the skin and the gaps of lids and lips."""
    if gaze:
        return shapes[:, IRISES[:, 0], :2].reshape(len(shapes), -1) / MM
    openings = np.hstack([gaps(shapes, LIDS).reshape(len(shapes), -1), gaps(shapes, LIPS)])
    return np.hstack([skin_rows(shapes), _GAP_SHARE * openings / MM])


def _fit(rows: Array, goal: Array, high: Array, stiffness: Array) -> Array:
    """Bounded ridge regression. A movement must explain a share of the goal to be used, so a pose stays local."""
    hessian = rows @ rows.T + np.diag(_RIDGE_COST_MM2 * stiffness)
    gradient = _SPARSITY_SHARE * np.linalg.norm(goal) * np.linalg.norm(rows, axis=1) - rows @ goal
    amounts = solve_bounded(hessian[None], gradient[None], np.zeros((1, len(high))), high[None])[0]
    return amounts * (amounts > _LEAST_AMOUNT)
