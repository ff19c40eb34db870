import json

import bpy
import numpy as np
import pytest

from facetensor.core.face.model_file import load_model
from facetensor.core.face.take_file import save_take
from facetensor.tests.support.blender import go_to, z_up
from facetensor.tests.support.characters import add_mesh, offsets, posed_take
from facetensor.tests.support.scans import EMOTIONS, face


def test_a_mesh_with_keys_becomes_the_model_of_new_heads(scene, model, tmp_path):
    keys = {"identity01": offsets(model, cheekPuff=1), "Jaw_Open": offsets(model, jawOpen=1)}
    bpy.context.view_layer.objects.active = add_mesh(model, "Face", keys)
    scene.facetensor_models.output = f"{tmp_path}/"
    bpy.ops.facetensor.model_from_mesh()
    built = load_model(tmp_path / "Face.model")
    assert (built.identity_count, built.expression_names) == (1, ("jawOpen",))
    bpy.ops.facetensor.add_head()
    assert len(bpy.context.active_object.data.shape_keys.key_blocks) < 5


def test_a_collection_is_shown_and_then_built(scene, model, tmp_path):
    settings, collection = scene.facetensor_models, bpy.data.collections.new("Scans")
    scene.collection.children.link(collection)
    polygons = [each.tolist() for each in np.split(model.topology.corners, np.cumsum(model.topology.sizes)[:-1])]
    for seed, name in ((0, "neutral"), (0, "happy"), (1, "neutral")):
        mesh = bpy.data.meshes.new("Scan")
        mesh.from_pydata(z_up(face(model, seed, EMOTIONS.get(name))).tolist(), [], polygons)
        collection.objects.link(bpy.data.objects.new(f"p{seed}_{name}", mesh))
    settings.collection, settings.output = collection, str(tmp_path / "own")
    assert not bpy.ops.facetensor.build_model.poll()
    bpy.ops.facetensor.find_scans()
    assert json.loads(settings.grid) == [["person", "neutral", "happy"], ["p0", "yes", "1"], ["p1", "yes", "-"]]
    bpy.ops.facetensor.build_model()
    assert load_model(scene.facetensor.model).expression_names[0] == "happy"
    assert "p1: happy" in (tmp_path / "own-report.html").read_text()


def test_intensity_is_baked_beside_the_head_motion(scene, model, tmp_path):
    save_take(posed_take(model, {"jawOpen": 0.3}, {"jawOpen": 0.6}), tmp_path / "a.take")
    bpy.ops.facetensor.load_take(filepath=str(tmp_path / "a.take"))
    head = bpy.context.active_object
    bpy.ops.facetensor.bake_intensity()
    for frame, wanted in enumerate((0, 0.5, 1), 1):
        go_to(frame)
        assert head["intensity"] == pytest.approx(wanted, abs=0.01)
