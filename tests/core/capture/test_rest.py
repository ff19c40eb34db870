import numpy as np
import pytest

from facetensor.core.capture.cues import NAMES as CUES
from facetensor.core.capture.rest import Survey, find_rest
from facetensor.core.face.arkit import NAMES

COUNT = 200
BROW, JAW = NAMES.index("browDownLeft"), NAMES.index("jawOpen")
CALM_FACE = {
    "brow height": 16.0, "brow slant": 0, "eye opening": 9, "lip droop": 4, "browDown": 0.63, "browInnerUp": 0.05,
    "eyeSquint": 0.55, "mouthFrown": 0.02, "furrows": 0, "forehead lines": 0, "nasolabial fold": 0.2,
}  # fmt: skip
SAD = {"furrows": 3, "eye opening": 5, "eyeSquint": 0.8, "lip droop": 9, "mouthFrown": 0.4}
RAISED = {"brow height": 25, "browDown": 0, "browInnerUp": 0.85, "eye opening": 12, "eyeSquint": 0.2}


def talking(calm):
    """Someone with heavy brows, who talks but for some frames."""
    guesses = np.zeros((COUNT, len(NAMES)))
    guesses[:, BROW] = 0.4
    guesses[:, JAW] = 0.3 * np.abs(np.sin(np.arange(COUNT) / 3))
    guesses[calm, JAW] = 0
    cues = np.tile([CALM_FACE[name] for name in CUES], (COUNT, 1))
    return Survey(
        guesses,
        np.tile([0.0, 0, 1], (COUNT, 1)),
        np.full((COUNT, 2), 0.009),
        0.04 * guesses[:, JAW],
        np.ones(COUNT, bool),
        30.0,
        cues,
    )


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


def showing(changes):
    survey = talking(slice(0, 25))
    for name, value in changes.items():
        survey.cues[:, CUES.index(name)] = value
    return survey


@pytest.mark.parametrize(
    ("changes", "held", "idle"),
    [
        ({"furrows": 2.5}, "browDownLeft", "browInnerUp"),
        (RAISED, "browInnerUp", "browDownLeft"),
        (SAD, "mouthFrownLeft", "eyeWideLeft"),
        ({"nasolabial fold": 1.3, "eye opening": 7, "eyeSquint": 0.75, "lip droop": 8}, "noseSneerLeft", "browInnerUp"),
    ],
)
def test_an_emotion_that_lasts_through_a_clip_is_held_in_every_frame(changes, held, idle):
    survey = showing(changes)
    rest = find_rest(survey)
    weights = rest.relative(survey.guesses)
    assert weights[:, NAMES.index(held)].min() > 0.5
    assert weights[:, NAMES.index(idle)].max() < 0.1
    assert rest.doubt == 1


@pytest.mark.parametrize("changes", [{}, {"brow height": 24}, {"eye opening": 7}, {"nasolabial fold": 1.2}])
def test_one_unusual_feature_is_no_emotion(changes):
    rest = find_rest(showing(changes))
    assert not rest.weights.any()
    assert rest.doubt == 0


def test_high_brows_are_the_rest_if_they_range_widely_or_the_user_says_so():
    survey = showing(RAISED)
    assert not find_rest(survey, named=3).weights.any()
    survey.cues[100:, CUES.index("brow height")] += 7 * np.sin(np.arange(100) / 5)
    assert not find_rest(survey).weights.any()


def test_lips_that_never_shut_are_parted_only_half_by_the_jaw():
    survey = talking(slice(0, 25))
    survey.lips[:] += 0.012
    assert 0.1 < find_rest(survey).weights[JAW] < 0.2
