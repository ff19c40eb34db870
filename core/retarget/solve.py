"""The weights with which a character's own controls reproduce a take's skin motion.

The residual is linear in the weights, so each frame is one bounded quadratic programme and needs no Gauss-Newton
loop. The take's motion is in factors, so the landmarks only enter products that all frames share.
"""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, LIPS, gaps
from ..face.gaze import weights_from_gaze
from ..face.take import Take
from ..geometry.units import MM
from ..solver.quadratic import solve_capped
from .control_rig import BLINKS, LEAST_BLINK, ControlRig, blink_keys, channel_counts
from .skin_motion import motion_scale, whitened

# Costs are in mm² of mean square residual on the skin. Misses are of the benchmark `character` at standard: 0.303.
_PRIOR_COST_MM2 = 0.25  # of straying by 1 from a channel; a quarter of it misses 0.306, and four times 0.317
_DETAIL_GAIN = 1.4  # the capture shrinks detail towards zero; without the gain the miss is 0.314
# Round guesses, which that benchmark hardly feels: its rig has one key for each channel, and lips and lids that meet.
_RIDGE_COST_MM2, _BONE_RIDGE_COST_MM2 = 0.0075, 0.02  # for keys that share channels, and for bones
_SEALED_LIPS_COST_PER_MM2, _LIPS_APART_M = 0.3, 2 * MM
_OPEN_LIPS_COST_PER_MM2, _FEW_KEYS = 0.02, 20  # few keys must above all open the mouth; on a full set it misses 0.324
_FULL_BLINK_WEIGHTS = (0.6, 0.85)
_MOUTH = np.array([name.startswith(("mouth", "jaw")) for name in arkit.NAMES])
_CHUNK_FRAMES = 256  # bounds the memory of the frames' Hessians


def solve_weights(take: Take, rig: ControlRig) -> Array:
    """(T, K) the weight of each control at each frame."""
    return Retargeter(take, rig)(take)


