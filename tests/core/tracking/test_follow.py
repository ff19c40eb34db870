from pathlib import Path

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from facetensor.core.face import landmarks as lm
from facetensor.core.image.optical_flow import follow_points
from facetensor.core.io.video import Clip, Frame
from facetensor.core.tracking import networks
from facetensor.core.tracking.follow import follow_face
from facetensor.core.tracking.landmarker import Landmarker
from facetensor.tests.support.filming import Script, film


@pytest.fixture(scope="module")
def faces(model):
    """One head with its eyes shut, and then at rest."""
    pictures = film(model, Script(model.expression_names, [{"eyeBlinkLeft": 1, "eyeBlinkRight": 1}]), None)
    return pictures[0], pictures[-1]


def stage(*placed, size=(900, 400)):
    """A frame with pictures (picture, side, x) along its top."""
    frame = np.full((size[1], size[0], 3), 90, np.uint8)
    for picture, side, x in placed:
        frame[:side, x : x + side] = cv2.resize(picture, (side, side), interpolation=cv2.INTER_AREA)
    return frame


def followed(pictures, **options):
    clip = Clip(Path("made up"), *pictures[0].shape[1::-1], 30.0, len(pictures))
    return follow_face(clip, [Frame.of(n, n / 30, picture) for n, picture in enumerate(pictures)], **options)


@pytest.mark.parametrize("thrifty", [False, True])
def test_the_face_is_found_again_after_a_gap_and_after_a_cut(faces, thrifty):
    left, right = stage((faces[1], 300, 0)), stage((faces[1], 300, 600))
    track = followed([stage()] * 2 + [left] * 5 + [stage()] * 6 + [left] * 2 + [right] * 4, thrifty=thrifty)
    assert track.found.tolist() == [False] * 2 + [True] * 5 + [False] * 6 + [True] * 6
    assert_allclose(track.points[track.found, lm.NOSE_TIP, 0], [150] * 7 + [750] * 4, atol=4)


def test_a_small_face_is_found_in_a_large_frame(faces):
    track = followed([stage((faces[1], 150, 1500), size=(1920, 1080))])
    assert track.points[0, lm.NOSE_TIP, 0] == pytest.approx(1575, abs=3)


@pytest.mark.parametrize(("person", "x"), [(None, 650), (1, 125), (2, 650)])
def test_the_largest_or_the_chosen_person_is_followed(faces, person, x):
    track = followed([stage((faces[1], 250, 0), (faces[1], 380, 460))] * 3, person=person)
    assert track.people == 2
    assert_allclose(track.points[:, lm.NOSE_TIP, 0], x, atol=5)


def test_thrift_skips_still_frames_and_misses_no_blink_of_one_frame(faces):
    shut, resting = faces
    track = followed([resting] * 7 + [shut] + [resting] * 9, thrifty=True)
    gaps = track.points[:, lm.LEFT_LOWER_LID[3], 1] - track.points[:, lm.LEFT_UPPER_LID[3], 1]
    assert track.mixed.sum() >= 8
    assert np.flatnonzero(gaps < 0.5 * np.median(gaps)).tolist() == [7]


def test_opencv_alone_finds_the_same_landmarks(faces, monkeypatch):
    (expected,) = Landmarker().find(faces[1], depth=0)
    monkeypatch.setattr(networks, "Interpreter", None)
    track = followed([faces[1]])
    assert track.predictions is not None and track.predictions.max() < 0.5
    assert_allclose(track.points[0], expected.points[:, :2], atol=1)


def test_feature_points_follow_a_shift_and_covered_ones_are_dropped():
    random = np.random.default_rng(0)
    before, cover = (cv2.GaussianBlur(random.integers(0, 255, (200, 200), np.uint8), (0, 0), 1.5) for _ in range(2))
    after = np.roll(before, (2, 5), (0, 1))
    after[120:] = cover[120:]
    clear, hidden = random.uniform([30, 30], [170, 70], (30, 2)), random.uniform([30, 150], [170, 180], (30, 2))
    assert_allclose(follow_points(before, after, clear), clear + np.array([5, 2]), atol=0.1)
    assert np.isnan(follow_points(before, after, hidden)).mean() > 0.7


def test_a_tiny_bystander_is_not_taken_for_the_performer_who_has_left(faces):
    bystander, size = (faces[0], 150, 1500), (1920, 1080)
    track = followed([stage((faces[1], 1000, 0), bystander, size=size)] * 2 + [stage(bystander, size=size)] * 12)
    assert track.found.tolist() == [True] * 2 + [False] * 12
