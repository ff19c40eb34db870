import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.tensor.lifting import basis_functions, forward, inverse


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 3), st.integers(1, 3))
def test_the_inverse_is_exact(seed, levels, rows, columns):
    grid = np.random.default_rng(seed).normal(size=((rows << levels) + 1, (columns << levels) + 1, 3))
    np.testing.assert_allclose(inverse(forward(grid, levels), levels), grid, atol=1e-9)


def test_a_cubic_has_no_detail_away_from_the_edges():
    x, y = np.mgrid[:17, :17] / 4
    assert np.abs(forward(x**3 - 2 * x * y**2 + y, 1)[3:-3:2, 3:-3]).max() < 1e-9


def test_a_coarse_coefficient_is_a_cubic_b_spline():
    np.testing.assert_allclose(basis_functions(9, 0)[2:7, 4], np.array([1, 4, 6, 4, 1]) / 8)


def test_a_grid_that_cannot_be_halved_is_named():
    with pytest.raises(ValueError, match=r"\(6, 9\)"):
        forward(np.zeros((6, 9)), 2)
