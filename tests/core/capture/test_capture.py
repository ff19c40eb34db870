"""The main job, on footage of the built-in head whose truth is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.capture.apertures import rig_gaps
from facetensor.core.capture.pipeline import capture, fit_track
from facetensor.core.errors import InputError
from facetensor.core.face import landmarks as lm
from facetensor.core.face.gaze import gaze_channels
from facetensor.core.face.rig import BlendshapeRig
from facetensor.core.geometry.units import MM
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.progress import silent
from facetensor.core.settings import QUALITIES, CaptureSettings
from facetensor.core.tracking.follow import follow_face
from facetensor.tests.support.filming import CAMERA, RATE, REST, Script, film
from facetensor.tools.benchmarks.bench import write_lossless

JAW, SMILE, WINK = {"jawOpen": 0.6}, {"mouthSmileLeft": 0.8}, {"eyeBlinkLeft": 1.0}
BLINK, GLANCE = {"eyeBlinkLeft": 1.0, "eyeBlinkRight": 1.0}, {"eyeLookOutLeft": 0.6, "eyeLookInRight": 0.6}
FAINT = [
    {"cheekPuff": 0.8},
    {"noseSneerLeft": 0.8, "noseSneerRight": 0.8},
    {"eyeWideLeft": 0.9, "eyeWideRight": 0.9},
    {"jawLeft": 0.7},
]
"""What landmarks hardly show."""


@pytest.fixture(scope="module")
def script(model):
    return Script(model.expression_names, [JAW, SMILE, WINK, BLINK, *FAINT, GLANCE, {"browInnerUp": 0.8}])


@pytest.fixture(scope="module")
def pictures(model, script):
    return film(model, script, 0.7 * np.random.default_rng(1).normal(size=model.identity_count))


@pytest.fixture(scope="module")
def clip(pictures, tmp_path_factory):
    return write_lossless(tmp_path_factory.mktemp("filmed") / "head.mkv", pictures, RATE)


@pytest.fixture(scope="module")
def take_at(model, clip):
    return cache(lambda quality: capture(clip, model, CaptureSettings(quality)))


def at(take, script, pose):
    return dict(zip(take.names, take.weights[script.frame_of(pose)], strict=True))


def miss(take, weights):
    wrong, right = (np.linalg.norm(np.tensordot(w, take.skin.shapes, 1)) for w in (take.weights - weights, weights))
    return wrong / right


@pytest.mark.parametrize(
    ("quality", "most", "degrees"), [("fast", 0.55, 1.6), ("standard", 0.24, 0.4), ("best", 0.24, 0.4)]
)
def test_skin_pose_lens_and_rest_are_recovered(take_at, script, quality, most, degrees):
    take = take_at(quality)
    offset = Rotation.from_quat(take.rotation).inv() * script.rotation
    assert miss(take, script.weights) < most
    assert np.degrees((offset.mean().inv() * offset).magnitude().mean()) < degrees
    assert take.camera.focal_mm == pytest.approx(CAMERA.focal_mm, rel=0.15)
    assert take.rest_frame >= len(take) - REST


@pytest.mark.parametrize("quality", QUALITIES)
def test_left_is_the_performers_left_and_blinks_are_full(take_at, script, quality):
    smile, blink, glance = (at(take_at(quality), script, pose) for pose in (SMILE, BLINK, GLANCE))
    assert smile["mouthSmileLeft"] > smile["mouthSmileRight"] + 0.15
    assert min(blink["eyeBlinkLeft"], blink["eyeBlinkRight"]) > 0.85
    assert [glance[name] for name in GLANCE] == pytest.approx(list(GLANCE.values()), abs=0.22)


@pytest.mark.parametrize("quality", QUALITIES[1:])
def test_pixels_show_winks_sealed_lips_and_the_faint_channels(take_at, script, quality):
    take = take_at(quality)
    wink = at(take, script, WINK)
    assert wink["eyeBlinkLeft"] > 0.9 and wink["eyeBlinkRight"] < 0.3
    lips = take.weights @ rig_gaps(BlendshapeRig(take.skin.rest, take.skin.shapes))[1][2]
    assert -1 * MM < lips[script.frame_of(FAINT[0])] < 0.3 * MM
    for pose in FAINT:
        assert all(at(take, script, pose)[name] > 0.3 * weight for name, weight in pose.items()), pose


def test_something_that_passes_before_the_face_does_not_drag_it(model, pictures, tmp_path):
    bar = np.random.default_rng(0).integers(60, 200, (25, 8, 3), np.uint8).repeat(4, 0).repeat(4, 1)
    still = [pictures[-1].copy() for _ in range(24)]
    for index, picture in enumerate(still[12:]):
        picture[190:290, 110 + 4 * index : 142 + 4 * index] = bar
    take = capture(write_lossless(tmp_path / "bar.mkv", still, RATE), model, CaptureSettings(rest_frame=0))
    assert np.sqrt((take.skin_motion() ** 2).sum(axis=2).mean(axis=1)).max() < 0.7 * MM
    assert np.ptp(take.translation[:, 0]) < 1 * MM


def test_frames_without_a_face_are_bridged_and_marked(model, pictures, tmp_path):
    gapped = [*pictures[:2], *[0 * pictures[0]] * 5, *pictures[-8:]]
    take = capture(write_lossless(tmp_path / "gap.mkv", gapped, RATE), model, CaptureSettings("fast"))
    assert np.flatnonzero(~take.tracked).tolist() == np.flatnonzero(take.confidence == 0).tolist() == [2, 3, 4, 5, 6]
    assert (np.diff(take.weights_of(("jawOpen",))[1:8, 0]) < -0.02).all()
    assert "5 of 15 frames" in take.warnings[0]


def test_the_users_lens_rest_frame_and_guard_are_taken(model, clip, script):
    frame = script.frame_of(SMILE)
    take = capture(clip, model, CaptureSettings("fast", focal_mm=80, guard="regularised", rest_frame=frame))
    assert (take.camera.focal_mm, take.rest_frame) == (pytest.approx(80), frame)
    assert at(take, script, SMILE)["mouthSmileLeft"] < 0.1 < at(take, script, JAW)["jawOpen"]


def test_a_track_without_predictions_or_most_landmarks_is_fitted(model, clip, script):
    footage = open_clip(clip)
    track = follow_face(footage, read_frames(footage))
    points = np.where((np.arange(lm.COUNT) % 3 == 0)[:, None], track.points, np.nan)
    take = fit_track(footage, replace(track, points=points, predictions=None), model, CaptureSettings("fast"), silent)
    assert np.isfinite(take.weights).all() and miss(take, script.weights) < 0.75


def test_one_picture_is_a_clip(model, pictures, tmp_path):
    take = capture(write_lossless(tmp_path / "one.mkv", pictures[-1:], RATE), model)
    assert len(take) == 1 and take.weights[:, ~gaze_channels(take.names)].max() < 0.1
    assert np.degrees(np.abs(take.gaze)).max() < 8  # this head's irises sit lower than most people's


@pytest.mark.parametrize(
    ("settings", "cause"), [({"person": 2}, "no person 2"), ({"rest_frame": 999}, "past the last of its 44 frames")]
)
def test_choices_that_the_clip_cannot_meet_are_refused(model, clip, settings, cause):
    with pytest.raises(InputError, match=f"head.mkv: .*{cause}"):
        capture(clip, model, CaptureSettings("fast", **settings))


def test_a_clip_without_a_face_is_refused(model, samples):
    with pytest.raises(InputError, match=r"no_face\.mp4: no face"):
        capture(samples / "no_face.mp4", model)
