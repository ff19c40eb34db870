import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from facetensor.core.capture.pixels.chart import SHAPE, make_chart
from facetensor.core.capture.pixels.photometric import band_pass, cell_equations, compare, dense_flow
from facetensor.core.capture.pixels.textures import confirmed

Y, X = np.indices(SHAPE)


@pytest.fixture(scope="module")
def chart(model):
    return make_chart(model, model.synthesise())


def skin(right=0.0, down=0.0, seed=0, fineness=0.3):
    """A texture of waves, which can be shifted exactly."""
    random = np.random.default_rng(seed)
    across, along = random.normal(0, fineness, (2, 40, 1, 1))
    waves = np.sin(across * (X - right) + along * (Y - down) + random.uniform(0, 7, (40, 1, 1)))
    return (130 + 3 * waves.sum(axis=0)).astype(np.float32)


def test_the_gradient_of_the_pixels_error_is_that_of_finite_differences(chart):
    texture, shift, step = skin(fineness=0.1), np.array([0.3, -0.2]), 0.05

    def cost(move):
        return chart.cell_means(chart.mask * (skin(*(shift - move), fineness=0.1) - texture) ** 2 / 2)

    matrix, gradient = cell_equations(chart, texture, skin(*shift, fineness=0.1))
    for axis, move in enumerate(step * np.eye(2)):
        slope, curve = (cost(move) - cost(-move)) / (2 * step), (cost(move) + cost(-move) - 2 * cost(0)) / step**2
        assert np.linalg.norm(gradient[:, axis] - slope) < 0.05 * np.linalg.norm(slope)
        assert np.linalg.norm(matrix[:, 2 * axis] - curve) < 0.08 * np.linalg.norm(curve)


def test_a_wide_shift_is_found_under_another_light(chart):
    texture, view = band_pass(skin()), band_pass(skin(4.3, -2.6) * (0.3 + X / 200).astype(np.float32))
    cells = compare(chart, texture, view, dense_flow(texture, view))
    assert_allclose(np.median(cells.shift, axis=0), [4.3, -2.6], atol=0.1)
    assert cells.agreement.mean() > 0.9


def covered(picture, seed):
    return np.where(Y > 130, skin(seed=seed), picture)


def test_covered_cells_do_not_count(chart):
    agreement = compare(chart, band_pass(skin()), band_pass(covered(skin(), 1))).agreement
    rows = chart.centres[0]
    assert agreement[rows < 115].min() > 0.9
    assert agreement[rows > 145].mean() < 0.2


def test_a_hand_in_the_resting_frames_is_not_taken_for_skin(chart):
    views = [covered(skin(), 1)] * 4 + [skin()] * 10
    pictures = np.array([band_pass(cv2.GaussianBlur(view, (3, 3), 0)) for view in views])
    trust, rows = confirmed(chart, pictures, np.ones((14, len(chart.cells))), resting=4), chart.centres[0]
    assert trust[0, rows > 150].mean() < 0.35
    assert trust[0, rows < 115].min() == trust[4:].min() == 1
