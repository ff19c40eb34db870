import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from facetensor.core.geometry.similarity import Similarity, fit_similarity, fit_similarity_robustly, transformed

seeds = st.integers(0, 2**32 - 1)


def drawn(random):
    turn = Rotation.from_rotvec(random.normal(size=3)).as_matrix()
    return Similarity(10 ** random.uniform(-2, 2), turn, random.normal(size=3))


@given(seeds)
def test_similarities_compose_and_invert_as_their_matrices_do(seed):
    random = np.random.default_rng(seed)
    first, second, points = drawn(random), drawn(random), random.integers(-9, 9, (5, 3))
    np.testing.assert_allclose((second @ first).matrix, second.matrix @ first.matrix, atol=1e-8)
    np.testing.assert_allclose(first.inverse().matrix, np.linalg.inv(first.matrix), atol=1e-8)
    np.testing.assert_allclose(first.points(points), transformed(points, first.matrix), atol=1e-8)
    np.testing.assert_allclose(first.taking(points[0], points[1]).points(points[0]), points[1], atol=1e-8)


@given(seeds)
def test_a_given_scale_or_rotation_is_kept_and_the_centres_meet(seed):
    random = np.random.default_rng(seed)
    true, points = drawn(random), random.normal(size=(9, 3))
    target = true.points(points)
    rigid, unturned = fit_similarity(points, target, scale=1), fit_similarity(points, target, rotation=np.eye(3))
    np.testing.assert_allclose(rigid.matrix[:3, :3], true.rotation, atol=1e-8)
    np.testing.assert_allclose(unturned.matrix[:3, :3], true.scale * np.eye(3), atol=1e-8)
    for fitted in (rigid, unturned):
        np.testing.assert_allclose(fitted.points(points).mean(axis=0), target.mean(axis=0), atol=1e-8)


@given(seeds)
def test_the_robust_fit_ignores_outliers_and_missing_points(seed):
    random = np.random.default_rng(seed)
    true, target = drawn(random), random.normal(size=(100, 3))
    source = true.inverse().points(target + random.normal(0, 3, (100, 3)) * (np.arange(100) < 10)[:, None])
    source[10:20] = np.nan
    fitted = fit_similarity_robustly(source, target, np.ones(100), (2, 0.5))
    np.testing.assert_allclose(fitted.points(source[20:]), target[20:], atol=1e-4)
