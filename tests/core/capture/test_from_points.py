from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from facetensor.core.capture.sparse.from_markers import upright_pixels
from facetensor.core.capture.sparse.from_points import capture_points, track_points
from facetensor.core.capture.sparse.markers import Marker, as_points
from facetensor.core.errors import InputError
from facetensor.core.face import ibug
from facetensor.core.io.video import Clip, open_clip, read_frames
from facetensor.core.progress import silent
from facetensor.core.settings import CaptureSettings
from facetensor.core.tracking.files.point_files import read_points
from facetensor.core.tracking.follow import follow_face
from facetensor.core.tracking.points import Points
from facetensor.tests.support.puppet import CLICKED, jaw_of, landmarks_of

FAST = CaptureSettings(quality="fast")


@pytest.fixture(scope="module")
def clip(puppet):
    return open_clip(Path(puppet.source))


def points_of(puppet, frames, landmarks):
    return Points("points", np.array(frames), landmarks, landmarks_of(puppet)[frames][:, landmarks])


def test_clicks_on_one_frame_are_followed_both_ways_where_the_detector_fails(puppet, clip, model):
    assert not follow_face(clip, read_frames(clip), None, silent).found.any()
    take = capture_points(clip, points_of(puppet, [8], CLICKED), model, FAST)
    assert take.tracked.all()
    assert take.confidence.min() > 0.5
    assert jaw_of(take) == pytest.approx(jaw_of(puppet), abs=0.12)
    assert np.linalg.norm(landmarks_of(take) - landmarks_of(puppet), axis=2)[:, CLICKED[:16]].mean() < 1.5


def test_flow_loses_a_covered_face_and_finds_it_again(puppet, clip, model):
    noise = np.random.default_rng(0).integers(0, 255, (32, 32, 3), np.uint8).repeat(8, 0).repeat(8, 1)
    frames = [replace(frame, picture=noise.view) if frame.index in (7, 8) else frame for frame in read_frames(clip)]
    track = track_points(clip, frames[:12], points_of(puppet, [0], CLICKED), model, FAST, silent)
    assert np.flatnonzero(~track.found).tolist() == [7, 8]
    assert np.nanmean(np.abs(track.points[11] - landmarks_of(puppet)[11])[CLICKED]) < 1


@pytest.mark.parametrize("quality", ["fast", "standard"])
def test_68_points_give_the_performance_and_bridge_their_gaps(puppet, clip, model, quality):
    frames = [frame for frame in range(16) if frame != 3]
    take = capture_points(clip, points_of(puppet, frames, ibug.LANDMARKS), model, CaptureSettings(quality=quality))
    assert np.flatnonzero(take.tracked).tolist() == frames
    assert jaw_of(take) == pytest.approx(jaw_of(puppet), abs=0.12)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda points: replace(points, pixels=points.pixels * [-1, 1] + [256, 0]), "do not form a face"),
        (lambda points: replace(points, pixels=points.pixels * [1, 0] + 9), "one spot or line"),
        (lambda points: replace(points, pixels=points.pixels * 5), "other footage"),
        (lambda points: replace(points, pixels=points.pixels * np.nan), "0 points cannot"),
        (lambda points: replace(points, frames=np.array([40])), "past the last of its 16"),
        (lambda points: replace(points, frames=np.array([0, 40]), pixels=points.pixels[[0, 0]]), "ends at frame 16"),
    ],
)
def test_points_that_cannot_be_right_are_refused(puppet, clip, model, spoil, cause):
    with pytest.raises(InputError, match=cause):
        capture_points(clip, spoil(points_of(puppet, [8], CLICKED)), model, FAST)


def test_tracks_are_matched_by_name_or_by_place(puppet):
    truth, frames, wanted = landmarks_of(puppet), np.arange(2, 16), [105, 334, 205, 425, 200]
    markers = [Marker(f"Track.{point}", frames, truth[frames, point] + 0.7) for point in wanted]
    markers += [Marker("Mouth Corner.L", frames, truth[frames, 291]), Marker("Wall", frames, np.zeros((14, 2)))]
    points, unused = as_points("clip", markers, lambda named: truth)
    assert (points.landmarks.tolist(), unused) == ([291, *wanted], ["Wall"])
    assert points.pixels == pytest.approx(truth[frames][:, points.landmarks])


@pytest.mark.parametrize("turns", range(4))
def test_tracks_turn_with_a_phone_clip(turns):
    stored = np.zeros((4, 6))
    stored[1, 4] = 1
    upright = np.rot90(stored, turns)
    clip = Clip(Path(), *upright.shape[::-1], 24, 1)
    assert upright_pixels(np.array([[4.5 / 6, 2.5 / 4]]), clip, turns) == pytest.approx(
        np.argwhere(upright)[:, ::-1] + 0.5
    )


def test_a_real_photo_is_fitted_to_its_pts_file(shared, model):
    photo = shared / "data/landmarks/einstein.jpg"
    points = read_points(photo.with_suffix(".pts"))
    take = capture_points(open_clip(photo), points, model, FAST)
    assert np.median(np.linalg.norm(landmarks_of(take)[0, points.landmarks] - points.pixels[0], axis=1)[17:]) < 2
