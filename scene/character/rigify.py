"""Rigify's face, the legacy and the upgraded one: its controls are solved by how they move its deform bones."""

import json
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache

import bpy
import numpy as np
from scipy.interpolate import RBFInterpolator

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face import landmarks as lm
from ...core.face.average import average_face
from ...core.face.gaps import LIDS, gaps
from ...core.face.gaze import gaze_from_weights
from ...core.face.schemes import FOLDER
from ...core.geometry.similarity import fit_similarity, transformed
from ...core.retarget.batches import far_apart, shared_out
from ...core.retarget.control_rig import GAZE, ControlRig
from .controls import Control, Dial, Turn, bone_axes, tried
from .members import Character
from .rest import set_for_now

_MACHINERY = ("DEF-", "MCH-", "ORG-", "VIS")
_NEEDED = (*LIDS.ravel(), *lm.OUTER_LIP_CORNERS, *lm.LEFT_EYE_CORNERS, *lm.RIGHT_EYE_CORNERS, 13, 14, lm.CHIN)
_AT_POINT_M = 0.002  # a round guess, as are the movements below
_SHIFT_M = 0.002  # of a control at weight 1. The jaw moves far more for the same cost, so it takes the lead
_LID_SHIFTS_M = {"lid.T": ((0.001, 0, 0), (0, -0.008, 0)), "lid.B": ((0.001, 0, 0), (0, 0.003, 0))}
_JAW_TURNS_RAD = ((0.25, 0, 0), (0, 0.05, 0))
_JAW_SHIFT_M = (0, 0, 0.004)
_EXACT_GAZE_WEIGHT = 0.7  # a target slides but an eye turns, so the two agree at one weight


@dataclass(frozen=True, eq=False)
class BoneFace:
    """frame: (4, 4) from the world to the head's frame."""

    controls: list[Control]
    control_rig: ControlRig
    frame: Array


def has_rigify_face(rig: bpy.types.Object | None) -> bool:
    """Whether it has a working Rigify face. An exported rig has the bones, but has lost their constraints."""
    if rig is None or "jaw_master" not in rig.pose.bones:
        return False
    points = _points_of(rig)
    return set(_NEEDED) <= set(points) and any(bone.constraints for bone, _ in points.values())


def rigify_face(character: Character) -> BoneFace:
    """For a character at rest that `has_rigify_face`."""
    rig = character.root
    ends = _points_of(rig)
    points, average = np.array(list(ends)), average_face()[0, : lm.SKIN_COUNT]

    def places() -> Array:
        bpy.context.view_layer.update()
        return transformed(np.array([getattr(bone, end)[:] for bone, end in ends.values()]), np.array(rig.matrix_world))

    with ExitStack() as stack:
        for mesh in character.meshes:
            set_for_now(stack, mesh, "hide_viewport", True)
        rest = places()
        to_head = fit_similarity(rest, average[points], rotation=_upright(rig, rest, list(ends)))
        frame, at = to_head.matrix, to_head.points(rest)
        gaze = _gaze_controls(rig, frame)
        wide, local = [*gaze.values(), *_jaw_controls(rig, frame)], _point_controls(rig, frame, at)
        controls = [*wide, *local]
        sites = np.array([*np.full((len(wide), 3), np.nan), *local.values()])
        shapes = np.zeros((len(controls), lm.SKIN_COUNT, 3))
        for batch in far_apart(sites):
            with tried(tuple(part for index in batch for part in controls[index])):
                shapes[np.array(batch)[:, None], points] = shared_out(to_head.points(places()) - at, at, sites[batch])
    face = average + RBFInterpolator(average[points], at - average[points], kernel="linear")(average)
    copies = np.zeros((len(controls), len(arkit.NAMES)))
    copies[np.arange(len(gaze)), list(gaze)] = 1
    high, measured = np.where(copies.any(axis=1), 1, np.inf), np.ones(len(controls), bool)
    return BoneFace(controls, ControlRig(face, shapes, measured, copies, high, copies, gaps(face, LIDS), points), frame)


