import numpy as np
import pytest

from facetensor.core.arkit import NAMES
from facetensor.core.fitting.rest import Survey, find_rest

COUNT = 200
BROW, JAW = NAMES.index("browDownLeft"), NAMES.index("jawOpen")


def talking(calm):
    """Someone with heavy brows, who talks but for some frames."""
    guesses = np.zeros((COUNT, len(NAMES)))
    guesses[:, BROW] = 0.4
    guesses[:, JAW] = 0.3 * np.abs(np.sin(np.arange(COUNT) / 3))
    guesses[calm, JAW] = 0
    return Survey(guesses, np.tile([0.0, 0, 1], (COUNT, 1)), 0.04 * guesses[:, JAW], np.ones(COUNT, bool), 30.0)


@pytest.mark.parametrize("start", [0, 90, COUNT - 25])
def test_rest_is_found_wherever_it_comes_and_traits_are_no_expression(start):
    survey = talking(slice(start, start + 25))
    rest = find_rest(survey)
    assert start <= rest.frame < start + 25
    assert rest.relative(survey.guesses)[:, BROW].max() < 1e-9


def test_a_named_frame_wins():
    assert find_rest(talking(slice(0, 25)), named=151).frame == 151


def test_a_smile_that_never_ends_stays_a_smile():
    survey, smile = talking(slice(0, 25)), NAMES.index("mouthSmileLeft")
    survey.guesses[:, smile] = 0.8
    assert find_rest(survey).weights[smile] == pytest.approx(0.8)
