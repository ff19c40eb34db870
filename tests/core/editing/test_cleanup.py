from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from facetensor.core.editing.cleanup import edited
from facetensor.core.editing.settings import Adjustment, Cleanup, Stretch
from facetensor.core.editing.sides import mirrored_motion
from facetensor.core.errors import InputError
from facetensor.core.face.arkit import NAMES
from facetensor.core.face.gaze import gaze_channels, gaze_from_weights, weights_from_gaze
from facetensor.core.face.landmarks import CHIN, LEFT_BROW, SKIN_COUNT
from facetensor.core.face.opposites import OPPOSITE
from facetensor.core.face.take_file import take_from_bytes, take_to_bytes
from facetensor.tests.support.takes import synthetic_take


@pytest.fixture(scope="module")
def take(model):
    """On the mean face, which is symmetric, with lopsided skin detail and a gaze that agrees with the weights."""
    plain, random = synthetic_take(model, count=60), np.random.default_rng(0)
    shapes = model.landmarks[:SKIN_COUNT].sample(model.shapes())
    detail = {"detail_shapes": random.normal(0, 1e-3, (3, SKIN_COUNT, 3)), "detail": random.normal(size=(60, 3))}
    gaze = gaze_from_weights(plain.weights, NAMES)
    weights = np.where(gaze_channels(NAMES), weights_from_gaze(gaze, NAMES), plain.weights)
    return replace(plain, gaze=gaze, weights=weights, skin=replace(plain.skin, shapes=shapes[1:], **detail))


def channel(take, name):
    return take.weights[:, take.names.index(name)]


def with_channels(take, **columns):
    weights = take.weights.copy()
    for name, column in columns.items():
        weights[:, take.names.index(name)] = column
    return replace(take, weights=weights)


def adjusted(take, *rows):
    return edited(take, Cleanup(adjustments=tuple(Adjustment(*row) for row in rows)))


def test_opposite_landmarks_are_mirror_images(model):
    rest = model.landmarks[:SKIN_COUNT].sample(model.synthesise())
    np.testing.assert_allclose(rest[list(OPPOSITE)] * [-1, 1, 1], rest, atol=1e-4)


def test_a_mirror_shows_skin_pose_and_gaze_from_the_other_side(take):
    result = edited(take, Cleanup(mirror=True))
    np.testing.assert_allclose(result.skin_motion(), mirrored_motion(take.skin_motion()), atol=5e-5)
    np.testing.assert_allclose(result.gaze, gaze_from_weights(result.weights, NAMES), atol=1e-12)
    point = np.array([0.03, 0.05, 0.1])
    seen = Rotation.from_quat(take.rotation).apply(point) + take.translation
    other = Rotation.from_quat(result.rotation).apply(point * [-1, 1, 1]) + result.translation
    np.testing.assert_allclose(other, seen * [-1, 1, 1], atol=1e-12)


def test_symmetry_evens_the_skin_but_lets_the_eyes_look_aside(take):
    result = edited(take, Cleanup(symmetry=1))
    np.testing.assert_array_equal(channel(result, "eyeLookInLeft"), channel(take, "eyeLookInLeft"))
    motion = replace(result, weights=result.weights * ~gaze_channels(NAMES)).skin_motion()
    np.testing.assert_allclose(motion, mirrored_motion(motion), atol=5e-5)


def test_linked_blinks_close_both_eyes_and_nothing_else(take):
    wink = with_channels(take, eyeBlinkLeft=1, eyeBlinkRight=0.2, eyeWideRight=0)
    linked = edited(wink, Cleanup(link_blinks=True))
    np.testing.assert_allclose(linked.weights, with_channels(wink, eyeBlinkRight=1).weights)
    np.testing.assert_allclose(linked.skin_motion()[:, CHIN], wink.skin_motion()[:, CHIN], atol=1e-7)


def test_a_regions_gain_scales_its_detail_and_spares_the_rest(take):
    result, brow = adjusted(take, ("brows", 0)), LEFT_BROW[3]
    assert np.abs(result.skin_motion()[:, brow]).max() < 0.25 * np.abs(take.skin_motion()[:, brow]).max()
    np.testing.assert_allclose(result.skin_motion()[:, CHIN], take.skin_motion()[:, CHIN], atol=1e-6)


def test_gains_multiply_offsets_add_and_weights_stay_in_range(take):
    result = adjusted(take, ("face", 2), ("mouth", 3, -0.1), ("mouthFunnel", 1, -0.1))
    np.testing.assert_allclose(channel(result, "mouthFunnel"), (6 * channel(take, "mouthFunnel") - 0.2).clip(0, 1))
    np.testing.assert_array_equal(channel(result, "eyeBlinkLeft"), channel(take, "eyeBlinkLeft"))