@cache
def _table() -> dict[int, tuple[str, str]]:
    """The bone and the end of it for each landmark."""
    bones = json.loads((FOLDER / "bones" / "rigify.json").read_text(encoding="utf-8"))["bones"]
    return {
        landmark: (name.replace("*", side), end)
        for name, ends in bones.items()
        for end, pair in ends.items()
        for side, landmark in zip("LR", pair, strict=True)
    }


def _points_of(rig: bpy.types.Object) -> dict[int, tuple[bpy.types.PoseBone, str]]:
    return {point: (rig.pose.bones[name], end) for point, (name, end) in _table().items() if name in rig.pose.bones}


def _upright(rig: bpy.types.Object, rest: Array, points: list[int]) -> Array:
    """(3, 3) from the world to Y up and facing +Z, by the rig's Z and the line through its eyes."""
    own = np.array(rig.matrix_world.to_quaternion().to_matrix(), float).T
    across = own @ (rest[points.index(lm.LEFT_EYE_CORNERS[1])] - rest[points.index(lm.RIGHT_EYE_CORNERS[0])])
    across[2] = 0
    across /= max(np.linalg.norm(across), 1e-12)
    return np.array([across, [0, 0, 1], np.cross(across, [0, 0, 1])]) @ own


def _to_head(bone: bpy.types.PoseBone, frame: Array) -> Array:
    return frame @ np.array(bone.id_data.matrix_world @ bone.matrix)


def _shift(bone: bpy.types.PoseBone, frame: Array, offset: Array | tuple[float, ...]) -> Control:
    """The control that moves a bone by an offset in the head's frame."""
    own = np.linalg.lstsq(_to_head(bone, frame)[:3, :3], offset, rcond=None)[0]
    free = (axis for axis in range(3) if not bone.lock_location[axis] and abs(own[axis]) > 1e-4 * np.abs(own).max())
    return tuple(Dial(bone.id_data, bone.path_from_id("location"), axis, float(own[axis])) for axis in free)


def _jaw_controls(rig: bpy.types.Object, frame: Array) -> list[Control]:
    jaw = rig.pose.bones["jaw_master"]
    return [*((Turn(jaw, bone_axes(jaw, frame) @ turn),) for turn in _JAW_TURNS_RAD), _shift(jaw, frame, _JAW_SHIFT_M)]


def _point_controls(rig: bpy.types.Object, frame: Array, points: Array) -> dict[Control, Array]:
    """Three for each control bone that sits on one of the points, with its place. A lid's only slide."""
    controls: dict[Control, Array] = {}
    for bone in rig.pose.bones:
        is_handle = not bone.name.startswith(_MACHINERY) and "master" not in bone.name
        if is_handle and np.linalg.norm(points - (site := _to_head(bone, frame)[:3, 3]), axis=1).min() < _AT_POINT_M:
            offsets = _LID_SHIFTS_M.get(bone.name[:5], _SHIFT_M * np.eye(3))
            controls |= {control: site for offset in offsets if (control := _shift(bone, frame, offset))}
    return controls


def _gaze_controls(rig: bpy.types.Object, frame: Array) -> dict[int, Control]:
    """For each eyeLook channel, the movement of that eye's target."""
    controls: dict[int, Control] = {}
    for channel in np.flatnonzero(GAZE):
        turns = gaze_from_weights(np.eye(len(arkit.NAMES))[channel], arkit.NAMES)
        eye = int(turns[1].any())
        target, ball = (rig.pose.bones.get(f"{prefix}eye.{'LR'[eye]}") for prefix in ("", "ORG-"))
        if target and ball:
            reach = np.linalg.norm((_to_head(target, frame) - _to_head(ball, frame))[:3, 3])
            slopes = np.tan(_EXACT_GAZE_WEIGHT * turns[eye]) / _EXACT_GAZE_WEIGHT
            controls[int(channel)] = _shift(target, frame, (*(slopes * reach), 0.0))
    return controls
