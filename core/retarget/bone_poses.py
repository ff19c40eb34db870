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
_SHUTTING_SKIN_SHARE = 0.3  # how much the rest of the skin counts beside the lips, when those are shut; by eye
_LIP_SHARE = 0.3  # of its farthest travel, which a movement must give the lips to help shut them; a round guess
SHUT_SHARE = 0.65
"""A control shuts an open mouth if it closes this share of the gap. A round guess."""
WIDE_EYE_M = 0.015
"""The opening of a wide human eye."""
_WIDENING = [arkit.NAMES.index(f"eyeWide{side}") for side in ("Left", "Right")]
_ALL_LIPS = np.array([lm.INNER_UPPER_LIP, lm.INNER_LOWER_LIP])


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
        goals[_WIDENING[eye]] /= max(opening / WIDE_EYE_M, 1)  # a wide eye has no more white to show
    rows, poses = {gaze: _rows(shapes, gaze) for gaze in (False, True)}, {}
    for channel in np.flatnonzero(wanted):
        gaze = bool(GAZE[channel])
        free = np.flatnonzero(turns_eyes if gaze else ~turns_eyes & (~is_jaw | _JAW[channel]))
        if not len(free):
            continue
        spread, goal = np.eye(len(shapes))[free], _rows(goals[channel, None], gaze)[0]

        def made_by(amounts: Array, spread: Array = spread, gaze: bool = gaze) -> Array:
            return _rows(effect(amounts @ spread)[None], gaze)[0]

        amounts, made = _fit_truly(rows[gaze][free], goal, high[free], stiffness[free], made_by)
        cosine, ratio = compare(made, goal)
        if cosine > _LEAST_COSINE and ratio > _LEAST_RATIO:
            poses[int(channel)] = amounts @ spread
    return poses


def fit_shutting(
    face: MeshFace, shapes: Array, high: Array, stiffness: Array, effect: Callable[[Array], Array]
) -> Array | None:
    """The amounts (D,) that bring open lips together, with the jaw where they can; None if none do. See `fit_poses`."""

    def rows(offsets: Array) -> Array:
        return np.hstack([_SHUTTING_SKIN_SHARE * skin_rows(offsets), gaps(offsets, _ALL_LIPS) / MM])

    jaw = standard_shapes(face)[arkit.NAMES.index("jawOpen")]
    goal = rows(-jaw[None] * face.lips_apart / gaps(jaw, LIPS).mean())[0]
    goal[-_ALL_LIPS.shape[1] :] = -np.maximum(gaps(face.points, _ALL_LIPS), 0) / MM
    travel = np.linalg.norm(shapes, axis=2)
    high = high * (travel[:, _ALL_LIPS].max(axis=(1, 2)) > _LIP_SHARE * travel.max(axis=1))
    amounts = _fit_truly(rows(shapes), goal, high, stiffness, lambda each: rows(effect(each)[None])[0])[0]
    return amounts if -gaps(effect(amounts), LIPS).mean() > SHUT_SHARE * face.lips_apart else None


def _fit_truly(
    rows: Array, goal: Array, high: Array, stiffness: Array, made_by: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """The amounts, and the row that they make. Bones turn on arcs, so what was missed is fitted again."""
    amounts, made = np.zeros(len(rows)), np.zeros_like(goal)
    for _ in range(2):
        amounts = _fit(rows, goal - made + amounts @ rows, high, stiffness)
        made = made_by(amounts)
    return amounts, made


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
