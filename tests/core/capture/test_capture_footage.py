"""Real footage that is turned, cut, framed too closely or left by the face."""

from dataclasses import replace
from itertools import islice

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from facetensor.core.capture.pipeline import capture
from facetensor.core.capture.warnings import confidence_warnings
from facetensor.core.face.take_file import take_from_bytes, take_to_bytes
from facetensor.core.face.take_footage import footage_of
from facetensor.core.io.images import read_image
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.settings import CaptureSettings
from facetensor.core.tracking.landmarker import Landmarker
from facetensor.tests.support.takes import synthetic_take
from facetensor.tools.benchmarks.bench import write_lossless


def pictures(clip, start, stop):
    return [frame.picture() for frame in islice(read_frames(open_clip(clip)), start, stop)]


def framed(shot, side=1.2, size=(256, 224)):
    """The pictures cut round the first one's face, so that any two shots have the face in the same place."""
    crop = max((face.crop for face in Landmarker().find(shot[0], 0)), key=lambda crop: crop.side)
    return [replace(crop, side=side * crop.side, angle=0).sized(size[0]).cut(each)[: size[1]] for each in shot]


@pytest.fixture(scope="module")
def woman(sample_clip):
    return framed(pictures(sample_clip, 240, 252))


@pytest.fixture(scope="module")
def man(samples):
    return framed(pictures(samples / "single_face.mp4", 0, 12))


@pytest.fixture
def captured(model, tmp_path):
    def run(shot, **settings):
        clip = write_lossless(tmp_path / "clip.mkv", [np.ascontiguousarray(each) for each in shot], 24)
        return capture(clip, model, CaptureSettings("fast", focal_mm=50, **settings))

    return run


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_turned_footage_with_no_flag_gives_the_upright_take(captured, man, turns):
    upright = captured(man, rest_frame=0)
    take = take_from_bytes(take_to_bytes(captured([np.rot90(each, -turns) for each in man], rest_frame=0)), "take")
    assert (upright.turns, take.turns, upright.warnings) == (0, turns, ())
    assert "so the footage was turned" in take.warnings[0]
    assert np.abs(take.weights - upright.weights).mean() < 0.01
    assert (
        np.degrees((Rotation.from_quat(take.rotation).inv() * Rotation.from_quat(upright.rotation)).magnitude()).max()
        < 1
    )
    assert_allclose(take.translation, upright.translation, atol=0.01)
    assert np.array_equal(next(read_frames(footage_of(take))).picture(), man[0])


def test_a_turned_image_sequence_is_read_upright(model, woman, tmp_path):
    for number, picture in enumerate(woman[:2]):
        cv2.imwrite(str(tmp_path / f"{number}.png"), np.rot90(picture)[..., ::-1])
    take = capture(tmp_path, model, CaptureSettings(rest_frame=0))
    assert take.confidence.min() > 0.8
    assert np.array_equal(next(read_frames(footage_of(take))).picture(), woman[0])


def test_another_person_has_no_face_and_the_performer_resumes(captured, woman, man):
    shots = [*woman[:6], *man[:8], *woman[6:]]
    take = captured(shots)
    assert np.flatnonzero(~take.tracked).tolist() == list(range(6, 14))
    assert len(take.warnings) == 2 and "never rests" in take.warnings[1]  # she smiles throughout
    assert "another person in frames 7 to 14" in take.warnings[0]
    assert np.flatnonzero(captured(shots, rest_frame=9).tracked).tolist() == list(range(6, 14))
    assert captured(shots, skip_others=False).tracked.all()


def test_people_who_are_filmed_in_one_studio_are_told_apart(captured, samples):
    first, second = (framed([read_image(samples / name)]) for name in ("0-f15-hao-ph.jpg", "15-f13-anc-ph.jpg"))
    assert captured(first * 7 + second * 7).tracked.tolist() == [True] * 7 + [False] * 7


def test_other_shots_of_the_performer_are_kept(captured, woman, sample_clip):
    crying_behind_a_hand = framed(pictures(sample_clip, 90, 108), 1.0)
    darker_and_mirrored = [(0.6 * each[:, ::-1]).astype(np.uint8) for each in framed(woman[4:], 0.9)]
    take = captured([*woman[:8], *crying_behind_a_hand, *darker_and_mirrored])
    assert take.tracked.all()
    assert not [line for line in take.warnings if "another person" in line]
    assert [line for line in take.warnings if "low confidence in frames" in line]


def test_a_face_that_leaves_the_picture_is_bridged_from_whole_frames(captured, man):
    def lowered(pixels):
        return cv2.warpAffine(man[0], np.float32([[1, 0, 0], [0, 1, pixels]]), man[0].shape[1::-1])

    leaving = [lowered(pixels) for pixels in (*[0] * 6, *range(15, 150, 15), 300, 300)]
    take = captured(leaving + leaving[::-1], rest_frame=0)
    assert take.tracked[:8].all() and take.tracked[-8:].all() and not take.tracked[11:-11].any()
    assert np.ptp(take.weights_of(("jawOpen",))) < 0.1


@pytest.mark.parametrize("rows", [slice(68, 168), slice(80, 180)], ids=["chin", "forehead"])
def test_a_close_up_is_one_face_in_every_frame(captured, man, rows):
    take = captured([cv2.resize(each[rows, 82:174], None, fx=6, fy=6) for each in man[:4]])
    assert take.tracked.all() and not [line for line in take.warnings if "people" in line]
    assert -take.translation[0, 2] < 0.3


def test_a_mouth_outside_the_picture_is_named(captured, man):
    take = captured([each[:150] for each in man[:6]])
    assert take.confidence.max() < 0.35
    assert "outside the picture in frames 1 to 6" in take.warnings[0]
    assert "low confidence in frames 1 to 6" in take.warnings[-1]


@pytest.mark.parametrize("grey", [40, 250])
def test_a_card_before_the_mouth_is_named_and_is_not_the_resting_face(captured, man, grey):
    hidden = man[0].copy()
    hidden[138:190, 92:164] = grey
    take = captured([hidden] * 6 + man)
    assert take.tracked.all() and take.rest_frame >= 6
    assert "low confidence in frames 1 to 6" in take.warnings[0]


def test_stretches_of_low_confidence_are_named_and_flickers_are_not(model, short_clip):
    confidence = np.ones(90)
    confidence[[*range(10, 15), *range(17, 20), 45, *range(70, 80)]] = 0.4
    take = replace(synthetic_take(model, 90), confidence=confidence, tracked=np.ones(90, bool))
    (line,) = confidence_warnings(open_clip(short_clip), take)
    assert "short clip.mp4: low confidence in frames 11 to 20 and 71 to 80;" in line
