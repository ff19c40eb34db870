"""The bones that turn the head, the eyes and the jaw, whatever their axes."""

from collections.abc import Mapping

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face import landmarks as lm
from ...core.face.gaze import IRISES
from .bones import carrying_bone, find_bones
from .controls import Joint, Turn, bone_axes, tried
from .face import FoundFace
from .members import Character
from .probe import Probe
from .vrm import eye_degrees

_NECK_SHARE = 0.35  # of the head's turn; a round guess
_TRIAL_RAD = 0.1  # small enough to be linear; a round guess
_LONGEST_LEVER_WIDTHS = 0.55
"""An iris moves at most this many eye widths for a radian: the pivots of stylised eyes lie deep in the head.
A human iris moves about 0.4: an eyeball of 12 mm radius in an eye 30 mm wide."""
_HINGE_BEHIND_M = 0.04  # a human's is 8 cm behind the chin
_USUAL_GAZE_DEG = 25.0  # the gaze at which a VRM's eyes have turned as far as it allows; a round guess
_STILL_LEVER_WIDTHS = 0.02  # a round guess


def require_bones(character: Character, choices: Mapping[str, str]) -> None:
    for bone in choices.values():
        if bone and (rig := character.armature) and bone not in rig.pose.bones:
            raise InputError(rig.name, f"has no bone {bone}, which its mapping names")


def chosen_bones(character: Character, found: FoundFace | None, choices: Mapping[str, str]) -> dict[str, str]:
    """The bone for each role: the user's, else by its name, else the one that carries that part of the face."""
    if (rig := character.armature) is None:
        return {}
    require_bones(character, choices)
    bones = find_bones(rig)
    if found is not None:
        corners = found.face.ties.vertices[[lm.NOSE_BRIDGE, *IRISES[:, 0]], 0]
        owners = zip(*found.owners(corners), strict=True)
        head, left, right = (carrying_bone(rig, found.meshes[mesh], int(vertex)) for mesh, vertex in owners)
        if head and _leaves_behind(rig.pose.bones.get(bones.get("head", "")), rig.pose.bones[head]):
            bones["head"] = head
        bones = _jaw_by_weights(rig, found, head) | bones
        bones = ({"left_eye": left, "right_eye": right} if left != right else {}) | bones
    if eye_degrees(rig) == 0:  # a VRM that looks with its keys
        bones = {role: bone for role, bone in bones.items() if not role.endswith("_eye")}
    return {role: bone for role, bone in (bones | dict(choices)).items() if bone}


def _jaw_by_weights(rig: bpy.types.Object, found: FoundFace, head: str) -> dict[str, str]:
    """Of the bone that carries the chin and its parents beneath the head, the first that is hinged far behind it."""
    (mesh,), (vertex,) = found.owners(found.face.ties.vertices[[lm.CHIN], 0])
    chin, skull = (rig.pose.bones.get(name) for name in (carrying_bone(rig, found.meshes[mesh], int(vertex)), head))
    if chin is None or skull is None:
        return {}
    for bone in (chin, *chin.parent_recursive):
        joint = found.face.to_head.points(np.array([rig.matrix_world @ bone.head]))[0]
        _, above, ahead = joint - found.face.points[lm.CHIN]
        if bone not in (skull, *skull.parent_recursive) and above > 0 and -ahead > _HINGE_BEHIND_M:
            return {"jaw": bone.name}
    return {}


def _leaves_behind(named: bpy.types.PoseBone | None, carrier: bpy.types.PoseBone) -> bool:
    """Whether the bone that carries the face must turn it, as no bone with a head's name can."""
    lineage = [carrier, *carrier.parent_recursive]
    led = named is not None and (named in lineage or any(bone.constraints for bone in lineage))
    return carrier.parent is not None and not led


def head_joints(rig: bpy.types.Object, bones: Mapping[str, str], frame: Array) -> list[Joint]:
    """The neck's and the head's joint, whose turns add up to the whole, whether or not the head follows the neck."""
    head, neck = (rig.pose.bones.get(bones.get(role, "")) for role in ("head", "neck"))
    if head is None or neck is None or head == neck:
        return [Joint(bone, bone_axes(bone, frame)) for bone in (head or neck,) if bone]
    before, neck_axes, head_axes = head.matrix.to_quaternion(), bone_axes(neck, frame), bone_axes(head, frame)
    with tried((Turn(neck, neck_axes[:, 1] * _TRIAL_RAD),)):
        bpy.context.view_layer.update()
        follows = np.linalg.norm(before.rotation_difference(head.matrix.to_quaternion())[1:]) * 2 / _TRIAL_RAD
    bpy.context.view_layer.update()
    return [Joint(neck, neck_axes * _NECK_SHARE), Joint(head, head_axes * (1 - _NECK_SHARE * follows))]


def eye_joints(
    rig: bpy.types.Object, bones: Mapping[str, str], frame: Array, found: FoundFace | None, probe: Probe | None
) -> dict[int, Joint]:
    """The bones of the left eye (0) and the right (1), but for one that is seen to leave its eyeball still."""
    joints = {}
    for eye, role in enumerate(("left_eye", "right_eye")):
        if bone := rig.pose.bones.get(bones.get(role, "")):
            joints[eye] = Joint(bone, bone_axes(bone, frame))
    to_head = frame[:3, :3] @ np.array(rig.matrix_world.to_3x3())
    if len(joints) == 2 and to_head[0] @ np.array(joints[0].bone.head - joints[1].bone.head) < 0:
        joints = {0: joints[1], 1: joints[0]}
    for eye, joint in list(joints.items()):
        share = min(1, (eye_degrees(rig) or np.inf) / _USUAL_GAZE_DEG)
        if found and probe and found.face.eyeballs[eye]:
            lever = probe.effect((Turn(joint.bone, joint.axes[:, 1]),), _TRIAL_RAD)[IRISES[eye], 0].mean()
            width = np.ptp(found.face.points[list(lm.EYE_RINGS[eye]), 0])
            share = min(share, _LONGEST_LEVER_WIDTHS * width / max(lever, 1e-9))
            if abs(lever) < _STILL_LEVER_WIDTHS * width:
                del joints[eye]
                continue
        joints[eye] = Joint(joint.bone, joint.axes * share)
    bpy.context.view_layer.update()
    return joints
