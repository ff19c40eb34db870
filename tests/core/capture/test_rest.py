"""The zero of a capture, on footage of the built-in head that never shows a calm face, or only at first."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.capture.apertures import lid_openness
from facetensor.core.capture.pipeline import capture, fit_track
from facetensor.core.face import arkit
from facetensor.core.geometry.units import MM
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.progress import silent
from facetensor.core.settings import CaptureSettings
from facetensor.core.tracking.follow import follow_face
from facetensor.tests.support.filming import CAMERA, RATE, photograph
from facetensor.tools.benchmarks.bench import write_lossless

JAW = [0.0, 0.1, 0.25, 0.1, 0.0, 0.2]
SMILE = {"mouthSmile": 0.7, "cheekSquint": 0.3}


@pytest.fixture(scope="module")
def line(model, tmp_path_factory):
    """Films someone who talks, and holds one expression after the other through all of JAW."""
    shapes = model.shapes(0.5 * np.random.default_rng(2).normal(size=model.identity_count))

    def film(*held):
        poses = [arkit.weights_of(pose | {"jawOpen": jaw}) for pose in held for jaw in JAW]
        turns = Rotation.from_rotvec(np.outer(np.sin(np.arange(len(poses))), [0, 0.06, 0]))
        pictures = [photograph(model, shapes, pose, turn, CAMERA) for pose, turn in zip(poses, turns, strict=True)]
        return write_lossless(tmp_path_factory.mktemp("line") / "line.mkv", pictures, RATE)

    return film


def mean_of(take, action, rows=slice(None)):
    return take.weights[rows, arkit.sides_of(action)].mean()


def test_a_calm_talker_stays_calm(model, line):
    take = capture(line({}), model)
    assert max(mean_of(take, action) for action in ("browInnerUp", "browDown", "eyeWide", "mouthSmile")) < 0.15
    assert take.warnings == ()


def test_a_held_smile_is_the_same_alone_as_beside_a_calm_face(model, line):
    alone, whole = capture(line(SMILE), model), capture(line({}, SMILE), model)
    assert mean_of(whole, "mouthSmile", slice(len(JAW))) < 0.15
    assert mean_of(alone, "mouthSmile") > 0.5
    assert mean_of(alone, "mouthSmile") == pytest.approx(mean_of(whole, "mouthSmile", slice(len(JAW), None)), abs=0.12)
    assert "its rest is a guess" in alone.warnings[0] and whole.warnings == ()


def test_high_brows_on_an_unlined_forehead_count_in_part_until_a_calm_face_is_seen(model, line):
    raised = {"browInnerUp": 0.9, "browOuterUp": 0.8}
    alone, whole = capture(line(raised), model), capture(line({}, raised), model)
    assert mean_of(alone, "browInnerUp") > 0.38 and "its rest is a guess" in alone.warnings[0]
    assert mean_of(whole, "browInnerUp", slice(len(JAW), None)) == pytest.approx(0.9, abs=0.05)


def test_a_named_rest_is_exact_whatever_it_holds(model, line):
    take = capture(line(SMILE), model, CaptureSettings(rest_frame=0))
    assert take.weights[0].max() < 0.06


def test_eyes_that_look_aside_and_down_throughout_do_so_in_the_take(model, line):
    take = capture(line({"eyeLookDown": 0.5, "eyeLookOutLeft": 0.4, "eyeLookInRight": 0.4}), model)
    aside, up = np.degrees(take.gaze.mean(axis=(0, 1)))
    assert aside == pytest.approx(14, abs=5) and up < -8


def test_a_hidden_mouth_does_not_follow_what_the_network_draws(model, line):
    clip = open_clip(line({}, SMILE, {}))
    track, settings = follow_face(clip, read_frames(clip)), CaptureSettings("fast", rest_frame=0)
    smiling = slice(len(JAW), 2 * len(JAW))
    cues = track.occlusion_cues.copy()
    cues[smiling, 0] += 2
    seen, hidden = (
        fit_track(clip, each, model, settings, silent) for each in (track, replace(track, occlusion_cues=cues))
    )
    assert mean_of(hidden, "mouthSmile", smiling) < 0.4 * mean_of(seen, "mouthSmile", smiling)


def test_two_lowered_eyes_are_no_wink():
    lowered, wink = lid_openness(np.array([[2.0, 4.0], [2.0, 8.0]]) * MM, np.full(2, 9 * MM))
    assert lowered[0] == pytest.approx(lowered[1]) and 0 < lowered[0] < 0.3
    assert wink[0] == 0 and wink[1] > 0.85
