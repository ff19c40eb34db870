"""Faces of bones that have no known names: a game's, and a studio's with controls, locks and limits."""

import bpy
import numpy as np
import pytest

from facetensor.core.face import landmarks as lm
from facetensor.core.face.gaps import LIDS, LIPS, gaps
from facetensor.scene.animation import layers
from facetensor.tests.support.blender import go_to, world_vertices, z_up
from facetensor.tests.support.characters import act, add_mesh, add_rig, bind, offsets, posed_take

PARTS = {"b1": "jawOpen", "b2": "mouthSmileLeft", "b3": "mouthSmileRight", "b4": "eyeBlinkLeft", "b5": "eyeBlinkRight"}
POSES = {"jawOpen": 0.6}, {"mouthSmileLeft": 0.8}, {"eyeBlinkLeft": 1}


def bone_face(model, controls=False):
    """Each bone carries the skin that its channel moves most. With controls, those lead the bones."""
    rest, groups, bones = model.synthesise(), {}, {"Root": ((0, -0.2, 0), ""), "Head": ((0, -0.05, 0), "Root")}
    for name, channel in PARTS.items():
        travel = (offsets(model, **{channel: 1}) ** 2).sum(axis=1)
        groups[name] = np.minimum(travel / (0.6 * travel.max()), 1)
        bones[name] = ((0, -0.02, 0.02) if name == "b1" else rest[travel.argmax()], "Head")
    total = np.maximum(sum(groups.values()), 1)
    groups = {name: weights / total for name, weights in groups.items()}
    rig, face = add_rig(bones), add_mesh(model, "Face", {})
    bind(face, rig, groups | {"Head": 1 - sum(groups.values())})
    if controls:
        bpy.ops.object.mode_set(mode="EDIT")
        for name in PARTS:
            bone, control = rig.data.edit_bones[name], rig.data.edit_bones.new(f"{name} control")
            control.head, control.tail, control.roll, control.parent = bone.head, bone.tail, bone.roll, bone.parent
            control.use_deform = False
        bpy.ops.object.mode_set(mode="OBJECT")
        for name in PARTS:
            leash = rig.pose.bones[name].constraints.new("COPY_TRANSFORMS")
            leash.target, leash.subtarget = rig, f"{name} control"
    return rig, face


def landmarks(model, face, frame=None):
    if frame:
        go_to(frame)
    return model.landmarks.sample(world_vertices(face)[:, [0, 2, 1]] * [1000, 1000, -1000])


def test_a_game_s_bones_act_and_take_sliders_and_presets(scene, model):
    rig, face = bone_face(model)
    rest = landmarks(model, face)
    rigging = act(rig, posed_take(model, *POSES))
    assert (rigging.bones["jaw"], rigging.faults) == ("b1", [])
    gape, smile, wink = (landmarks(model, face, frame) - rest for frame in (2, 3, 4))
    assert gaps(gape, LIPS).mean() > 10
    assert smile[lm.OUTER_LIP_CORNERS[1], 1] > 3 > abs(smile[lm.OUTER_LIP_CORNERS[0], 1])
    assert (gaps(rest + wink, LIDS) / gaps(rest, LIDS)).mean(axis=1) == pytest.approx([0, 1], abs=0.25)

    rig.animation_data_clear()
    bpy.ops.facetensor.find_mapping()
    scene.facetensor_sliders.jawOpen = 0.6
    assert scene.facetensor_sliders.jawOpen == pytest.approx(0.6)
    assert landmarks(model, face)[lm.CHIN] == pytest.approx((rest + gape)[lm.CHIN], abs=1)
    bpy.ops.facetensor.apply_preset(name="Happy")
    assert ((landmarks(model, face) - rest)[list(lm.OUTER_LIP_CORNERS), 1] > 2).all()
    bpy.ops.facetensor.key_sliders()
    assert layers.has_layer(rig)
    bpy.ops.facetensor.reset_sliders()
    assert np.abs(landmarks(model, face) - rest).max() < 0.5


def test_a_studio_s_controls_are_keyed_within_their_locks_and_limits(scene, model):
    rig, face = bone_face(model, controls=True)
    rest, bones = landmarks(model, face), rig.pose.bones
    bones["b1 control"].lock_location = bones["b2 control"].lock_rotation = (True,) * 3
    bones["b3 control"].lock_location = bones["b3 control"].lock_rotation = (True,) * 3
    limit = bones["b2 control"].constraints.new("LIMIT_LOCATION")
    limit.owner_space = "LOCAL"
    for end, way in (("min", -1), ("max", 1)):
        for axis in "xyz":
            setattr(limit, f"use_{end}_{axis}", True)
            setattr(limit, f"{end}_{axis}", way * 0.004)
    act(rig, posed_take(model, *POSES))
    assert gaps(landmarks(model, face, 2) - rest, LIPS).mean() > 10
    assert bones["b1 control"].location.length == 0
    assert (landmarks(model, face, 3) - rest)[lm.OUTER_LIP_CORNERS[1], 1] > 1.5
    assert 0.002 < np.abs(bones["b2 control"].location).max() <= 0.004 + 1e-6
    assert bones["b2 control"].rotation_quaternion.angle == 0
    still = [*PARTS, "b3 control"]
    assert all(np.allclose(bones[name].matrix_basis, np.eye(4)) for name in still)


def test_bones_shut_a_mouth_that_is_modelled_open(scene, model):
    rig, face = bone_face(model)
    face.data.vertices.foreach_set("co", z_up(model.synthesise() + offsets(model, jawOpen=0.3)).ravel())
    face.data.update()
    assert gaps(landmarks(model, face), LIPS).mean() > 8
    assert act(rig, posed_take(model, POSES[0])).faults == []
    assert abs(gaps(landmarks(model, face, 1), LIPS).mean()) < 3 < 10 < gaps(landmarks(model, face, 2), LIPS).mean()
