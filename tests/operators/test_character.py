"""The Character panel's buttons."""

import bpy
import numpy as np
import pytest

from facetensor.core.face.take_file import save_take
from facetensor.core.retarget.mapping import Choice, load_choices
from facetensor.scene.blender import records
from facetensor.scene.character.members import RECORD
from facetensor.tests.support.blender import census
from facetensor.tests.support.characters import add_mesh, key_values, offsets, posed_take


@pytest.fixture
def take_file(model, tmp_path):
    save_take(posed_take(model, {"jawOpen": 0.6}, {"browInnerUp": 0.8}), tmp_path / "a.take")
    return str(tmp_path / "a.take")


def test_the_mapping_is_listed_edited_saved_and_loaded(scene, model, take_file, tmp_path):
    assert not bpy.ops.facetensor.retarget.poll()
    keys = {"Jaw_open": offsets(model, jawOpen=1), "k2": offsets(model, browInnerUp=1), "k3": offsets(model)}
    settings, head = scene.facetensor_character, add_mesh(model, "Face", keys)
    settings.target, settings.take_file = head, take_file
    bpy.ops.facetensor.retarget()
    rows = [(row.name, row.channel, row.used) for row in settings.rows]
    assert rows == [("Jaw_open", "jawOpen", True), ("k2", "browInnerUp", True), ("k3", "NONE", False)]
    assert "no match for the keys k3" in settings.notes
    assert key_values(head, 3)["k2"] == pytest.approx(0.8, abs=0.1)

    settings.rows["k3"].channel, settings.rows["k3"].gain, settings.rows["k2"].use = "jawOpen", 0.5, "off"
    settings.take_file = ""
    bpy.ops.facetensor.retarget()
    assert key_values(head, 2)["k3"] == pytest.approx(0.3)
    assert key_values(head, 3)["k2"] == 0

    bpy.ops.facetensor.save_mapping(filepath=str(tmp_path / "mine"))
    assert load_choices(tmp_path / "mine.json").keys["k3"] == Choice("copy", "jawOpen", 0.5)
    bpy.ops.facetensor.reset_mapping()
    assert [row.use for row in settings.rows] == ["auto"] * 3
    bpy.ops.facetensor.load_mapping(filepath=str(tmp_path / "mine.json"))
    assert [row.use for row in settings.rows] == ["auto", "off", "copy"]


def test_four_clicks_let_a_box_act_and_bad_input_leaves_it_untouched(scene, take_file, tmp_path):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=30, y_subdivisions=30, size=0.2, rotation=(np.pi / 2, 0, 0))
    box = bpy.context.object
    box.shape_key_add(name="Basis")
    key = box.shape_key_add(name="Key", from_mix=False)
    key.value = 0.0
    for point in key.data:
        point.co.y -= 0.03 * (point.co.y < -0.04)
    (tmp_path / "prices.csv").write_text("item,price\ntea,3\n")
    before = census()
    for file, cause in ((take_file, "no face is seen"), (str(tmp_path / "prices.csv"), r"prices\.csv")):
        with pytest.raises(RuntimeError, match=cause):
            bpy.ops.facetensor.retarget(filepath=file)
    with pytest.raises(RuntimeError, match="span no face"):
        bpy.ops.facetensor.click_face(places=[0.0] * 12)
    assert census() == before
    assert "clicks" not in records.read(box, RECORD)

    bpy.ops.facetensor.click_face(places=[-0.032, 0.03, 0, 0.032, 0.03, 0, -0.025, -0.04, 0, 0.025, -0.04, 0])
    bpy.ops.facetensor.retarget(filepath=take_file)
    assert key_values(box, 2)["Key"] > 0.25 > 0.05 > key_values(box, 3)["Key"]
    bpy.ops.facetensor.forget_clicks()
    assert "clicks" not in records.read(box, RECORD)


def test_capture_animates_the_named_character_and_adds_no_head(scene, model, samples):
    face = add_mesh(model, "Face", {"smile": offsets(model, mouthSmileLeft=1, mouthSmileRight=1)})
    scene.facetensor_character.target, scene.facetensor.quality = face, "fast"
    bpy.ops.facetensor.capture(filepath=str(samples / "single_face.mp4"))
    assert not any(records.is_head(other) for other in scene.objects)
    assert max(key_values(face, frame)["smile"] for frame in range(1, scene.frame_end, 4)) > 0.2


def test_capture_refuses_a_character_that_is_no_face_before_it_tracks(scene):
    bpy.ops.mesh.primitive_cube_add()
    scene.facetensor_character.target = bpy.context.object
    with pytest.raises(RuntimeError, match="no face is seen"):
        bpy.ops.facetensor.capture(filepath="missing.mp4")
