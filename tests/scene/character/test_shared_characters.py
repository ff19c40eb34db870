"""Characters as people publish them."""

import bpy
import numpy as np
import pytest

from facetensor.core.face.gaps import LIPS, gaps
from facetensor.core.retarget.lids import eyeball_triangles, eyes_showing
from facetensor.scene.character.face import find_face
from facetensor.scene.character.load import load_character
from facetensor.scene.character.rigging import study
from facetensor.tests.support.blender import go_to, world_vertices
from facetensor.tests.support.characters import act, key_values, posed_take

SHUT = {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}


@pytest.mark.parametrize(
    ("file", "keys", "note"),
    [
        ("rpm_brunette-t.glb", ("jawOpen", "eyeBlinkLeft"), ""),
        ("FaceCapLiveModeAvatar.fbx", ("jawOpen", "eyeBlink_L"), "tongueOut"),
        ("Crimsom.vrm", ("vrc_v_aa", "vrc_blink_left"), "no key for"),
        ("Michelle.glb", (), "Generate Shape Keys"),
        ("RobotExpressive.glb", (), "its mouth does not open"),
        ("Godette.vrm", ("ah", "blink_left"), "Click Face"),
        ("vroid_meshopt.glb", ("Fcl_MTH_A", "eyeBlinkLeft"), "nothing is moved by the keys"),
    ],
)
def test_a_character_acts_as_far_as_its_rig_allows(scene, shared, model, file, keys, note):
    character = load_character(shared / "data" / "characters" / file)
    bpy.context.scene.render.fps = 24
    take = posed_take(model, {"jawOpen": 0.8}, SHUT, {}, {}, turns=[(0, 0, 0), (0, 0, 0), (0, 20, 0), (0, -20, 0)])
    rigging = act(character.root, take)
    assert note in " ".join(rigging.notes) if note else rigging.notes == []
    face = max(character.meshes, key=lambda mesh: len(mesh.data.vertices) * bool(mesh.data.shape_keys))
    for frame, (key, least) in enumerate(zip(keys, (0.3, 0.9), strict=False), 2):
        assert next(value for name, value in key_values(face, frame).items() if name.endswith(key)) > least
    poses = []
    for frame in (1, 4):
        go_to(frame)
        poses.append((character.root.matrix_world @ rigging.head[-1].bone.matrix).to_quaternion())
    assert (poses[1] @ poses[0].inverted()).to_euler()[:] == pytest.approx((0, 0, 0.349), abs=0.02)


def test_a_cartoon_s_keys_are_told_by_what_they_do(scene, shared):
    character = load_character(shared / "data" / "characters" / "Crimsom.vrm")
    names = {}
    for number, key in enumerate(character.meshes[0].data.shape_keys.key_blocks[1:]):
        names[f"Key {number}"], key.name = key.name.partition("vrc_")[2], f"Key {number}"
    recipes = {names[part.key]: part.recipe for part in study(character).parts}
    assert (recipes["blink_left"], recipes["blink_right"]) == ({"eyeBlinkLeft": 1}, {"eyeBlinkRight": 1})
    assert max(recipes, key=lambda name: recipes[name].get("mouthPucker", 0)) == "v_ou"
    assert recipes["v_oh"]["jawOpen"] > 0.3


@pytest.mark.parametrize("file", ["mblab_with_lamps.fbx", "rokoko_in_betweens.fbx"])
def test_an_fbx_that_an_importer_refuses_opens_and_passes_the_checks(scene, shared, file):
    assert study(load_character(shared / "data" / "characters" / file)).faults == []


def test_a_creature_of_bones_blinks_over_its_large_eyes_and_shuts_its_mouth(scene, shared, model):
    character = load_character(shared / "data" / "characters" / "sumerian_alien" / "alien.gltf")
    bpy.context.scene.render.fps = 24
    found = find_face(character)
    assert found.face.lips_apart > 0.015
    assert act(character.root, posed_take(model, SHUT), head_motion=False).faults == []
    go_to(2)
    posed = np.concatenate([world_vertices(mesh) for mesh in found.meshes])
    assert eyes_showing(found.merged, found.face, eyeball_triangles(found.merged, found.face), posed).max() < 0.1
    assert abs(gaps(found.face.to_head.points(found.face.ties.sample(posed)), LIPS).mean()) < 0.003
