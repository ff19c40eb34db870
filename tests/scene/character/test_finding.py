"""Finding a character, its face and its bones."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix, Vector
from scipy.spatial.transform import Rotation

from facetensor.core.errors import InputError
from facetensor.core.face import landmarks as lm
from facetensor.core.geometry.similarity import transformed
from facetensor.scene.character.bones import find_bones
from facetensor.scene.character.face import find_face, place_under
from facetensor.scene.character.load import load_character
from facetensor.scene.character.members import character_of
from facetensor.scene.character.rigging import study
from facetensor.tests.support.blender import census
from facetensor.tests.support.characters import add_mesh, add_rig, bind, offsets, stand_askew, z_up

INNER = np.setdiff1d(np.arange(lm.COUNT), lm.OUTLINE)


def true_landmarks(model):
    return z_up(model.landmarks.sample(model.synthesise()))


@pytest.mark.parametrize("degrees", [(0, 0, 180), (70, 100, 25)])
def test_an_unpainted_face_is_found_whichever_way_its_vertices_face(scene, model, degrees):
    head, matrix = add_mesh(model, "Face", {}), np.eye(4)
    matrix[:3, :3] = 40 * Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
    head.data.transform(Matrix(matrix.tolist()))
    head.data.color_attributes.remove(head.data.color_attributes[0])
    found = find_face(character_of(head))
    points = transformed(found.face.ties.sample(found.merged.vertices), np.linalg.inv(matrix))
    assert np.linalg.norm(points - true_landmarks(model), axis=1)[INNER].mean() < 0.003
    assert found.face.eyeballs.all()


def test_lips_and_lids_are_told_apart_on_a_mirrored_half_and_nothing_is_changed(scene, model):
    half = np.flatnonzero(model.synthesise()[:, 0] > -1e-5)
    head = add_mesh(model, "Half", {"jawOpen": offsets(model, jawOpen=1), "x": offsets(model, eyeBlinkLeft=1)}, half)
    modifiers = [head.modifiers.new(kind, kind) for kind in ("MIRROR", "SUBSURF")]
    modifiers[1].levels = 1
    head.data.shape_keys.key_blocks["jawOpen"].value = 0.4
    before = census()
    jaw, blink = study(character_of(head)).control_rig.shapes[..., 1]
    assert jaw[list(lm.INNER_LOWER_LIP[2:-2])].max() < -0.02 < -0.008 < jaw[list(lm.INNER_UPPER_LIP[2:-2])].min()
    assert blink[[386, 159]].max() < -0.007
    assert head.data.shape_keys.key_blocks["jawOpen"].value == pytest.approx(0.4)
    assert modifiers[1].show_viewport
    assert census() == before


def test_a_click_on_a_posed_character_is_kept_as_at_rest(scene, model):
    head, rig = add_mesh(model, "Face", {}), add_rig({"head": ((0, 0, 0), "")})
    bind(head, rig, {"head": np.ones(model.vertex_count)})
    stand_askew(rig)
    bone = rig.pose.bones["head"]
    bone.rotation_quaternion = (0.9, 0.3, 0.2, 0.1)
    bpy.context.view_layer.update()
    pose, nose = rig.matrix_world @ bone.matrix @ bone.bone.matrix_local.inverted(), true_landmarks(model)[lm.NOSE_TIP]
    start, end = pose @ Vector(nose - [0, 1, 0]), pose @ Vector(nose)
    assert place_under(character_of(head), start, end - start) == pytest.approx(nose, abs=1e-4)
    assert place_under(character_of(head), start, start - end) is None


@pytest.mark.parametrize(
    "names",
    [
        ("J_Bip_C_Head", "J_Bip_C_Neck", "J_Adj_L_FaceEye", "J_Adj_R_FaceEye"),
        ("CC_Base_Head", "CC_Base_NeckTwist01", "CC_Base_L_Eye", "CC_Base_R_Eye"),
        ("head", "neckLower", "lEye", "rEye"),
        ("head", "neck1", "l_eye", "r_eye"),
        ("頭", "首", "目.L", "目.R"),
        ("mixamorig1:Head", "mixamorig_Neck", "Eye_L", "Eye_R"),
    ],
)
def test_bones_are_known_by_their_names(scene, names):
    rig = add_rig(dict.fromkeys(("HeadTop_End", "lEyelidUpper", *names), ((0, 0, 0), "")))
    assert find_bones(rig) == dict(zip(("head", "neck", "left_eye", "right_eye"), names, strict=True))


def test_two_characters_on_one_stage_stay_apart(scene, model):
    stage = bpy.data.objects.new("Stage", None)
    scene.collection.objects.link(stage)
    heads = [add_mesh(model, name, {"jawOpen": offsets(model, jawOpen=1)}) for name in "AB"]
    for place, head in enumerate(heads):
        head.parent, head.location.x = stage, place
    bpy.context.view_layer.update()
    assert [character_of(head).objects for head in heads] == [(head,) for head in heads]


def test_what_is_no_face_or_cannot_be_changed_is_refused(scene, model, tmp_path):
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(InputError, match="Cube: no face is seen"):
        study(character_of(bpy.context.object))
    head = add_mesh(model, "Face", {"jawOpen": offsets(model, jawOpen=1)})
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {head})
    twin = head.copy()
    scene.collection.objects.link(twin)
    with pytest.raises(InputError, match="shares its mesh"):
        study(character_of(head))
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.objects = ["Face"]
    scene.collection.objects.link(linked.objects[0])
    with pytest.raises(InputError, match="is linked"):
        study(character_of(linked.objects[0]))


@pytest.mark.parametrize("ending", [".blend", ".glb", ".gltf", ".vrm", ".fbx", ".obj", ".txt"])
@pytest.mark.parametrize("content", [b"no character", b"{}"])
def test_a_file_of_something_else_is_refused(scene, tmp_path, ending, content):
    path = tmp_path / f"thing{ending}"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"thing{ending}: "):
        load_character(path)
