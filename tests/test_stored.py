"""A small file of each format and version, as it was saved then. Never write one again: add the next version's."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from facetensor.core.face.model_file import load_model
from facetensor.core.face.performer_file import load_performer
from facetensor.core.face.take_file import load_take
from facetensor.core.io.lens_file import load_lens
from facetensor.core.retarget.mapping import Choice, load_choices
from facetensor.core.tracking.files.tracker_file import load_tracker
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import records
from facetensor.tests.support.blender import bpy, played, scene  # noqa: F401

STORED = Path(__file__).with_name("stored")
JAW = [0.0, 0.25, 0.5]


def test_model_1():
    model = load_model(STORED / "version1.model")
    assert (model.name, model.kind, model.expression_names) == ("Tiny", "pursuit", ("jawOpen", "eyeBlinkLeft"))
    assert (model.people.shape, model.topology.pictures["skin"].shape) == ((4, 3), (2, 2, 3))
    assert np.abs(model.synthesise(np.ones(3), np.ones(2))).sum() == pytest.approx(0.18258, rel=1e-4)


def test_model_2():
    np.testing.assert_array_equal(*(load_model(STORED / f"version{each}.model").core for each in (1, 2)))


def test_take_1():
    take = load_take(STORED / "version1.take")
    assert (take.source, take.rate, take.warnings, take.lens.fx) == ("näme.mp4", 24, ("A warning",), 300)
    assert (take.weights[:, 0].tolist(), take.tracked.tolist(), take.sculpt.shape) == (JAW, [True, False, True], (7, 3))
    assert np.abs(take.skin_motion()).sum() == pytest.approx(5.072, rel=1e-4)


def test_tracker_1():
    tracker = load_tracker(STORED / "version1.tracker")
    assert (tracker.shape.mean[2], tracker.usual, [each.shape[1] for each in tracker.patches]) == (50j, 0.5, [81, 169])


@pytest.mark.parametrize("version", [1, 2])
def test_performer(version):
    performer = load_performer(STORED / f"version{version}.performer", load_model(STORED / "version1.model"))
    assert (performer.name, performer.ranges, performer.rest.lids.tolist()) == ("Näme", {"jawOpen": 0.75}, [0.5, 0.25])
    assert (performer.rest.skin[3, 2], performer.head.looks.expressions[0][0].tolist()) == (1, [0.5, 0])


def test_camera_1():
    lens = load_lens(STORED / "version1-camera.json")
    assert (lens.width, lens.fx, lens.cy, lens.distortion[0]) == (320, 300, 90, -0.1)


def test_mapping_1():
    assert load_choices(STORED / "version1-mapping.json").keys["Grr"] == Choice("copy", "browDownLeft", 1.5)


def test_blend_1_plays_and_can_be_keyed_again(scene, tmp_path):  # noqa: F811
    for name in ("version1.blend", "version1.model"):
        shutil.copy(STORED / name, tmp_path)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "version1.blend"))
    head = bpy.data.objects["Head"]
    assert kept_take(records.take_block(head)).weights[:, 0].tolist() == JAW
    np.testing.assert_allclose(played(head, "jawOpen", [1, 2, 3]), JAW, atol=1e-6)
    head.facetensor_cleanup.mirror = True
    bpy.ops.facetensor.apply_take()
    np.testing.assert_allclose(played(head, "jawOpen", [1, 2, 3]), JAW, atol=1e-6)


def test_a_double_keeps_its_hairdo_its_bust_and_its_taught_pose(scene):  # noqa: F811
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "version2-double.blend"))
    head = bpy.data.objects["Head"]
    bpy.ops.facetensor.apply_take()
    np.testing.assert_allclose(played(head, "cheekPuff", [5]), 0.5, atol=0.01)
    np.testing.assert_allclose(head.facetensor_double.shirt_colour, (0.1, 0.4, 0.2), atol=1e-6)
    bpy.ops.facetensor.set_hair(style="own")
    hair = bpy.data.objects["Hair"]
    np.testing.assert_allclose(hair.active_material.diffuse_color[:3], (0.3, 0.1, 0.05), atol=1e-6)
    assert hair.dimensions.z > 0.35
    assert bpy.data.objects["Bust"].find_armature().name == "Skeleton"
