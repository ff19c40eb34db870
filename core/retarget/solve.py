"""The weights with which a character's own controls reproduce a take's skin motion.

The residual is linear in the weights, so each frame is one bounded quadratic programme and needs no Gauss-Newton
loop. The take's motion is in factors, so the landmarks only enter products that all frames share.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, LIPS, gaps
from ..face.gaze import weights_from_gaze
from ..face.regions import FACE, covers
from ..face.take import Take
from ..face.valid import JAW_OPEN, MOUTH_CLOSE
from ..geometry.ramp import ramp
from ..geometry.units import MM
from ..linalg import matmul, weighted_sum
from ..solver.expression_prior import from_arkit
from ..solver.quadratic import solve_capped
from .control_rig import BLINKS, MOUTH, ControlRig, channel_counts, is_viseme
from .emotions import emotion_weights
from .expression_rules import overridden, stepped
from .limits import (
    JAW,
    PARTING_JAW,
    bite_limit,
    channel_bounds,
    closing_limit,
    held_shut,
    may_stand_in,
    without_opposed_keys,
    without_piled_blinks,
)
from .own_range import range_gains
from .skin_motion import motion_scale, whitened

# Costs are in mm² of mean square residual on the skin. The first was set on the benchmark `character`.
_PRIOR_COST_MM2 = 0.25  # of straying by 1 from a channel; up to four times that changes the miss by 0.003 at most
# Round guesses, which that benchmark hardly feels: its rig has one key for each channel, and lips and lids that meet.
_RIDGE_COST_MM2, _BONE_RIDGE_COST_MM2 = 0.0075, 0.02  # for keys that share channels, and for bones
_SEALED_LIPS_COST_PER_MM2, _LIPS_APART_M = 0.3, 2 * MM
_OPEN_LIPS_COST_PER_MM2, _FEW_KEYS = 0.02, 20  # few keys must above all open the mouth; a full set misses 0.02 more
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
        self._factors = np.concatenate([skin.shapes, rig.face_found * skin.detail_shapes]) * scale
        mouths = rig.measured[rig.recipes[:, MOUTH].any(axis=1)]
        if len(mouths) and not mouths.any():  # keys that go by their names mimic nothing else
            idle = np.compress(MOUTH & ~rig.recipes.any(axis=0), arkit.NAMES)
            self._factors[np.flatnonzero(np.isin(take.names, idle))] = 0
        self._shapes = np.where(rig.measured[:, None, None], rig.shapes, weighted_sum(rig.recipes, standard * scale))
        own = whitened(self._shapes)
        if rig.own_range and rig.face_found:
            gains = range_gains(rig, own, whitened(standard * scale))
            self._factors[: len(take.names)] *= (1 + from_arkit(gains - 1, take.names))[:, None, None]
        self._gram, self._projection = matmul(own, own.T), matmul(whitened(self._factors), own.T)

    def __call__(self, take: Take) -> Array:
        rig, lacking = self._rig, ~np.isin(arkit.NAMES, take.names)
        take = _exaggerated(take, rig.exaggeration)
        channels = take.weights_of(arkit.NAMES) + lacking * weights_from_gaze(take.gaze, arkit.NAMES)
        weights, solved = np.clip(channels @ rig.copies.T, 0, rig.high), ~rig.copies.any(axis=1)
        if rig.emotions is not None and not lacking[MOUTH].all():
            weights += np.minimum(emotion_weights(channels, rig.emotions), rig.high)
            solved &= ~rig.emotions.any(axis=1)
        if rig.shutting is not None:
            solved &= rig.shutting == 0
        weights = stepped(weights, rig)
        if solved.any():
            solve = self._solve_bones if np.isinf(rig.high[solved]).all() else self._solve_keys
            weights[:, solved] = solve(take, np.hstack([take.weights, take.skin.detail]), channels, weights, solved)
        weights = overridden(stepped(weights, rig), rig)
        if rig.shutting is not None:
            weights += np.outer(np.maximum(1 - weights @ is_viseme(rig.recipes), 0), rig.shutting)
        return weights

    def _solve_bones(self, take: Take, amounts: Array, channels: Array, copied: Array, solved: Array) -> Array:
        """Ridge regression: bones have no bounds, so one linear map serves every frame.

        Each blink is first changed so that lids meet in a full one and never pass through each other.
        """
        narrowing = -gaps(self._factors, LIDS).mean(axis=2)
        for eye, channel in enumerate(BLINKS):
            if (name := arkit.NAMES[channel]) in take.names and narrowing[column := take.names.index(name), eye] > 0:
                shut, least = amounts @ narrowing[:, eye] / narrowing[column, eye], held_shut(channels[:, channel])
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

        shut_pairs = _shut_lips(take)
        jaw, shut = channels[:, JAW], shut_pairs.min(axis=1)
        rows, goals, costs = self._lip_term(amounts, shut_pairs)
        gradient: Array = (copied @ gram - wanted + (costs * (copied @ rows.T - goals)) @ rows)[:, solved]
        squares = (rows[:, solved, None] * rows[:, None, solved]).reshape(len(rows), -1)
        low, high = self._bounds(take.names, amounts, channels, copied, solved, shut)
        visemes, parts = is_viseme(self._rig.recipes[solved]).astype(float), []
        for start in range(0, len(gradient), _CHUNK_FRAMES):
            frames = slice(start, start + _CHUNK_FRAMES)
            hessians = hessian + (costs[frames] @ squares).reshape(-1, *hessian.shape)
            slopes, least, most = gradient[frames], low[frames], high[frames]
            found = solve_capped(hessians, slopes, least, most, visemes, 1.0)
            most = bite_limit(found, recipes[solved], jaw[frames], shut[frames]).clip(least, most)
            most = np.minimum(most, closing_limit(np.minimum(found, most), recipes[solved]))
            if (over := (found > most + 1e-6).any(axis=1)).any():  # other keys must then part or seal the lips
                found[over] = solve_capped(hessians[over], slopes[over], least[over], most[over], visemes, 1.0)
            parts.append(found)
        weights = without_opposed_keys(np.concatenate(parts), recipes[solved] * (visemes == 0)[:, None])
        weights = without_piled_blinks(weights, recipes[solved])
        return np.minimum(weights, closing_limit(weights, recipes[solved]))

    def _bounds(
        self, names: tuple[str, ...], amounts: Array, channels: Array, copied: Array, solved: Array, shut: Array
    ) -> tuple[Array, Array]:
        """The least and the most (T, K) of the solved keys. What an emotion's key has done is not asked of them."""
        rig, columns = self._rig, np.array([[name == each for each in names] for name in arkit.NAMES], float)
        alone = self._projection / np.maximum(np.diag(self._gram), 1e-9)
        keyed = rig.recipes[channel_counts(rig.recipes) == 1].any(axis=0) @ columns
        lacking, detail = amounts[:, : len(keyed)] * (keyed == 0), amounts[:, len(keyed) :]
        stand_in = lacking @ alone[: len(keyed)] * may_stand_in(rig.recipes) + detail @ alone[len(keyed) :]
        felt = copied * (rig.emotions.any(axis=1) if rig.emotions is not None else 0) @ rig.recipes
        recipes, gains = rig.recipes[solved] * columns.any(axis=1), columns @ alone[: len(keyed), solved]
        left = np.maximum(channels - felt, 0)
        low, high = channel_bounds(recipes, gains, left, stand_in[:, solved], shut)
        high = np.minimum(np.maximum(high, low), rig.high[solved])
        return np.minimum(low, high), high

    def _lip_term(self, amounts: Array, shut: Array) -> tuple[Array, Array, Array]:
        """For each pair of `LIPS`, in mm: its gap's change with each control (3, K), its goal and its cost (T, 3).

        A doubtful control parts the lips as far as its recipe says or as it is seen to, whichever is more.
        shut: (T, 3) of `_shut_lips`.
        """
        parted = amounts @ gaps(self._factors, LIPS)
        room = np.clip(gaps(self._rig.rest, LIPS), 0, _LIPS_APART_M)
        goals = np.maximum(parted - shut * np.maximum(parted, 0), -room)
        costs = _OPEN_LIPS_COST_PER_MM2 * (len(self._shapes) < _FEW_KEYS) + _SEALED_LIPS_COST_PER_MM2 * shut**2
        seen = gaps(self._rig.shapes, LIPS)
        known = (self._rig.measured | is_viseme(self._rig.recipes) | (seen.max(axis=1) > _LIPS_APART_M)).any()
        return np.maximum(gaps(self._shapes, LIPS), seen).T / MM, goals / MM, costs * known


def _shut_lips(take: Take) -> Array:
    """(T, 3) for each pair of `LIPS`, from 0 where they are apart to 1 where they touch."""
    apart = gaps(take.skin.rest, LIPS) + take.weights @ gaps(take.skin.shapes, LIPS)
    return np.clip(1 - apart / _LIPS_APART_M, 0, 1)


def _exaggerated(take: Take, factor: float) -> Take:
    """Teeth that are together stay so."""
    gains = np.tile([factor if covers(FACE, name) else 1.0 for name in take.names], (len(take), 1))
    parted = ramp(take.weights_of((JAW_OPEN,)), *PARTING_JAW)
    gains[:, np.isin(take.names, (JAW_OPEN, MOUTH_CLOSE))] = min(factor, 1) + max(factor - 1, 0) * parted
    return replace(take, weights=take.weights * gains, skin=replace(take.skin, detail=take.skin.detail * factor))
