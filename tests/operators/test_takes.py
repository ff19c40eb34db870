from dataclasses import replace

import bpy
import numpy as np
import pytest

from facetensor.core.face.model_file import save_model
from facetensor.core.face.take_file import load_take, save_take
from facetensor.tests.support.blender import census
from facetensor.tests.support.takes import synthetic_take


@pytest.fixture
def take_file(model, tmp_path):
    save_take(synthetic_take(model), tmp_path / "in.take")
    return str(tmp_path / "in.take")


def test_a_loaded_take_is_saved_again_in_both_formats(scene, take_file, tmp_path):
    assert not bpy.ops.facetensor.save_take.poll()
    bpy.ops.facetensor.load_take(filepath=take_file)
    bpy.ops.facetensor.save_take(filepath=str(tmp_path / "out"))
    bpy.ops.facetensor.save_take(filepath=str(tmp_path / "out.CSV"))
    np.testing.assert_array_equal(load_take(tmp_path / "out.take").weights, load_take(take_file).weights)
    assert len((tmp_path / "out.CSV").read_text().splitlines()) == 31


def test_a_take_is_applied_again_at_the_clips_rate(scene, take_file):
    bpy.ops.facetensor.load_take(filepath=take_file)
    assert (scene.render.fps, scene.frame_end) == (24, 25)
    scene.facetensor.adopt_rate = True
    bpy.ops.facetensor.apply_take()
    assert (scene.render.fps, scene.frame_end) == (30, 30)


def test_the_current_frame_is_counted_in_the_footage(scene, take_file):
    scene.frame_start = 101
    bpy.ops.facetensor.load_take(filepath=take_file)
    scene.frame_set(113)
    bpy.ops.facetensor.use_current_frame()
    assert scene.facetensor.capture_settings().rest_frame == 15


@pytest.mark.parametrize("operator", ["load_take", "add_head"])
def test_a_damaged_file_changes_nothing(scene, tmp_path, operator):
    (tmp_path / "bad").write_text("something else")
    before = census()
    with pytest.raises(RuntimeError, match="bad: is not a FaceTensor"):
        getattr(bpy.ops.facetensor, operator)(filepath=str(tmp_path / "bad"))
    assert census() == before


def test_a_head_remembers_its_model(scene, model, tmp_path):
    small = replace(model, name="Studio", core=model.core[:3], people=None)
    save_model(small, tmp_path / "studio.model")
    take = synthetic_take(small)
    save_take(take, tmp_path / "studio.take")
    bpy.ops.facetensor.add_head(filepath=str(tmp_path / "studio.model"))
    bpy.ops.facetensor.load_take(filepath=str(tmp_path / "studio.take"))
    keys = bpy.context.active_object.data.shape_keys.key_blocks
    assert [key.value for key in keys if key.name.startswith("identity")] == pytest.approx(take.identity)


@pytest.mark.parametrize("edited", [False, True])
def test_only_an_untouched_startup_cube_is_hidden(scene, edited):
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.active_object
    cube.data.vertices[0].co.x -= edited
    bpy.ops.facetensor.add_head()
    assert cube.visible_get() == edited
