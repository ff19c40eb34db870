"""Studying a character: its face, its controls and the bones that turn."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import compress

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError, listed
from ...core.face import arkit
from ...core.geometry.similarity import Similarity
from ...core.retarget.channel_assignment import UNKNOWN, USER
from ...core.retarget.control_rig import GAZE, ControlRig
from ...core.retarget.mapping import Choices
from .board_drivers import mute_drivers
from .bone_face import FaceBones, can_turn
from .checks import find_faults
from .controls import Control, ControlSet, Dial, Joint, bone_axes
from .eyeballs import eyeball_poses
from .face import FoundFace, find_face, likely_axes
from .frozen import frozen_parts
from .joints import chosen_bones, eye_joints, head_joints
from .key_face import BONE_POSE, MappedKey, add_teeth, key_controls, key_face, share_gaze
from .key_group import DRIVEN, EMPTY
from .members import Character, choices_of, require_editable
from .probe import Probe
from .rest import at_rest, shape_keys_of
from .rigify import has_rigify_face, rigify_face
from .shape_keys import key_groups
from .shutting import Shutting, add_shutting, shutting_key

_ENOUGH_KEYS = 20  # a Rigify face with this many known shape keys acts with those; a round guess
_BUST_HEIGHT_M = 0.55  # at a human head's scale: a head with its shoulders
_SHUT_BY_BONES = BONE_POSE.format("shut mouth")
_LEFT_OUT = {
    UNKNOWN: "no match for the keys",
    DRIVEN: "left to their drivers are the keys",
    EMPTY: "nothing is moved by the keys",
}


@dataclass(frozen=True, eq=False)
class Rigging(ControlSet):
    """A character's controls, and the `control_rig` that says how they move its face.

    parts: the mapping, a line for each key. bones: the bone of each role. notes: what the user should be told.
    faults: the checks that it fails, with which the notes begin.
    """

    character: Character
    control_rig: ControlRig
    parts: list[MappedKey] = field(default_factory=list)
    bones: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def has_bone_face(self) -> bool:
        return any(part.key.endswith(BONE_POSE.format("")) for part in self.parts)


def study(character: Character, choices: Choices | None = None) -> Rigging:
    """Find the face and try out the controls. The character is left as it was; one that has no face is refused."""
    require_editable(character)
    choices = choices or choices_of(character.root)
    with ExitStack() as stack:
        stack.callback(bpy.context.view_layer.update)
        mute_drivers(stack, (*character.objects, *shape_keys_of(character)))
        rigging = _study(character, choices)
    faults = [*frozen_parts(character, rigging), *rigging.faults]
    notes = [f"{character.name}: {note}" for note in (*faults, *_notes(rigging))]
    control_rig = replace(rigging.control_rig, exaggeration=choices.exaggeration, own_range=not choices.true_scale)
    return replace(rigging, notes=notes, faults=faults, control_rig=control_rig)


def _study(character: Character, choices: Choices) -> Rigging:
    groups, rig = key_groups(character, choices.keys), character.armature
    with at_rest(character), ExitStack() as stack:
        if has_rigify_face(rig) and sum(group.match is not None for group in groups) < _ENOUGH_KEYS:
            return _study_rigify(character, choices)
        movable = key_controls(stack, groups, choices.keys)
        found = find_face(character)
        probe = Probe(found) if found else None
        frame = (found.face.to_head if found else Similarity(rotation=likely_axes(character))).matrix
        bones = chosen_bones(character, found, choices.bones)
        jaw_bone = rig.pose.bones.get(bones.get("jaw", "")) if rig else None
        jaw = Joint(jaw_bone, bone_axes(jaw_bone, frame)) if jaw_bone and can_turn(jaw_bone) else None
        head = head_joints(rig, bones, frame) if rig else []
        eyes = eye_joints(rig, bones, frame, found, probe) if rig else {}

        busy = {joint.bone.name for joint in (*head, *eyes.values())}
        taken = [part for control in movable.values() for part in control if isinstance(part, Dial)]
        bone_face = FaceBones(rig, found, probe, busy, taken) if rig and found and probe else None

        def poses(wanted: Array) -> dict[int, Control]:
            wanted = wanted & ~(GAZE & bool(eyes))
            if not (found and wanted.any()):
                return {}
            return eyeball_poses(found, wanted) | (bone_face.poses(wanted) if bone_face else {})

        if shutting := shutting_key(stack, movable, choices.keys, probe):
            movable = {group: control for group, control in movable.items() if group is not shutting.group}
        elif bone_face and _SHUT_BY_BONES not in choices.keys and (pose := bone_face.shutting()):
            shutting = Shutting(_SHUT_BY_BONES, pose)
        face = key_face(movable, choices.keys, probe, jaw, poses)
        eyes = eyes if eyes and share_gaze(face, found, probe) else {}
        if probe:
            add_teeth(stack, face, movable, probe)
        if shutting:
            face = add_shutting(face, shutting, probe)
        faults = find_faults(character, ControlSet(face.controls, [], eyes, {}), face.control_rig, probe)
    if not (found or face.controls or head):
        cause = "no face is seen on it, and it has neither a known shape key nor a head bone"
        raise InputError(character.name, f"{cause}; if it has a face, use Click Face, or --click-picture and --clicks")
    if choices.keys.get(_SHUT_BY_BONES):
        face.parts.append(MappedKey(_SHUT_BY_BONES, USER, {}))
    parts = face.parts + [MappedKey(group.name, group.obstacle, {}) for group in groups if group.obstacle]
    carriers = _carriers(character, found) if found and not head else {}
    return Rigging(face.controls, head, eyes, carriers, character, face.control_rig, parts, bones, faults=faults)


def _study_rigify(character: Character, choices: Choices) -> Rigging:
    face = rigify_face(character)
    found = chosen_bones(character, None, choices.bones).items()
    bones = {role: bone for role, bone in found if role in ("head", "neck")}
    bpy.context.view_layer.update()
    head = head_joints(character.armature, bones, face.frame)
    faults = find_faults(character, ControlSet(face.controls, [], {}, {}), face.control_rig, None)
    return Rigging(face.controls, head, {}, {}, character, face.control_rig, bones=bones, faults=faults)


def _carriers(character: Character, found: FoundFace) -> dict[bpy.types.Object, Array]:
    """The objects that turn in place of a head bone: all of a head or a bust, and none of a body."""
    if np.ptp(found.face.to_head.points(found.merged.vertices)[:, 1]) > _BUST_HEIGHT_M:
        return {}
    tops = (each for each in character.objects if each == character.root or each.parent == character.root.parent)
    return {top: found.face.to_head.matrix @ np.array(top.matrix_world) for top in tops}


def _notes(rigging: Rigging) -> list[str]:
    notes, control_rig = [], rigging.control_rig
    if not control_rig.face_found:
        notes.append("no face is seen on it, so its keys go by their names alone; Click Face, or --clicks, marks one")
    if not (rigging.head or rigging.carriers):
        notes.append("has no head bone, so its head stays still")
    keyed = (mesh for mesh in rigging.character.meshes if mesh.data.shape_keys)
    if halves := [mesh.name for mesh in keyed if any(each.type == "MIRROR" for each in mesh.modifiers)]:
        notes.append(f"both sides of {listed(halves)} move alike, by a Mirror modifier; a .glb or .fbx holds one half")
    for reason, text in _LEFT_OUT.items():
        if keys := [part.key for part in rigging.parts if part.reason == reason]:
            notes.append(f"{text} {listed(keys)}")
    lacking = ~(control_rig.recipes + control_rig.copies).any(axis=0) & ~(GAZE & bool(rigging.eyes))
    if rigging.parts and lacking.any():
        notes.append(f"no key for the channels {listed(list(compress(arkit.NAMES, lacking)))}")
    return notes
