import numpy as np
import pytest
from numpy.testing import assert_allclose

from facetensor.core.image.crop import Crop
from facetensor.core.image.sampling import resample
from facetensor.core.image.snapshot import Snapshot


def centroid(picture):
    return (np.indices(picture.shape)[::-1] * picture).sum(axis=(1, 2)) / picture.sum()


@pytest.fixture
def spot():
    """A picture of a square whose centre is (800, 110)."""
    picture = np.zeros((601, 1001), np.float32)
    picture[100:120, 790:810] = 1
    return picture


@pytest.mark.parametrize("cut", [Crop.cut, Crop.cut_smooth])
@pytest.mark.parametrize(("side", "angle"), [(70, 0), (200, 2.0), (900, 0), (900, -0.4)])
def test_a_point_lies_where_the_cut_shows_it(spot, cut, side, angle):
    crop = Crop(790.3, 120.7, side, angle).sized(200)
    assert_allclose(crop.local(np.array([800.0, 110.0])), centroid(cut(crop, spot)), atol=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_coordinates_go_there_and_back(seed):
    random = np.random.default_rng(seed)
    crop = Crop(*random.uniform(20, 500, 4), tuple(random.integers(50, 300, 2)), random.uniform(0.5, 2))
    pixels = random.uniform(0, 500, (2, 7, 2))
    assert_allclose(crop.in_frame(crop.local(pixels)), pixels, atol=1e-3)


def test_a_crop_round_points_stops_at_the_edge_and_is_never_empty(spot):
    crop = Crop.around(np.array([[780.0, 5], [820, 125], [np.nan, np.nan]]), spot, 0.1, 3)
    assert crop.size == (70, 140) and np.shares_memory(crop.view(spot), spot)
    assert_allclose(crop.in_frame(centroid(crop.view(spot))), [800, 110])
    assert Crop.around(np.array([[-50.0, 900], [-40, 950]]), spot, 0.1).view(spot).shape == (1, 1)


def test_a_large_snapshot_is_shrunk_and_keeps_its_places(spot):
    snapshot = Snapshot.of(np.dstack([255 * spot] * 3).astype(np.uint8), np.array([[200.0, 100], [900, 500]]))
    assert snapshot.grey.shape[1] == 470
    assert_allclose(snapshot.crop.in_frame(centroid(snapshot.grey)), [800, 110], atol=0.1)


@pytest.mark.parametrize("count", [0, 3, 40_000])
def test_any_number_of_places_is_sampled(count):
    places = np.random.default_rng(0).uniform(0, 9, (count, 2))
    assert_allclose(resample(np.dstack(np.indices((10, 10), np.float32)[::-1]), places), places, atol=0.02)
