"""The weights with which a character's own controls make a take's skin motion.

Each frame is a small bounded least-squares problem. The take's motion is in factors, so the landmarks only
enter products that all frames share.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, LIPS, gaps
from ..face.gaze import weights_from_gaze
from ..face.take import Take
from ..solver.quadratic import solve_capped
from .control_rig import BLINKS, ControlRig
from .metric import MM, weighed
from .proportions import motion_scale

_PRIOR = 0.25
"""Straying by 1 from a channel of the take costs as much as this mean square error on the skin, in mm²."""
_RIDGE = 0.03
_DETAIL_GAIN = 1.4
"""The fit draws detail towards zero, so it is a little larger than it looks."""
_SEALING = 0.3
_OPENING, _FEW = 0.02, 20
"""A few keys cannot make all of the motion, and then it matters most that the mouth opens as far."""
_LIPS_APART = 2 * MM
_BLINK_FROM, _BLINK_TO = 0.6, 0.85
_FREE_RIDGE = 0.02
_MOUTH = np.array([name.startswith(("mouth", "jaw")) for name in arkit.NAMES])
_CHUNK = 256


@dataclass(frozen=True, eq=False)
class Solver:
    """What holds for all takes of one skin: its `factors` (F, 468, 3) on the character's proportions, and the
    controls' `shapes` (K, 468, 3).
    """

    puppet: ControlRig
    factors: Array
    shapes: Array

    @cached_property
    def products(self) -> tuple[Array, Array]:
        """Of the shapes (K, K), and of the factors (F, K), with the shapes."""
        own = weighed(self.shapes)
        return own @ own.T, weighed(self.factors) @ own.T

    def __call__(self, take: Take) -> Array:
        puppet, lacking = self.puppet, ~np.isin(arkit.NAMES, take.names)
        channels = take.weights_of(arkit.NAMES) + lacking * weights_from_gaze(take.gaze, arkit.NAMES)
        target = _Target(self, np.hstack([take.weights, take.skin.detail]), channels)
        weights, solved = np.clip(channels @ puppet.copies.T, 0, puppet.high), ~puppet.copies.any(axis=1)
        if solved.any():
            solve = _solve_free if np.isinf(puppet.high[solved]).all() else _solve_keys
            weights[:, solved] = solve(take, puppet, target, weights, solved)
        return weights


@dataclass(frozen=True, eq=False)
class _Target:
    """A take as `amounts` (T, F) of the solver's factors, and as ARKit's `channels` (T, 52)."""

    solver: Solver
    amounts: Array
    channels: Array


def solve_weights(take: Take, puppet: ControlRig) -> Array:
    """(T, K) the weight of each control at each frame."""
    return solver_for(take, puppet)(take)


def solver_for(take: Take, puppet: ControlRig) -> Solver:
    skin, standard = take.skin, average_face()[1:, : lm.SKIN_COUNT].copy()
    for name, shape in zip(take.names, skin.shapes, strict=True):
        if name in arkit.NAMES:
            standard[arkit.NAMES.index(name)] = shape
    scale, detail = np.ones(3), 0.0
    if puppet.rest is not None:
        blinks = -gaps(standard[BLINKS], LIDS)[[0, 1], [0, 1]]
        scale, detail = motion_scale(skin.rest, puppet.rest, puppet.openings / np.maximum(blinks, MM)), _DETAIL_GAIN
    factors = np.concatenate([skin.shapes, detail * skin.detail_shapes]) * scale
    shapes = np.where(puppet.measured[:, None, None], puppet.shapes, np.tensordot(puppet.recipes, standard * scale, 1))
    return Solver(puppet, factors, shapes)


def _solve_free(take: Take, puppet: ControlRig, target: _Target, weights: Array, solved: Array) -> Array:
    """Bones have no bounds, so each frame is the same linear map. Lids slide on the eyeball, at whatever depth."""
    counts = np.ones((lm.SKIN_COUNT, 3)) / MM
    counts[LIDS, 2] = 0
    moves = target.solver.shapes, target.solver.factors
    own, wanted = ((each * counts)[:, puppet.points].reshape(len(each), -1) for each in moves)
    fit = np.linalg.solve(own[solved] @ own[solved].T + _FREE_RIDGE * np.eye(solved.sum()), own[solved]).T
    return _within_shut_lids(take, target) @ (wanted @ fit) - weights @ (own @ fit)


def _within_shut_lids(take: Take, target: _Target) -> Array:
    """The amounts, with each blink changed so that lids meet in a full blink and never pass through each other."""
    amounts, narrowing = target.amounts.copy(), -gaps(target.solver.factors, LIDS).mean(axis=2)
    for eye, channel in enumerate(BLINKS):
        if (name := arkit.NAMES[channel]) in take.names and narrowing[column := take.names.index(name), eye] > 0:
            shut = amounts @ narrowing[:, eye] / narrowing[column, eye]
            least = _held_shut(target.channels[:, channel])
            amounts[:, column] += np.clip(shut, np.where(least > 0, least, -np.inf), 1) - shut
    return amounts


def _held_shut(blinks: Array) -> Array:
    """The least that an eye may be shut: nothing for a half blink, and all of a full one."""
    return blinks * np.clip((blinks - _BLINK_FROM) / (_BLINK_TO - _BLINK_FROM), 0, 1)


def _solve_keys(take: Take, puppet: ControlRig, target: _Target, weights: Array, solved: Array) -> Array:
    (own, mixed), recipes = target.solver.products, puppet.recipes * np.isin(arkit.NAMES, take.names)
    gram = own + _PRIOR * recipes @ recipes.T
    wanted = target.amounts @ mixed + _PRIOR * target.channels @ recipes.T
    alone = ((recipes > 0).sum(axis=1) == 1) & ((recipes > 0) @ ((recipes > 0).sum(axis=0) == 1))
    hessian = (gram + np.diag(np.where(alone, 1e-7, _RIDGE * _PRIOR)))[np.ix_(solved, solved)]
    gradient: Array = (weights @ gram - wanted)[:, solved]

    rows, goals, firmness = _gap_terms(take, puppet, target)
    goals, rows = goals - weights @ rows.T, rows[:, solved]
    gradient -= (firmness * goals) @ rows
    squares = (rows[:, :, None] * rows[:, None]).reshape(len(rows), -1)
    high = np.broadcast_to(puppet.high[solved], gradient.shape)
    low = np.minimum(_blink_floor(recipes * solved[:, None], target.channels)[:, solved], high)
    poses, parts = _is_pose(puppet.recipes[solved]).astype(float), []
    for start in range(0, len(gradient), _CHUNK):
        frames = slice(start, start + _CHUNK)
        hessians = hessian + (firmness[frames] @ squares).reshape(-1, *hessian.shape)
        parts.append(solve_capped(hessians, gradient[frames], low[frames], high[frames], poses, 1.0))
    return np.concatenate(parts)


def _is_pose(recipes: Array) -> Array:
    """Visemes are whole poses of the mouth, which blend but do not pile up: their weights sum to 1 at most."""
    mouth = recipes[:, _MOUTH]
    return ((mouth > 0).sum(axis=1) > 1) & (mouth.sum(axis=1) > recipes.sum(axis=1) / 2)


def _gap_terms(take: Take, puppet: ControlRig, target: _Target) -> tuple[Array, Array, Array]:
    """For each pair of `LIPS`: how the controls part it (3, K), and how far and how firmly (T, 3) they should."""
    parted = target.amounts @ gaps(target.solver.factors, LIPS)
    apart = gaps(take.skin.rest, LIPS) + target.amounts[:, : len(take.names)] @ gaps(take.skin.shapes, LIPS)
    shut = np.clip(1 - apart / _LIPS_APART, 0, 1)
    room = np.maximum(gaps(take.skin.rest if puppet.rest is None else puppet.rest, LIPS), 0)
    goals = np.maximum(parted - shut * np.maximum(parted, 0), -np.minimum(room, _LIPS_APART))
    opening = _OPENING * (len(target.solver.shapes) < _FEW)
    firmness = (opening + _SEALING * shut**2) * puppet.measured.any()
    return gaps(target.solver.shapes, LIPS).T / MM, goals / MM, firmness


def _blink_floor(recipes: Array, channels: Array) -> Array:
    """(T, K) the least weights, which shut the eyes with the keys that are made for it and leave a wink one-eyed."""
    floor, held = np.zeros((len(channels), len(recipes))), _held_shut(channels[:, BLINKS])
    shuts = recipes[:, BLINKS] > 0.3
    purity = recipes[:, BLINKS] / np.maximum(recipes.sum(axis=1, keepdims=True), 1e-9) * shuts
    for eye, channel in enumerate(BLINKS):
        if shuts[:, eye].any():
            key = purity[:, eye].argmax()
            floor[:, key] = held[:, shuts[key]].min(axis=1) / recipes[key, channel]
    return floor
