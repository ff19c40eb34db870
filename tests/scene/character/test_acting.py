"""Characters with shape keys and bones act a take."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.face import landmarks as lm
from facetensor.core.geometry.similarity import fit_similarity
from facetensor.core.retarget.mapping import Choice, Choices
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.blender import compat
from facetensor.tests.support.blender import go_to, world_vertices
from facetensor.tests.support.characters import (
    act,
    add_mesh,
    add_rig,
    arkit_keys,
    bind,
    key_values,
    offsets,
    part_vertices,
    posed_take,
    stand_askew,
    z_up,
)

TURNS = [(0, 20, 0), (0, -20, 0), (10, 0, 5), (-10, 0, -5)]
LOOK_LEFT = {"eyeLookOutLeft": 0.6, "eyeLookInRight": 0.6}


def in_head_frame(mesh, root, frame):
    go_to(frame)
    back = np.array(root.matrix_world.inverted())
    return (world_vertices(mesh) @ back[:3, :3].T + back[:3, 3])[:, [0, 2, 1]] * [1, 1, -1]


def turn_between(before, after):
    return Rotation.from_matrix(fit_similarity(before, after).rotation).as_rotvec(degrees=True)


def eyeballs(model):
    both = part_vertices(model, "eye")
    return [both[side * model.synthesise()[both, 0] > 0] for side in (1, -1)]


@pytest.mark.parametrize(
    ("names", "mode"), [(("x:Neck", "x:Head", "LeftEye", "RightEye"), "QUATERNION"), ("abcd", "ZXY")]
)
def test_every_mesh_and_bone_acts_whatever_its_axes(scene, model, names, mode):
    neck, skull, *eye_bones = names
    rest, keys, eyes = model.synthesise(), arkit_keys(model), eyeballs(model)
    centres = {name: (rest[eye].mean(axis=0), skull) for name, eye in zip(eye_bones, eyes, strict=True)}
    rig = add_rig({neck: ((0, -0.12, 0), ""), skull: ((0, -0.03, 0), neck), **centres})
    teeth = part_vertices(model, "teeth")
    parts = {"Skin": np.setdiff1d(np.arange(len(rest)), np.concatenate([*eyes, teeth])), "Teeth": teeth}
    meshes = []
    for (name, chosen), bone in zip(
        [*parts.items(), ("L", eyes[0]), ("R", eyes[1])], [skull, skull, *eye_bones], strict=True
    ):
        meshes.append(add_mesh(model, name, {f"{name}_mesh.{key}": shape for key, shape in keys.items()}, chosen))
        bind(meshes[-1], rig, {bone: np.ones(len(chosen))})
    for bone in rig.pose.bones:
        bone.rotation_mode = mode
    stand_askew(rig)
    rig.pose.bones[neck].location.x = 0.2

    act(meshes[1], posed_take(model, {}, {}, {}, {}, {"jawOpen": 0.7}, LOOK_LEFT, turns=[*TURNS, (0, 0, 0), (0, 0, 0)]))
    skin = [in_head_frame(meshes[0], rig, frame) for frame in range(1, 6)]
    assert np.array([turn_between(skin[0], each) for each in skin[1:]]) == pytest.approx(np.array(TURNS), abs=0.3)
    assert key_values(meshes[1], 6)["Teeth_mesh.jawOpen"] == pytest.approx(0.7, abs=0.07)
    for eye in meshes[2:]:
        assert turn_between(*(in_head_frame(eye, rig, frame) for frame in (1, 7))) == pytest.approx([0, 21, 0], abs=1)
    assert key_values(meshes[0], 7)["Skin_mesh.eyeLookOutLeft"] == pytest.approx(0.6)
    assert rig.pose.bones[neck].location.x == pytest.approx(0.2)
    assert {bone.rotation_mode for bone in rig.pose.bones} == {mode}


def test_renamed_rescaled_keys_on_a_bare_head_make_the_same_face(scene, model):
    random, shapes = np.random.default_rng(0), model.shapes()[1:]
    keys = {
        f"Key {number}": shapes[index] * 2 ** random.uniform(-1, 1)
        for number, index in enumerate(random.permutation(52))
    }
    head = add_mesh(model, "Face", keys)
    poses = [{"jawOpen": 0.9, "browInnerUp": 0.8}, {"eyeBlinkLeft": 1, "mouthSmileRight": 0.9}, LOOK_LEFT]
    act(head, posed_take(model, *poses))
    for frame, pose in enumerate(poses, 2):
        go_to(frame)
        moved, wanted = world_vertices(head) - z_up(model.synthesise()), z_up(offsets(model, **pose))
        assert np.linalg.norm(moved - wanted) < 0.2 * np.linalg.norm(wanted)


def test_a_head_without_bones_turns_with_its_loose_parts_and_can_be_stilled(scene, model):
    teeth, keys = part_vertices(model, "teeth"), {"jawOpen": offsets(model, jawOpen=1)}
    skin = add_mesh(model, "Skin", keys, np.setdiff1d(np.arange(model.vertex_count), teeth))
    loose = add_mesh(model, "Teeth", keys, teeth)
    for mesh in (skin, loose):
        stand_askew(mesh, 0.01)
    before = [world_vertices(mesh) for mesh in (skin, loose)]
    stance = np.array(skin.matrix_world.to_quaternion().to_matrix())
    take = posed_take(model, {}, {}, turns=TURNS[:2])
    for _ in range(2):
        act(skin, take)
        go_to(2)
        for mesh, rest in zip((skin, loose), before, strict=True):
            assert turn_between(rest, world_vertices(mesh)) == pytest.approx(stance @ [0, 0, 20], abs=0.2)
    act(skin, take, Choices({"jawOpen": Choice("off")}), head_motion=False)
    assert np.abs(world_vertices(skin) - before[0]).max() < 1e-5
    assert clip_curves(skin) == clip_curves(skin.data.shape_keys) == []


def test_character_creator_s_jaw_turns_its_bone(scene, model):
    opening = offsets(model, jawOpen=1)
    share = np.clip(np.linalg.norm(opening, axis=1) / 0.03, 0, 1)
    keys = {"Jaw_Open": 0.02 * opening, "Mouth_Up_Upper_L": offsets(model, mouthUpperUpLeft=1)}
    head = add_mesh(model, "CC_Base_Body", keys | {"Brow_Drop_L": offsets(model, browDownLeft=1)})
    rig = add_rig({"CC_Base_Head": ((0, -0.03, 0), ""), "CC_Base_JawRoot": ((0, -0.01, 0.01), "CC_Base_Head")})
    bind(head, rig, {"CC_Base_Head": 1 - share, "CC_Base_JawRoot": share})
    act(head, posed_take(model, {"jawOpen": 0.6}))
    chin = model.landmarks[[lm.CHIN]]
    drop = chin.sample(in_head_frame(head, rig, 2) - model.synthesise())[0, 1]
    assert drop == pytest.approx(0.6 * chin.sample(opening)[0, 1], rel=0.25)
    assert key_values(head, 2)["Jaw_Open"] > 0.3


def drive(key, expression, *sources):
    driver = key.driver_add("value").driver
    driver.expression = expression
    for name, (owner, path) in zip("ab", sources, strict=False):
        variable = driver.variables.new()
        variable.name, target = name, variable.targets[0]
        target.id_type, target.id, target.data_path = owner.id_type, owner, path
    return driver


def test_driven_keys_move_through_their_sources_and_the_user_s_work_stays(scene, model):
    names = ("jawOpen", "mouthSmileLeft", "mouthFrownLeft", "browInnerUp", "mouthFunnel")
    build = 0.05 * model.synthesise()
    head = add_mesh(model, "Face", {name: offsets(model, **{name: 1}) for name in names} | {"Wider": build})
    rig = add_rig({"head": ((0, 0, 0), ""), "slider": ((0.2, 0, 0), "")})
    bind(head, rig, {"head": np.ones(model.vertex_count)})
    keys, blocks = head.data.shape_keys, head.data.shape_keys.key_blocks
    rig["open"], blocks["Wider"].value = 0.0, 0.5
    drive(blocks["jawOpen"], "a / 10", (rig, '["open"]'))
    drive(blocks["mouthSmileLeft"], "a * 20", (rig, 'pose.bones["slider"].location[1]'))
    drive(blocks["mouthFrownLeft"], "-a * 20", (rig, 'pose.bones["slider"].location[1]'))
    drive(
        blocks["mouthFunnel"], "a * b", (keys, 'key_blocks["jawOpen"].value'), (keys, 'key_blocks["browInnerUp"].value')
    )
    rig.keyframe_insert("location", frame=90)
    blocks["browInnerUp"].keyframe_insert("value", frame=5)
    own = keys.animation_data.action

    take = posed_take(model, {"jawOpen": 0.6}, {"mouthSmileLeft": 0.7}, {"mouthFrownLeft": 0.7})
    for _ in range(2):
        rigging = act(head, take)
        for frame, name in enumerate(names[:3], 2):
            assert key_values(head, frame)[name] == pytest.approx(take.weights[frame - 1].max(), abs=0.1)
    assert len(keys.animation_data.drivers) == 4
    assert [curve.data_path for curve in clip_curves(keys)] == ['key_blocks["browInnerUp"].value']
    assert any("drivers" in note and "mouthFunnel" in note for note in rigging.notes)
    assert blocks["Wider"].value == 0.5
    assert own in [strip.action for track in keys.animation_data.nla_tracks for strip in track.strips]
    assert "location" in {curve.data_path for curve in compat.curves_of(rig)}
    assert bpy.context.scene.frame_end == 250
