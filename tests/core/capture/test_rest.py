import numpy as np
import pytest

from facetensor.core.capture.rest import Survey, find_rest
from facetensor.core.face.arkit import NAMES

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


def test_a_faint_smile_that_hides_a_pouting_build_is_not_the_rest():
    survey, smiling = talking(slice(0, 80)), slice(40, 80)
    survey.guesses[:, NAMES.index("mouthPucker")] = 0.2
    survey.guesses[smiling, NAMES.index("mouthPucker")] = 0
    survey.guesses[smiling, NAMES.index("mouthSmileLeft")] = 0.05
    assert find_rest(survey).frame < 40


def test_a_pout_that_fills_most_of_a_clip_is_not_the_rest():
    survey = talking(slice(None))
    survey.guesses[30:, NAMES.index("mouthPucker")] = 0.7
    assert find_rest(survey).frame < 30
