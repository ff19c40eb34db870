import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.optimize import lsq_linear

from facetensor.core.face.motion import POSE, Motion
from facetensor.core.solver.chain import solve_chain
from facetensor.core.solver.gauss_newton import marginalised, normal_equations
from facetensor.core.solver.terms import LinearTerm, QuadraticTerm

WIDTH = 4


def frames(random, count, width=WIDTH):
    roots = random.normal(size=(count, 2 * width, width))
    precision = roots.transpose(0, 2, 1) @ roots + np.eye(width)
    return QuadraticTerm(random.random((count, width)), random.normal(0, 4, (count, width)), precision)


@given(st.integers(0, 10_000), st.integers(1, 9))
def test_the_chain_meets_a_dense_bounded_solver(seed, count):
    random = np.random.default_rng(seed)
    own, springs = frames(random, count), random.exponential(10, (count - 1, WIDTH))
    steps = np.kron(np.diff(np.eye(count), axis=0), np.eye(WIDTH))
    root = np.linalg.cholesky(block_diag(*own.precision) + steps.T * springs.ravel() @ steps).T
    wanted = np.linalg.solve(root.T, -own.gradient(0 * own.weights).ravel())
    dense = lsq_linear(root, wanted, (0, 1), "bvls").x.reshape(count, WIDTH)
    assert_allclose(solve_chain(own, springs, [], 0 * dense, 1 + 0 * dense), dense, atol=0.005)


def test_a_sure_term_keeps_its_frame_and_a_given_channel_its_values():
    own = QuadraticTerm(np.full((7, 2), 0.5), np.zeros((7, 2)), np.tile(np.eye(2), (7, 1, 1)))
    certainty = np.where(np.arange(7) == 3, 100.0, 0)[:, None]
    at_most = LinearTerm("contact", np.array([[-1.0, 0]]), np.full((7, 1), -0.1), certainty, at_least=True)
    given_values = np.linspace(0, 1, 7)
    low, high = np.column_stack([np.zeros(7), given_values]), np.column_stack([np.ones(7), given_values])
    first, second = solve_chain(own, np.ones((6, 2)), [at_most], low, high).T
    assert first[3] < 0.101 and (np.diff(first[:4]) < 0).all()
    assert_allclose(first, first[::-1])
    assert_allclose(second, given_values)


@given(st.integers(0, 10_000))
def test_marginalised_equations_have_the_minimum_of_the_whole(seed):
    random = np.random.default_rng(seed)
    term = frames(random, 3, width=7)
    motion = Motion.unposed(random.random((3, 7)))
    hessian, gradient = normal_equations(motion, [term])
    whole = motion.weights - np.linalg.solve(hessian, gradient[..., None])[:, POSE:, 0]
    reduced, motion_for = marginalised(motion, [term], WIDTH)
    kept = reduced.weights - np.linalg.solve(reduced.precision, reduced.slope[..., None])[..., 0]
    assert_allclose(motion_for(kept).weights, whole, atol=1e-9)
