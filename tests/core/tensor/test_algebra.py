import numpy as np
import pytest
import tensorly
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from tensorly.decomposition import tucker

from facetensor.core.tensor import algebra
from facetensor.core.tensor.algebra import fold, hosvd, mode_basis, mode_dot, mode_gram, multi_mode_dot, unfold


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


@st.composite
def tensors(draw):
    tensor = noise(*draw(st.lists(st.integers(1, 5), min_size=2, max_size=5)), seed=draw(st.integers(0, 99)))
    return tensor.transpose(draw(st.permutations(range(tensor.ndim))))


@st.composite
def with_mode(draw):
    tensor = draw(tensors())
    return tensor, draw(st.integers(-tensor.ndim, tensor.ndim - 1))


@st.composite
def with_ranks(draw):
    tensor = draw(tensors())
    return tensor, [draw(st.integers(1, size)) for size in tensor.shape]


@given(with_mode())
def test_unfolding_is_tensorlys_and_folding_undoes_it(case):
    tensor, mode = case
    assert_array_equal(unfold(tensor, mode), tensorly.unfold(tensor, mode))
    assert_array_equal(fold(unfold(tensor, mode), mode, tensor.shape), tensor)


@given(with_mode(), st.sampled_from([(), (1,), (4,)]))
def test_the_mode_product_is_tensorlys(case, rows):
    tensor, mode = case
    factor = noise(*rows, tensor.shape[mode])
    expected = tensorly.tenalg.mode_dot(tensor, factor, mode % tensor.ndim)
    assert mode_dot(tensor, factor, mode).shape == np.shape(expected)
    assert_allclose(mode_dot(tensor, factor, mode), expected, atol=1e-12)


@given(tensors(), st.data())
def test_many_mode_products_are_tensorlys(tensor, data):
    kinds = [data.draw(st.sampled_from([None, (), (3,)])) for _ in tensor.shape]
    kinds[data.draw(st.integers(0, tensor.ndim - 1))] = (2,)  # TensorLy cannot reduce a tensor to a number
    factors = [None if rows is None else noise(*rows, size) for rows, size in zip(kinds, tensor.shape, strict=True)]
    modes = [mode for mode, factor in enumerate(factors) if factor is not None]
    expected = tensorly.tenalg.multi_mode_dot(tensor, [factors[mode] for mode in modes], modes)
    assert_allclose(multi_mode_dot(tensor, factors), expected, atol=1e-10)


@given(with_mode(), st.integers(1, 200))
def test_the_gram_matrix_does_not_depend_on_the_block_size(case, block):
    tensor, mode = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(algebra, "_BLOCK_ELEMENTS", block)
        assert_allclose(mode_gram(tensor, mode), unfold(tensor, mode) @ unfold(tensor, mode).T, atol=1e-10)


@given(with_mode())
def test_the_basis_is_orthonormal_with_the_true_singular_values_and_fixed_signs(case):
    tensor, mode = case
    basis, values = mode_basis(tensor, mode, tensor.shape[mode])
    expected = np.linalg.svd(unfold(tensor, mode), compute_uv=False)
    assert_allclose(values, np.pad(expected, (0, len(values) - len(expected))), atol=1e-6)
    assert_allclose(basis.T @ basis, np.eye(len(basis)), atol=1e-10)
    assert (basis.max(axis=0) >= -basis.min(axis=0)).all()


@pytest.mark.filterwarnings("ignore:Trying to compute SVD")
@given(with_ranks())
def test_the_truncated_hosvd_is_tensorlys(case):
    tensor, ranks = case
    expected = tucker(tensor, ranks, n_iter_max=0, init="svd")
    assert_allclose(hosvd(tensor, ranks).to_tensor(), tensorly.tucker_to_tensor(expected), atol=1e-7)


@given(with_ranks())
def test_truncation_loses_no_more_than_the_dropped_singular_values(case):
    tensor, ranks = case
    result = hosvd(tensor, ranks)
    dropped = [(values[rank:] ** 2).sum() for values, rank in zip(result.singular_values, ranks, strict=True)]
    assert result.core.shape == tuple(ranks)
    assert max(dropped) - 1e-8 <= ((result.to_tensor() - tensor) ** 2).sum() <= sum(dropped) + 1e-8


def test_a_mode_can_stay_unfactored_and_single_precision_stays_single():
    tensor = multi_mode_dot(noise(2, 3, 40), [noise(9, 2), noise(7, 3), None]).astype(np.float32)
    result = hosvd(tensor, [2, 3, None])
    assert (result.core.shape, result.core.dtype, result.factors[2]) == ((2, 3, 40), np.float32, None)
    assert_allclose(result.to_tensor(), tensor, atol=1e-4)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda tensor: fold(noise(3, 7), 1, tensor.shape),
        lambda tensor: mode_dot(tensor, noise(5, 4), 1),
        lambda tensor: multi_mode_dot(tensor, [None]),
        lambda tensor: hosvd(tensor, [2, 3]),
        lambda tensor: hosvd(tensor, [2, 4, 4]),
        lambda tensor: hosvd(tensor, [0, 3, 4]),
    ],
)
def test_errors_name_the_shape(misuse):
    with pytest.raises(ValueError, match=r"\(2, 3, 4\)"):
        misuse(noise(2, 3, 4))
