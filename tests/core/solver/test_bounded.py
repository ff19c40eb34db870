import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from facetensor.core.solver.bounds import Bounds
from facetensor.core.solver.quadratic import solve_bounded


@given(seed=st.integers(0, 9999), count=st.integers(1, 14), free=st.floats(0, 1), alike=st.sampled_from([0, 3, 30]))
def test_the_solution_is_that_of_scipy(seed, count, free, alike):
    random = np.random.default_rng(seed)
    matrices = random.normal(size=(5, count + 2, count)) + alike * random.normal(size=(5, count + 2, 1))
    targets = 3 * random.normal(size=(5, count + 2))
    unbounded = random.random(count) < free
    low = np.where(unbounded, -np.inf, -random.random((5, count)).round(1))
    high = np.where(unbounded, np.inf, 0.01 + random.random((5, count)))
    transposed = matrices.transpose(0, 2, 1)
    found = solve_bounded(transposed @ matrices, -(transposed @ targets[..., None])[..., 0], low, high)
    for problem, x in enumerate(found):
        expected = lsq_linear(
            matrices[problem], targets[problem], (low[problem], high[problem]), "bvls", 1e-14, max_iter=999
        )
        assert_allclose(x, expected.x, atol=1e-5)


def test_an_unknown_whose_bounds_meet_stays_there():
    hessian, gradient = np.array([[[2.0, 1.0], [1.0, 2.0]]]), np.array([[-9.0, -1.0]])
    found = solve_bounded(hessian, gradient, np.array([[0.5, -1]]), np.array([[0.5, 1]]))
    assert_allclose(found, [[0.5, 0.25]])


def test_of_an_opposed_pair_only_one_acts_and_the_step_is_the_best_for_that_choice():
    random = np.random.default_rng(0)
    rows, gradient = random.normal(size=(200, 12, 8)), random.normal(size=(200, 8)) - 2
    hessian, weights = rows.transpose(0, 2, 1) @ rows, np.zeros((200, 6))
    bounds = Bounds(np.zeros(4), np.ones(4), opposed=np.array([[0, 1], [2, 3]])).widened(6)
    steps = bounds.step(hessian, gradient, weights)
    assert bounds.hold(steps[:, 2:]).all()
    assert not bounds.hold(Bounds(bounds.low, bounds.high).step(hessian, gradient, weights)[:, 2:]).all()
    free = np.pad(~bounds.active(steps[:, 2:]), ((0, 0), (2, 0)), constant_values=True)
    np.testing.assert_allclose(((hessian @ steps[..., None])[..., 0] + gradient)[free], 0, atol=1e-8)
