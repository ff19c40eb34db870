"""Small rigs with the faults that published characters have, and what is said of them."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from facetensor.scene.blender import compat
from facetensor.scene.character.members import character_of
from facetensor.scene.character.rigging import study
from facetensor.scene.character.textured_mesh import read_textured_mesh
from facetensor.tests.support.characters import act, add_mesh, key_values, offsets, part_vertices, posed_take

SMILE, SHUT = {"mouthSmileLeft": 1, "mouthSmileRight": 1}, {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}


def with_teeth(model, skin_keys, teeth_keys):
    inside = np.unique(model.topology.triangles_of("teeth", "gums", "tongue"))
    face = add_mesh(model, "Face", skin_keys, np.setdiff1d(np.arange(model.vertex_count), inside))
    teeth = add_mesh(model, "Teeth", teeth_keys, inside)
    teeth.parent = face
    return face, teeth


def sound_keys(model):
    return {
        "jawOpen": offsets(model, jawOpen=1),
        "eyeBlink": offsets(model, **SHUT),
        "mouthSmile": offsets(model, **SMILE),
    }


def test_an_empty_key_gives_way_to_a_viseme_and_teeth_of_other_names_follow(scene, model):
    keys = sound_keys(model) | {"jawOpen": offsets(model), "Fcl_MTH_A": offsets(model, jawOpen=0.6)}
    tongue = (
        offsets(model, tongueOut=1) * np.isin(np.arange(model.vertex_count), part_vertices(model, "tongue"))[:, None]
    )
    face, teeth = with_teeth(model, keys, {"k1": tongue, "k2": offsets(model, jawOpen=1)})
    rigging = act(face, posed_take(model, {"jawOpen": 0.5}))
    assert key_values(face, 2)["Fcl_MTH_A"] == pytest.approx(0.83, abs=0.1)
    assert key_values(teeth, 2) == pytest.approx({"k1": 0, "k2": 0.5}, abs=0.12)
    assert rigging.faults == []
    assert "Face: nothing is moved by the keys jawOpen" in rigging.notes


def test_each_failed_check_is_one_line(scene, model):
    keys = sound_keys(model)
    face, _ = with_teeth(
        model, keys | {"eyeBlink": 0.3 * keys["eyeBlink"], "mouthSmile": keys["mouthSmile"] * [1, 0, 1]}, {}
    )
    faults = study(character_of(face)).faults
    assert [line.split(";")[0] for line in faults] == [
        "its eyes do not shut in a blink",
        "its lower teeth stay behind when the jaw opens",
        "its mouth's corners do not go up in a smile",
    ]


def test_a_mouth_that_neither_opens_nor_shuts_is_reported(scene, model):
    keys = sound_keys(model)
    face = add_mesh(model, "Face", {"eyeBlink": keys["eyeBlink"], "Agape": 0.3 * keys["jawOpen"]})
    face.data.shape_keys.key_blocks["Agape"].value = 1.0
    faults = " ".join(study(character_of(face)).faults)
    assert "does not open" in faults
    assert "mm apart" in faults
    assert "blink" not in faults


def test_emotion_keys_follow_the_emotion_and_not_mere_motion(scene, model):
    names = {
        "Fun": SMILE,
        "Sorrow": {"browInnerUp": 1},
        "Angry": {"jawOpen": 1, "browDownLeft": 1},
        "A": {"jawOpen": 0.6},
    }
    face = add_mesh(model, "Face", {name: offsets(model, **pose) for name, pose in names.items()})
    pout, glare = {"mouthFrownLeft": 0.8, "mouthFrownRight": 0.8}, {"browDownLeft": 0.9, "browDownRight": 0.9}
    act(face, posed_take(model, dict.fromkeys(SMILE, 0.55), pout, glare, {"jawOpen": 0.9}))
    assert [[name for name, value in key_values(face, frame).items() if value > 0.1] for frame in range(1, 6)] == [
        [], *([name] for name in names)
    ]  # fmt: skip


def test_an_owner_of_no_action_does_not_keep_the_scene_long(scene, model):
    scene.collection.objects.link(empty := bpy.data.objects.new("Footsteps", None))
    empty.animation_data_create()
    act(add_mesh(model, "Face", {"jawOpen": offsets(model, jawOpen=1)}), posed_take(model, {}, {}))
    assert scene.frame_end == 3


def test_a_texture_s_mapping_node_moves_its_uvs(scene):
    bpy.ops.mesh.primitive_plane_add()
    bpy.context.object.data.materials.append(material := bpy.data.materials.new("Packed"))
    shader, tree = compat.shader_of(material), material.node_tree
    texture, mapping = tree.nodes.new("ShaderNodeTexImage"), tree.nodes.new("ShaderNodeMapping")
    texture.image = bpy.data.images.new("Skin", 2, 2)
    mapping.inputs["Location"].default_value, mapping.inputs["Scale"].default_value = (0.5, 0, 0), (16, 4, 1)
    tree.links.new(mapping.outputs[0], texture.inputs["Vector"])
    tree.links.new(texture.outputs["Color"], shader.inputs["Base Color"])
    assert read_textured_mesh([bpy.context.object]).uv.max(axis=(0, 1)) == pytest.approx([16.5, 4])


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION", "in an empty", "off centre"])
def test_eyeballs_that_are_objects_turn_or_are_reported(scene, model, mode):
    eyes, rest = np.unique(model.topology.triangles_of("eyes")), model.synthesise()
    lids = {"eyeLookOutLeft": offsets(model, eyeLookOutLeft=1, eyeSquintLeft=0.2)}
    face = add_mesh(model, "Face", lids, np.setdiff1d(np.arange(model.vertex_count), eyes))
    for side in (-1, 1):
        ball = add_mesh(model, "Eye", {}, eyes[side * rest[eyes, 0] > 0])
        ball.parent = face
        if mode == "in an empty":
            scene.collection.objects.link(empty := bpy.data.objects.new("Pivot", None))
            empty.parent, empty.location = face, np.mean([corner[:] for corner in ball.bound_box], axis=0)
            ball.parent, ball.location = empty, -empty.location
        elif mode != "off centre":
            ball.location, ball.rotation_mode = np.mean([corner[:] for corner in ball.bound_box], axis=0), mode
            ball.data.transform(Matrix.Translation(-ball.location))
    rigging = act(face, posed_take(model, {"eyeLookOutLeft": 0.6}), head_motion=False)
    scene.frame_set(2)
    assert scene.frame_end == 2
    assert np.degrees(ball.matrix_world.to_euler()) == pytest.approx([0, 0, 21 * (mode != "off centre")], abs=1)
    assert ("do not turn" in " ".join(rigging.faults)) == (mode == "off centre")
