import numpy as np
import pytest

from facetensor.core.geometry.mesh import SurfacePoints, Topology
from facetensor.core.tensor.training import FaceData, find_support, train_model

TRIANGLE = Topology(np.arange(3), np.array([3]), np.zeros((3, 2)), np.zeros(1, int), ("skin",), np.ones((3, 3)))


def rigs(people, rank):
    random = np.random.default_rng(0)
    shapes = 1 + np.tensordot(random.normal(size=(people, rank)), random.normal(size=(rank, 2, 3, 3)), 1)
    shapes[:, 1, 0] = 0
    return shapes


def train(shapes, count, importance=None):
    support = find_support(shapes)
    landmarks = SurfacePoints(np.zeros((1, 3), int), np.ones((1, 3)) / 3)
    data = FaceData(shapes.reshape(len(shapes), -1, 3)[:, support], support, ("smile",), TRIANGLE, landmarks)
    return train_model(data, count, "test", "", importance)


@pytest.mark.parametrize("importance", [None, np.array([1, 5, 0.2, 2, 1])])
def test_people_come_back_with_weights_in_standard_deviations(importance):
    shapes = rigs(30, 3)
    model = train(shapes, 8, importance)
    assert model.identity_count == 3
    assert model.support.tolist() == [0, 1, 2, 4, 5]
    basis = np.array([(model.shapes(row) - model.shapes()).ravel() for row in np.eye(3)])
    weights = (shapes - model.shapes()).reshape(30, -1) @ np.linalg.pinv(basis)
    np.testing.assert_allclose([model.shapes(row) for row in weights], shapes, atol=1e-4)
    np.testing.assert_allclose(np.cov(weights.T), np.eye(3), atol=1e-4)


def test_truncation_keeps_the_important_columns():
    shapes = rigs(30, 10)
    model = train(shapes, 3, np.array([1, 1000, 1, 1, 1]))
    np.testing.assert_allclose((model.core[1:, 1] ** 2).sum(axis=0), shapes[:, 0, 1].var(axis=0, ddof=1), rtol=1e-3)


def test_one_person_makes_a_model_without_identity():
    shapes = rigs(1, 2)
    model = train(shapes, 5)
    assert model.identity_count == 0
    np.testing.assert_allclose(model.shapes(), shapes[0], atol=1e-6)
