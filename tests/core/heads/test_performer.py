from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.capture.pipeline import capture
from facetensor.core.capture.pixels import chart
from facetensor.core.errors import InputError
from facetensor.core.face import arkit
from facetensor.core.face.performer_file import CELLS_SHAPE, CHART_SHAPE, load_performer
from facetensor.core.io.images import write_png
from facetensor.core.settings import CaptureSettings
from facetensor.tests.support.command import status_of
from facetensor.tests.support.filming import CAMERA, RATE, Script, film, photograph
from facetensor.tests.support.takes import grey_pictures, write_clip

FROWN = {"browDown": 0.6, "mouthSmile": 0.3}


@pytest.fixture(scope="module")
def folder(model, tmp_path_factory):
    """A performer from a range of motion and a photo, and a clip in which the same person only frowns."""
    folder, identity = (
        tmp_path_factory.mktemp("performer"),
        np.random.default_rng(3).normal(0, 0.7, model.identity_count),
    )
    poses = [{"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7}, {"browInnerUp": 0.6}, {"jawOpen": 0.5}]
    pictures = film(model, Script(model.expression_names, poses), identity)
    write_clip(folder / "range.mp4", pictures, RATE)
    write_png(pictures[-1], folder / "calm.png")
    write_png(next(iter(grey_pictures(1))), folder / "wall.png")
    held = photograph(model, model.shapes(identity), arkit.weights_of(FROWN), Rotation.from_rotvec([0, 0.1, 0]), CAMERA)
    write_clip(folder / "frown.mp4", [held] * 4, RATE)
    files = [folder / name for name in ("range.mp4", "calm.png", "wall.png")]
    assert status_of("performer", *files, "-o", folder / "one.performer", "--texture-size", 256) == 0
    return folder


def settings(folder, **more):
    return CaptureSettings(performer_file=str(folder / "one.performer"), **more)


def test_a_performer_holds_the_ranges_and_a_texture_for_each_expression(folder, model):
    performer = load_performer(folder / "one.performer", model)
    assert performer.ranges["mouthSmileLeft"] == pytest.approx(0.7, abs=0.2)
    assert performer.ranges["browDownLeft"] < 0.2
    strongest = {model.expression_names[weights.argmax()][:9] for weights, _ in performer.head.looks.expressions}
    assert "mouthSmil" in strongest
    assert (chart.SHAPE, (chart.ROWS, chart.COLUMNS)) == (CHART_SHAPE, CELLS_SHAPE)  # else the format needs a version


def test_a_clip_with_no_rest_is_measured_against_the_performers(folder, model):
    take = capture(folder / "frown.mp4", model, settings(folder))
    for action, weight in FROWN.items():
        assert take.weights[:, arkit.sides_of(action)].mean() == pytest.approx(weight, abs=0.15)
    assert take.warnings == ()
    assert np.array_equal(take.identity, load_performer(folder / "one.performer", model).head.identity)


def test_full_range_scales_only_what_the_performer_has_shown(folder, model):
    plain = capture(folder / "frown.mp4", model, settings(folder, quality="fast"))
    performer = load_performer(folder / "one.performer", model)
    full, names = performer.own(plain, True), ("mouthSmileLeft", "browDownLeft", "jawOpen")
    assert plain.weights_of(names[:1]).min() > 0.1
    np.testing.assert_allclose(full.weights_of(names), plain.weights_of(names) / [performer.ranges[names[0]], 1, 1])


def test_another_person_is_noticed(folder, model, short_clip):
    take = capture(short_clip, model, settings(folder))
    assert any("does not look like the learnt performer" in line for line in take.warnings)


def test_a_performer_of_another_model_or_a_damaged_one_is_refused(folder, model, tmp_path):
    with pytest.raises(InputError, match=r"one\.performer.*another model"):
        load_performer(folder / "one.performer", replace(model, name="Other"))
    (tmp_path / "cut.performer").write_bytes((folder / "one.performer").read_bytes()[:5000])
    with pytest.raises(InputError, match=r"cut\.performer.*damaged"):
        capture(folder / "frown.mp4", model, CaptureSettings(performer_file=str(tmp_path / "cut.performer")))


def test_files_without_a_face_are_refused(folder, capsys):
    assert status_of("performer", folder / "wall.png", "-o", folder / "none.performer") == 1
    assert "wall.png: shows no face" in capsys.readouterr().err
    assert not (folder / "none.performer").exists()
