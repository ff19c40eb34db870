"""The solver: bounded Gauss-Newton on the pose and the weights of a batch of frames, for the terms that it is handed.

The frames are independent problems that share the arithmetic. Each step is the exact minimum of the linearised cost
within the bounds. A frame whose cost would rise tries again with Marquardt's damping, and else keeps what it has.
"""

import logging
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face.motion import POSE, Motion
from .bounds import Bounds
from .quadratic import eliminate
from .terms import LinearTerm, QuadraticTerm, Term, add_linear

LOG = logging.getLogger("facetensor.solver")
"""Takes each solve's report, at the level DEBUG."""
CONVERGED, NO_DESCENT, AT_LIMIT = "converged", "found no step downhill", "reached the limit of iterations"

_POSE_DAMPING = np.array([10.0] * 3 + [100.0] * 3)
"""Per rad² and m². Keeps a frame with too few points solvable: as if a step were known to 18 degrees and 10 cm."""
_MARQUARDT = (0.0, 0.01, 1.0, 100.0)  # shares of the Hessian's diagonal that are added, try by try


@dataclass(frozen=True)
class SolverOptions:
    """name: what the report calls the solve.

    tolerance: a frame has converged once a step changes its cost by less. A change of 0.005 is that of a step of a
        tenth of a standard deviation.
    """

    name: str
    max_iterations: int
    tolerance: float = 0.005


@dataclass(frozen=True, eq=False)
class Report:
    """costs: each term's mean over the frames, before and after. stops: how many frames stopped for each reason."""

    name: str
    iterations: int
    costs: Mapping[str, tuple[float, float]]
    stops: Mapping[str, int]

    def __str__(self) -> str:
        costs = ", ".join(f"{name} {before:.4g} -> {after:.4g}" for name, (before, after) in self.costs.items())
        stops = ", ".join(f"{count} {why}" for why, count in self.stops.items())
        return f"{self.name}: iterations {self.iterations}; cost of {costs}; frames: {stops}"


@dataclass(frozen=True, eq=False)
class Solution:
    motion: Motion
    report: Report


def normal_equations(motion: Motion, terms: Sequence[Term]) -> tuple[Array, Array]:
    """The terms' Hessian (B, 6 + W, 6 + W) and gradient (B, 6 + W)."""
    size = POSE + motion.weights.shape[1]
    hessian, gradient = np.zeros((len(motion), size, size)), np.zeros((len(motion), size))
    hessian[:, range(POSE), range(POSE)] = _POSE_DAMPING
    linear: dict[int, list[LinearTerm]] = {}
    for term in terms:
        if isinstance(term, LinearTerm):
            linear.setdefault(term.matrix.shape[1], []).append(term)
        else:
            term.add_to(hessian, gradient, motion)
    for alike in linear.values():
        add_linear(alike, hessian, gradient, motion)
    return hessian, gradient


def linearised(weights: Array, terms: Sequence[Term]) -> QuadraticTerm:
    """Terms on the weights (B, W) alone, as one."""
    hessian, gradient = normal_equations(Motion.unposed(weights), terms)
    return QuadraticTerm(weights, gradient[:, POSE:], hessian[:, POSE:, POSE:])


def marginalised(motion: Motion, terms: Sequence[Term], count: int) -> tuple[QuadraticTerm, Callable[[Array], Motion]]:
    """What terms say of the first `count` weights when all else is free, and the best motion for any such weights."""
    hessian, gradient = normal_equations(motion, terms)
    kept = np.isin(np.arange(gradient.shape[1]), POSE + np.arange(count))
    precision, slope, restore = eliminate(hessian, gradient, kept)
    start = motion.weights[:, :count]
    return QuadraticTerm(start, slope, precision), lambda weights: motion.stepped(restore(weights - start))


def hold_constant(hessian: Array, gradient: Array, constant: Array) -> None:
    """Take the unknowns of a mask (B, n) or (n,) out of normal equations, in place: their step is then exactly 0."""
    frames, unknowns = np.nonzero(np.broadcast_to(constant, gradient.shape))
    hessian[frames, unknowns] = hessian[frames, :, unknowns] = gradient[frames, unknowns] = 0
    hessian[frames, unknowns, unknowns] = 1


def solve(
    motion: Motion, terms: Sequence[Term], bounds: Bounds, options: SolverOptions, constant: Array | None = None
) -> Solution:
    """Minimise the terms' cost from a first motion. Weights that start outside the bounds are brought within them.

    constant: (B, 6 + W) or (6 + W,), true for the unknowns that keep their value.
    """
    first = costs = _costs(motion, terms)
    stops, iterations = np.full(len(motion), AT_LIMIT, object), 0
    while iterations < options.max_iterations and (running := stops == AT_LIMIT).any():
        hessian, gradient = normal_equations(motion, terms)
        if constant is not None:
            hold_constant(hessian, gradient, constant)
        to_beat = np.where(bounds.hold(motion.weights), costs.sum(axis=0), np.inf)
        steps, diagonal, pending = np.zeros_like(gradient), np.arange(gradient.shape[1]), np.flatnonzero(running)
        for damping in _MARQUARDT:
            damped = hessian if len(pending) == len(hessian) and not damping else hessian[pending]
            damped[:, diagonal, diagonal] *= 1 + damping
            steps[pending] = bounds[pending].step(damped, gradient[pending], motion.weights[pending])
            trial = motion.stepped(steps)
            trial_costs = _costs(trial, terms)
            gain = to_beat - trial_costs.sum(axis=0)
            pending = pending[~(gain[pending] > -options.tolerance)]  # a cost that is NaN is refused too
            if not len(pending):
                break
        else:
            steps[pending] = 0
            trial, trial_costs[:, pending] = motion.stepped(steps), costs[:, pending]
        stops[running & (gain < options.tolerance)], stops[pending] = CONVERGED, NO_DESCENT
        motion, costs, iterations = trial, trial_costs, iterations + 1
    report = Report(options.name, iterations, _by_name(terms, first, costs), Counter(stops))
    LOG.debug("%s", report)
    return Solution(motion, report)


def _costs(motion: Motion, terms: Sequence[Term]) -> Array:
    return np.array([term.cost(motion) for term in terms])


def _by_name(terms: Sequence[Term], before: Array, after: Array) -> dict[str, tuple[float, float]]:
    """Mean costs from those of each term and frame. Terms of one name are added up."""
    totals: dict[str, tuple[float, float]] = {}
    for term, first, last in zip(terms, before.mean(axis=1), after.mean(axis=1), strict=True):
        so_far = totals.get(term.name, (0.0, 0.0))
        totals[term.name] = so_far[0] + float(first), so_far[1] + float(last)
    return totals