@pytest.mark.parametrize("row", [("jawOpen", 0.3), ("jawOpen", 2), ("jawOpen", 1, -0.2), ("mouthClose", 2)])
def test_lips_shut_over_an_open_jaw_stay_just_shut(take, row):
    result = adjusted(with_channels(take, jawOpen=0.4, mouthClose=0.4), row)
    np.testing.assert_allclose(channel(result, "mouthClose"), channel(result, "jawOpen"))


def test_gaze_and_head_have_gains(take):
    result = adjusted(take, ("gaze", 0.5), ("head", 0.5))
    np.testing.assert_allclose(result.gaze, take.gaze / 2, atol=1e-12)
    np.testing.assert_allclose(np.ptp(result.translation, axis=0), np.ptp(take.translation, axis=0) / 2)
    before, after = (Rotation.from_quat(each.rotation) for each in (take, result))
    np.testing.assert_allclose(
        (before.mean().inv() * after).magnitude() * 2, (before.mean().inv() * before).magnitude()
    )


def test_smoothing_takes_out_jitter_without_lag_and_spares_a_blink(take):
    noise, blink = 0.02 * (-1) ** np.arange(60), np.pad([0.4, 1, 0.5], (40, 17))
    noisy = with_channels(take, jawOpen=channel(take, "jawOpen") + noise, eyeBlinkLeft=0.03 + noise + 0.9 * blink)
    result = edited(noisy, Cleanup(smoothing=0.05))
    np.testing.assert_allclose(channel(result, "jawOpen")[5:-5], channel(take, "jawOpen")[5:-5], atol=0.008)
    assert channel(result, "eyeBlinkLeft").max() == pytest.approx(channel(noisy, "eyeBlinkLeft").max())
    assert np.ptp(channel(result, "eyeBlinkLeft")[5:25]) < 0.002
    assert result.skin.detail.std() < 0.6 * take.skin.detail.std()
    turned = Rotation.from_quat(result.rotation) * Rotation.from_quat(take.rotation).inv()
    assert 0 < turned.magnitude()[5:-5].max() < 0.02


def test_smoothing_keeps_a_steady_move_at_uneven_times(take):
    times = np.cumsum([0, *np.random.default_rng(0).uniform(0.01, 0.06, 59)])
    result = edited(with_channels(replace(take, times=times), jawOpen=times / 3), Cleanup(smoothing=0.04))
    np.testing.assert_allclose(channel(result, "jawOpen")[10:-10], times[10:-10] / 3, atol=1e-6)


@pytest.mark.parametrize(("first", "last", "count"), [(10, 19, 10), (59, None, 1), (50, 1000, 10)])
def test_a_range_is_a_whole_take_that_keeps_its_times(take, first, last, count):
    result = take_from_bytes(take_to_bytes(edited(take, Cleanup(first=first, last=last))), "range")
    np.testing.assert_array_equal(result.times, take.times[first : first + count])
    np.testing.assert_allclose(result.skin_motion(), take.skin_motion(slice(first, first + count)), atol=1e-7)
    assert len(edited(result, Cleanup(True, 2, 1, True, (Adjustment("head", 2),)))) == count


def test_the_captured_take_is_never_changed(take):
    before = take_to_bytes(take)
    edited(take, Cleanup(False, 0.1, 0.5, True, (Adjustment("face", 2, 0.1), Adjustment("head", 0)), 3, 9))
    assert take_to_bytes(take) == before
    assert edited(take, Cleanup()) is take


@pytest.mark.parametrize(
    ("cleanup", "cause"),
    [(Cleanup(first=60), "has only 60"), (Cleanup(adjustments=(Adjustment("ears"),)), "ears: is neither")],
)
def test_what_the_take_lacks_is_refused(take, cleanup, cause):
    with pytest.raises(InputError, match=cause):
        edited(take, cleanup)


@settings(max_examples=10)
@given(
    first=st.integers(0, 59),
    length=st.integers(0, 30),
    gain=st.floats(0, 2),
    target=st.sampled_from(["jaw", "brows", "head"]),
)
def test_an_edit_of_a_range_is_whole_inside_it_and_absent_beyond_its_soft_ends(take, first, length, gain, target):
    take = with_channels(take, jawOpen=channel(take, "jawOpen") + 0.5)  # no contact, whose ease would cross the ends
    within, rows = Stretch(first, first + length), np.arange(len(take))
    inside, beyond = (rows >= first) & (rows <= first + length), (rows < first - 7) | (rows > first + length + 7)
    for whole, part in (
        (
            Cleanup(adjustments=(Adjustment(target, gain),)),
            Cleanup(adjustments=(Adjustment(target, gain, within=within),)),
        ),
        (Cleanup(smoothing=0.1), Cleanup(smoothing=0.1, smooth_within=within)),
    ):
        limited = edited(take, part)
        for other, frames in ((edited(take, whole), inside), (take, beyond)):
            np.testing.assert_allclose(limited.skin_motion(frames), other.skin_motion(frames), atol=1e-7)
            np.testing.assert_allclose(np.abs((limited.rotation * other.rotation).sum(axis=1))[frames], 1, atol=1e-6)
