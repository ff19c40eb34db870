from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.capture.pipeline import capture
from facetensor.core.errors import InputError
from facetensor.core.face import ibug
from facetensor.core.face.take_file import save_take
from facetensor.core.geometry.similarity import as_complex
from facetensor.core.io.images import write_png
from facetensor.core.settings import CaptureSettings
from facetensor.core.tracking.landmarker import Landmarker
from facetensor.core.tracking.patches.shape_model import ShapeModel, procrustes
from facetensor.core.tracking.patches.training import OWN_POINTS, labelled_images, train_on_images, train_on_take
from facetensor.tests.support.command import status_of
from facetensor.tests.support.puppet import filmed_puppet, jaw_of, landmarks_of, puppet_pictures


@pytest.fixture(scope="module")
def puppet(model, tmp_path_factory):
    return filmed_puppet(model, tmp_path_factory.mktemp("puppet") / "puppet.mp4")


def write_pts(path, points):
    path.write_text(
        f"version: 1\nn_points: {len(points)}\n{{\n" + "".join(f"{x + 0.5} {y + 0.5}\n" for x, y in points) + "}\n"
    )


@given(st.integers(0, 10**6))
def test_procrustes_takes_out_place_size_and_turn(seed):
    random = np.random.default_rng(seed)
    shape, factors = as_complex(random.normal(size=(9, 2))), np.exp(as_complex(random.normal(0, 0.4, (5, 1, 2))))
    aligned, mean = procrustes(shape * factors + random.normal(size=(5, 1)))
    np.testing.assert_allclose(aligned, np.tile(mean, (5, 1)), atol=1e-6)


def test_a_shape_is_clamped_to_three_deviations():
    ring = 50 * np.exp(1j * np.arange(12) * np.pi / 6)
    model = ShapeModel(ring, 0.02 * ring.conj()[None])
    np.testing.assert_allclose(
        model.nearest(ring + 9 * model.modes[0], 1e3 * np.eye(2)[None]), ring + 3 * model.modes[0], atol=1e-3
    )


def test_trained_on_some_images_it_finds_the_face_in_others_and_knows_when_it_is_lost(model, puppet, tmp_path):
    pictures, marks = puppet_pictures(model, puppet), landmarks_of(puppet)[:, ibug.LANDMARKS]
    assert Landmarker().find(pictures[7]) == []
    for frame in range(0, 16, 2):
        write_png(pictures[frame], tmp_path / f"{frame}.png")
        write_pts(tmp_path / f"{frame}.pts", marks[frame])
    tracker = train_on_images(labelled_images(tmp_path))
    found = tracker.find(np.roll(pictures[7], 20, axis=1))
    assert np.abs(found - 20 - as_complex(marks[7])).mean() < 1
    assert tracker.follow(np.random.default_rng(0).integers(0, 255, pictures[0].shape, np.uint8), found) is None
    write_pts(tmp_path / "4.pts", marks[4, :60])
    with pytest.raises(InputError, match=r"4\.pts: has 60 points, and 0\.pts has 68"):
        labelled_images(tmp_path)


def test_trained_on_a_take_it_captures_what_the_network_cannot(model, puppet, tmp_path):
    save_take(puppet, tmp_path / "a.take")
    assert status_of("train", tmp_path / "a.take", "-o", tmp_path / "a.tracker") == 0
    take = capture(puppet.source, model, CaptureSettings(focal_mm=60, tracker_file=str(tmp_path / "a.tracker")))
    assert take.tracked.all() and np.corrcoef(jaw_of(take), jaw_of(puppet))[0, 1] > 0.9
    assert np.abs(landmarks_of(take) - landmarks_of(puppet))[:, OWN_POINTS].mean() < 2.5


def test_a_take_without_footage_is_refused(puppet):
    with pytest.raises(InputError, match="needs footage"):
        train_on_take(replace(puppet, source=""))


def test_london_is_tracked_within_five_per_cent(shared, model, tmp_path):
    pytest.importorskip("bpy")
    from facetensor.tools.benchmarks.bench import Bench
    from facetensor.tools.benchmarks.live import london_error

    assert london_error(Bench(shared, tmp_path, model))[1] < 3
