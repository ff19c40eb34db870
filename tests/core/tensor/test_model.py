import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from tensorly.tenalg import multi_mode_dot

from facetensor.tests.support.models import tiny_model

seeds = st.integers(0, 999)


@given(seeds, st.integers(0, 4), st.integers(0, 3))
def test_a_face_is_the_tensor_times_identity_times_expression(seed, identities, expressions):
    model, tensor = tiny_model(seed, identities, tuple("abc"[:expressions]))
    random = np.random.default_rng(seed)
    identity, expression = random.normal(size=identities), random.random(expressions)
    expected = multi_mode_dot(tensor, [np.r_[1, identity], np.r_[1, expression]], [0, 1])
    assert_allclose(model.synthesise(identity, expression), expected, atol=1e-7)


@given(seeds)
def test_views_of_the_model_agree_with_its_whole_tensor(seed):
    model, tensor = tiny_model(seed)
    assert_allclose(model.shapes(), tensor[0])
    assert_allclose(model.synthesise(), tensor[0, 0])
    assert_allclose(model.identity_offsets(), tensor[1:, 0])
    assert_allclose(model.tensor_at(model.landmarks), model.landmarks.sample(tensor), atol=1e-8)


def test_weights_of_the_wrong_length_are_refused():
    model, _ = tiny_model()
    with pytest.raises(ValueError, match=r"identity.*\(2,\).*\(3,\)"):
        model.synthesise(np.zeros(2))
    with pytest.raises(ValueError, match=r"expression.*\(5,\).*\(2,\)"):
        model.synthesise(None, np.zeros(5))
