import subprocess
import sys

import bpy
import numpy as np
import pytest

from facetensor.scene.animation.head_keys import CORRECTIVE
from facetensor.scene.head.identity import identity_of
from facetensor.tests.support.blender import go_to, played
from facetensor.tools.benchmarks.identity import miss_mm

ops = bpy.ops.facetensor

PLAY = """
import sys, bpy, numpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
bpy.context.scene.frame_set(4)
mesh = bpy.data.objects["Head"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
assert "facetensor" not in sys.modules and not bpy.app.autoexec_fail
numpy.save(sys.argv[2], [vertex.co[:] for vertex in mesh.vertices])
"""


def key_faces(frames):
    for frame in frames:
        go_to(frame)
        ops.random_identity(seed=frame, variety=2)
        ops.key_identity()


def test_keyed_identity_stays_true_to_the_tensor_and_plays_without_scripts(head, model, load, tmp_path):
    key_faces((1, 10, 25))
    go_to(1)
    load()
    ops.add_adjustment(target="face", gain=3)
    ops.clean_up()
    for frame in (1, 7.5, 10, 17, 25, 4):
        go_to(frame)
        assert miss_mm(head, model) < 0.15
    expected = [vertex.co[:] for vertex in head.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    command = [sys.executable, "-c", PLAY, tmp_path / "shot.blend", tmp_path / "played.npy"]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    np.testing.assert_allclose(np.load(tmp_path / "played.npy"), expected, atol=1e-6)
    for key in head.data.shape_keys.key_blocks:
        key.mute = key.name.startswith(CORRECTIVE)
    go_to(1)
    assert miss_mm(head, model) > 0.5


def test_identity_that_is_moved_or_keyed_without_our_buttons_is_followed(head, model):
    keys = head.data.shape_keys.key_blocks
    keys["jawOpen"].value, keys["identity02"].value = 1, 3
    assert miss_mm(head, model) < 0.001
    for frame, value in ((1, -3), (9, 3)):
        keys["identity01"].value = value
        keys["identity01"].keyframe_insert("value", frame=frame)
    go_to(1)
    assert miss_mm(head, model) < 0.05
    head.data.shape_keys.animation_data.action = None
    assert miss_mm(head, model) < 0.001
    assert not [key for key in keys if key.name.startswith(CORRECTIVE)]


def test_a_seed_is_one_face_and_saved_faces_blend(scene, head):
    faces = {}
    for name, seed in (("Ann", 1), ("Bo", 2), ("Again", 1)):
        scene.facetensor_sliders.seed = seed
        ops.save_identity(name=name)
        faces[name] = identity_of(head)
    np.testing.assert_array_equal(faces["Ann"], faces["Again"])
    assert np.abs(faces["Ann"] - faces["Bo"]).mean() > 0.5
    ops.blend_identities(first="Ann", second="Bo", factor=0.25)
    np.testing.assert_allclose(identity_of(head), 0.75 * faces["Ann"] + 0.25 * faces["Bo"], atol=1e-5)


def test_an_identity_of_another_model_is_refused(head, tmp_path):
    ops.save_identity(name="Other")
    (file,) = tmp_path.rglob("Other.json")
    file.write_text(file.read_text().replace('"model": "', '"model": "Not '))
    with pytest.raises(RuntimeError, match="Other: is an identity of another model"):
        ops.blend_identities(first="Other")


def test_any_take_plays_on_the_face_that_was_chosen(head, model, load):
    ops.random_identity(seed=5)
    chosen, take = identity_of(head), load()
    np.testing.assert_array_equal(identity_of(head), chosen)
    assert played(head, "jawOpen", [9]) == pytest.approx(take.weights_of(("jawOpen",))[8])
    assert miss_mm(head, model) < 0.001
    ops.performer_identity()
    np.testing.assert_allclose(identity_of(head), take.identity, atol=1e-5)