class Retargeter:
    """Solves a rig for any take that has this take's skin. `amounts` (T, F) are its weights, then its detail."""

    def __init__(self, take: Take, rig: ControlRig) -> None:
        skin, standard = take.skin, average_face()[1:, : lm.SKIN_COUNT].copy()
        for name, shape in zip(take.names, skin.shapes, strict=True):
            if name in arkit.NAMES:
                standard[arkit.NAMES.index(name)] = shape
        blinks = np.maximum(-gaps(standard[BLINKS], LIDS)[[0, 1], [0, 1]], MM)
        scale = motion_scale(skin.rest, rig.rest, rig.openings / blinks) if rig.face_found else 1.0
        self._rig = rig
        self._factors = np.concatenate([skin.shapes, _DETAIL_GAIN * rig.face_found * skin.detail_shapes]) * scale
        self._shapes = np.where(rig.measured[:, None, None], rig.shapes, np.tensordot(rig.recipes, standard * scale, 1))
        own = whitened(self._shapes)
        self._gram, self._projection = own @ own.T, whitened(self._factors) @ own.T

    def __call__(self, take: Take) -> Array:
        rig, lacking = self._rig, ~np.isin(arkit.NAMES, take.names)
        channels = take.weights_of(arkit.NAMES) + lacking * weights_from_gaze(take.gaze, arkit.NAMES)
        weights, solved = np.clip(channels @ rig.copies.T, 0, rig.high), ~rig.copies.any(axis=1)
        if solved.any():
            solve = self._solve_bones if np.isinf(rig.high[solved]).all() else self._solve_keys
            weights[:, solved] = solve(take, np.hstack([take.weights, take.skin.detail]), channels, weights, solved)
        return weights

    def _solve_bones(self, take: Take, amounts: Array, channels: Array, copied: Array, solved: Array) -> Array:
        """Ridge regression: bones have no bounds, so one linear map serves every frame.

        Each blink is first changed so that lids meet in a full one and never pass through each other.
        """
        narrowing = -gaps(self._factors, LIDS).mean(axis=2)
        for eye, channel in enumerate(BLINKS):
            if (name := arkit.NAMES[channel]) in take.names and narrowing[column := take.names.index(name), eye] > 0:
                shut, least = amounts @ narrowing[:, eye] / narrowing[column, eye], _held_shut(channels[:, channel])
                amounts[:, column] += np.clip(shut, np.where(least > 0, least, -np.inf), 1) - shut
        counts, points = np.ones((lm.SKIN_COUNT, 3)) / MM, self._rig.landmarks
        counts[LIDS, 2] = 0  # lids slide on the eyeball, at whatever depth
        own, wanted = ((each * counts)[:, points].reshape(len(each), -1) for each in (self._shapes, self._factors))
        fit = np.linalg.solve(own[solved] @ own[solved].T + _BONE_RIDGE_COST_MM2 * np.eye(solved.sum()), own[solved]).T
        return amounts @ (wanted @ fit) - copied @ (own @ fit)

    def _solve_keys(self, take: Take, amounts: Array, channels: Array, copied: Array, solved: Array) -> Array:
        """Bounded least squares of the skin's residual, the lips' gaps, and a prior towards the take's channels."""
        recipes = self._rig.recipes * np.isin(arkit.NAMES, take.names)
        gram = self._gram + _PRIOR_COST_MM2 * recipes @ recipes.T
        wanted = amounts @ self._projection + _PRIOR_COST_MM2 * channels @ recipes.T
        alone = (channel_counts(recipes) == 1) & ((recipes > 0) @ (channel_counts(recipes.T) == 1))
        hessian = (gram + np.diag(np.where(alone, 1e-7, _RIDGE_COST_MM2)))[np.ix_(solved, solved)]

        rows, goals, costs = self._lip_term(take, amounts)
        gradient: Array = (copied @ gram - wanted + (costs * (copied @ rows.T - goals)) @ rows)[:, solved]
        squares = (rows[:, solved, None] * rows[:, None, solved]).reshape(len(rows), -1)
        high = np.broadcast_to(self._rig.high[solved], gradient.shape)
        low = np.minimum(_blink_floor(recipes[solved], channels), high)
        visemes, parts = _is_viseme(self._rig.recipes[solved]).astype(float), []
        for start in range(0, len(gradient), _CHUNK_FRAMES):
            frames = slice(start, start + _CHUNK_FRAMES)
            hessians = hessian + (costs[frames] @ squares).reshape(-1, *hessian.shape)
            parts.append(solve_capped(hessians, gradient[frames], low[frames], high[frames], visemes, 1.0))
        return np.concatenate(parts)

    def _lip_term(self, take: Take, amounts: Array) -> tuple[Array, Array, Array]:
        """For each pair of `LIPS`, in mm: its gap's change with each control (3, K), its goal and its cost (T, 3)."""
        parted = amounts @ gaps(self._factors, LIPS)
        apart = gaps(take.skin.rest, LIPS) + take.weights @ gaps(take.skin.shapes, LIPS)
        shut = np.clip(1 - apart / _LIPS_APART_M, 0, 1)
        room = np.clip(gaps(self._rig.rest, LIPS), 0, _LIPS_APART_M)
        goals = np.maximum(parted - shut * np.maximum(parted, 0), -room)
        costs = _OPEN_LIPS_COST_PER_MM2 * (len(self._shapes) < _FEW_KEYS) + _SEALED_LIPS_COST_PER_MM2 * shut**2
        return gaps(self._shapes, LIPS).T / MM, goals / MM, costs * self._rig.measured.any()


def _is_viseme(recipes: Array) -> Array:
    """(K,) the keys that are whole poses of the mouth. They blend but do not pile up: their sum is 1 at most."""
    return (channel_counts(recipes[:, _MOUTH]) > 1) & (recipes[:, _MOUTH].sum(axis=1) > recipes.sum(axis=1) / 2)


def _held_shut(blinks: Array) -> Array:
    """The least that an eye may be shut: nothing for a half blink, and all of a full one."""
    return blinks * np.interp(blinks, _FULL_BLINK_WEIGHTS, (0, 1))


def _blink_floor(recipes: Array, channels: Array) -> Array:
    """(T, K) the lower bounds that shut the eyes with the keys made for it. A key for both eyes ignores a wink."""
    floor, held = np.zeros((len(channels), len(recipes))), _held_shut(channels[:, BLINKS])
    for _, channel, key in blink_keys(recipes):
        floor[:, key] = held[:, recipes[key, BLINKS] > LEAST_BLINK].min(axis=1) / recipes[key, channel]
    return floor
