"""Both of Rigify's face rigs, generated here."""

import addon_utils
import bpy
import numpy as np
import pytest
from mathutils import Vector

from facetensor.scene.animation.strips import clip_curves
from facetensor.tests.support.blender import go_to
from facetensor.tests.support.characters import act, posed_take, stand_askew

POSES = {
    "open": {"jawOpen": 0.7},
    "wink": {"eyeBlinkLeft": 1, "eyeSquintLeft": 0.8},
    "smile": {"mouthSmileLeft": 0.9, "browOuterUpRight": 1},
    "chew": {"jawOpen": 0.4, "mouthClose": 0.4},
    "look": {"eyeLookOutLeft": 0.6, "eyeLookInRight": 0.6},
    "turn": {},
    "back": {},
}


@pytest.fixture(params=["legacy", "upgraded"])
def rig(scene, request):
    addon_utils.enable("rigify", default_set=True)
    bpy.ops.object.armature_human_metarig_add()
    bpy.ops.object.mode_set(mode="EDIT")
    bones = bpy.context.object.data.edit_bones
    limbs = [bone for bone in bones if bone.name.startswith(("shoulder", "thigh", "pelvis", "breast"))]
    for bone in [each for limb in limbs for each in (limb, *limb.children_recursive)]:
        bones.remove(bone)
    bpy.ops.object.mode_set(mode="OBJECT")
    if request.param == "upgraded":
        bpy.ops.pose.rigify_upgrade_face()
    bpy.ops.pose.rigify_generate()
    yield bpy.context.object
    addon_utils.disable("rigify", default_set=True)


def test_the_face_acts_through_its_controls(rig, model):
    stand_askew(rig, 2.0)
    act(rig, posed_take(model, *POSES.values(), turns=[(0, 0, 0)] * 5 + [(0, 20, 0), (0, -20, 0)]))

    def bone(pose, name):
        go_to(2 + list(POSES).index(pose) if pose else 1)
        return rig.pose.bones[name]

    def moved(pose, name):
        return 1000 * (np.array(bone(pose, f"DEF-{name}").head) - np.array(bone("", f"DEF-{name}").head))

    def gap(pose, upper, lower):
        return 1000 * (bone(pose, f"DEF-{upper}").head.z - bone(pose, f"DEF-{lower}").head.z)

    def yaw(pose, name):
        forward = (bone(pose, name).matrix @ bone(pose, name).bone.matrix_local.inverted()).to_3x3() @ Vector(
            (0, -1, 0)
        )
        return np.degrees(np.arctan2(forward.x, -forward.y))

    assert -40 < moved("open", "chin")[2] < -18
    assert 10 < np.degrees(bone("open", "jaw_master").rotation_quaternion.angle) < 25
    assert abs(gap("wink", "lid.T.L.002", "lid.B.L.002")) < 1 < 17 < gap("wink", "lid.T.R.002", "lid.B.R.002")
    assert (moved("smile", "cheek.B.L")[[0, 2]] > 4).all()
    assert moved("smile", "brow.T.R.001")[2] > 3 > 1 > abs(moved("smile", "brow.T.L.001")[2])
    assert gap("chew", "lip.T.L", "lip.B.L") == pytest.approx(gap("", "lip.T.L", "lip.B.L"), abs=2)
    assert [yaw("look", f"MCH-eye.{side}") for side in "LR"] == pytest.approx([21, 21], abs=2)
    assert [yaw("turn", name) for name in ("DEF-spine.006", "MCH-eye.L")] == pytest.approx([20, 20], abs=1)
    assert not [curve for curve in clip_curves(rig) if any(kind in curve.data_path for kind in ("DEF", "ORG", "MCH"))]
