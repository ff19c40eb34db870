"""Where a character's face is: seen by the network, shown by its bones, or clicked by the user."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from mathutils import Vector
from mathutils.bvhtree import BVHTree
from mathutils.interpolate import poly_3d_calc

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.geometry.similarity import transformed
from ...core.geometry.textured_mesh import TexturedMesh
from ...core.tracking.on_mesh.face import MeshFace
from ...core.tracking.on_mesh.front import FrontPicture
from ...core.tracking.on_mesh.locate import CLICKS, face_from_clicks, locate_face
from ..blender import records
from ..blender.arrays import positions_of
from .bones import face_joints, find_bones, leftward
from .members import RECORD, Character, character_of
from .rest import at_rest, plain_meshes, shown_meshes, world_vertices
from .textured_mesh import read_unmasked_mesh

_Z_UP_TO_Y_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_HEAD_SHARE = 1 / 8  # of a body's height, by the artists' canon
_CHIN_SHARE = 0.25  # the face's reach below the head's bone, over its reach above; a round guess
_MOVED_SHARE = 0.05  # of a key's largest offset; a round guess
_KEYS_TRIED = 12  # a round guess


@dataclass(frozen=True, eq=False)
class FoundFace:
    """A face on `merged`, which is the `meshes` at rest in the world, one after another, with Mirror applied.

    `face.to_head` leads from the world to the head's frame, where `face.points` (478, 3) lie.
    starts: the number in it of each mesh's first vertex.
    """

    meshes: tuple[bpy.types.Object, ...]
    merged: TexturedMesh
    face: MeshFace
    starts: Array

    def owners(self, vertices: Array) -> tuple[Array, Array]:
        """For vertices of `merged`, each one's index into `meshes` and its number in that mesh."""
        mesh = np.searchsorted(self.starts, vertices, side="right") - 1
        return mesh, vertices - self.starts[mesh]


def find_face(character: Character) -> FoundFace | None:
    """The face of the character at rest, or None if none is seen and none was clicked. Nothing is changed."""
    with at_rest(character):
        meshes = shown_meshes(character)
        if not meshes:
            return None
        merged, axes = read_unmasked_mesh(meshes), likely_axes(character)
        clicks = np.array(records.read(character.root, RECORD).get("clicks", ()), float)
        if clicks.size == 3 * len(CLICKS) and np.isfinite(clicks).all():
            places = transformed(clicks.reshape(-1, 3), np.array(character.root.matrix_world))
            face = face_from_clicks(merged, axes, places)
        else:
            face = locate_face(merged, axes, _suspects(character, meshes, merged), _neck(character))
            face = face or _face_from_bones(character, merged, axes)
        starts = np.cumsum([0, *(len(world_vertices(mesh)) for mesh in meshes[:-1])])
    return FoundFace(tuple(meshes), merged, face, starts) if face else None


def clicked_landmarks(mesh: bpy.types.Object) -> list[list[float]]:
    """The landmarks (478, 3) in the world that the user's clicks give, or none."""
    character = character_of(mesh)
    found = find_face(character) if "clicks" in records.read(character.root, RECORD) else None
    return found.face.ties.sample(found.merged.vertices).tolist() if found else []


def likely_axes(character: Character) -> Array:
    """(3, 3) from the world to Y up and facing +Z, by the root's own axes and the sides of its bones."""
    own = np.array(character.root.matrix_world.to_quaternion().to_matrix(), float)
    left, _, right = np.linalg.svd(own)
    own = left @ right
    up = np.eye(3)[np.abs(own[2]).argmax()] * np.sign(own[2, np.abs(own[2]).argmax()])
    side = np.eye(3)[0 if up[0] == 0 else 1]
    if character.armature and (left := np.array(leftward(character.armature)) @ own * (up == 0)).any():
        side = np.eye(3)[np.abs(left).argmax()] * np.sign(left[np.abs(left).argmax()])
    return _Z_UP_TO_Y_UP @ np.array([side, np.cross(up, side), up]) @ own.T


def place_under(character: Character, origin: Vector, direction: Vector) -> Array | None:
    """The place that a ray meets on the character as it is posed: where that is at rest, in the root's space."""
    with plain_meshes(character):
        meshes = shown_meshes(character)
        if not meshes:
            return None
        posed = read_unmasked_mesh(meshes)
    tree = BVHTree.FromPolygons(posed.vertices.tolist(), posed.triangles.tolist())
    place, _, index, _ = tree.ray_cast(origin, direction)
    if place is None:
        return None
    corners = posed.triangles[index]
    shares = np.array(poly_3d_calc(posed.vertices[corners].tolist(), place))
    with at_rest(character):
        rest = np.concatenate([world_vertices(mesh) for mesh in meshes])
        return transformed(shares @ rest[corners], np.array(character.root.matrix_world.inverted_safe()))


def front_picture(character: Character) -> FrontPicture:
    """Of the head at rest, or of all of a character that has no head bone."""
    with at_rest(character):
        if not (meshes := shown_meshes(character)):
            raise InputError(character.name, "shows no mesh")
        merged, axes = read_unmasked_mesh(meshes), likely_axes(character)
        subject = merged.vertices[np.unique(merged.triangles)]
        if (rig := character.armature) and (head := find_bones(rig).get("head")):
            joint = np.array(rig.matrix_world @ rig.pose.bones[head].head)
            if len(above := subject[(subject - joint) @ axes[1] > 0]):
                subject = np.vstack([above, joint - _CHIN_SHARE * np.ptp(above @ axes[1]) * axes[1]])
    return FrontPicture(merged, axes, subject)


def store_clicks(character: Character, places: Sequence[float] | Array) -> None:
    """Keep the places of `CLICKS` on the character, in the root's space."""
    before = list(records.read(character.root, RECORD).get("clicks", ())) or None
    records.update(character.root, RECORD, clicks=[float(each) for each in places])
    if find_face(character) is None:
        records.update(character.root, RECORD, clicks=before)
        raise InputError(character.name, f"the clicks span no face; click its {', '.join(CLICKS)}, in that order")


def _suspects(character: Character, meshes: Sequence[bpy.types.Object], merged: TexturedMesh) -> list[Array]:
    """The vertices above the head's bone, and those that shape keys move."""
    suspects = []
    if (rig := character.armature) and (head := find_bones(rig).get("head")):
        joint = np.array(rig.matrix_world @ rig.pose.bones[head].head)
        distances = np.linalg.norm(merged.vertices - joint, axis=1)
        suspects.append(np.flatnonzero(distances < np.ptp(merged.vertices, axis=0).max() * _HEAD_SHARE))
    moved = np.concatenate([_moved_by_keys(mesh) for mesh in meshes])
    return [*suspects, np.flatnonzero(moved)]


def _face_from_bones(character: Character, merged: TexturedMesh, axes: Array) -> MeshFace | None:
    """As if the user had clicked where the bones of the eyes and of the mouth's corners are."""
    if not (character.armature and (joints := face_joints(character.armature))):
        return None
    places = np.array(joints)
    places[:2] += np.outer((places[2:].mean(axis=0) - places[:2]) @ axes[2], axes[2])  # an eye's pivot lies deep
    return face_from_clicks(merged, axes, places)


def _neck(character: Character) -> Array | None:
    """The head's joint, if the rig has one and its bones have sides."""
    rig = character.armature
    if rig and (head := find_bones(rig).get("head")) and leftward(rig).length:
        return np.array(rig.matrix_world @ rig.pose.bones[head].head)
    return None


def _moved_by_keys(mesh: bpy.types.Object) -> Array:
    moved = np.zeros(len(world_vertices(mesh)), bool)
    keys = mesh.data.shape_keys.key_blocks[:] if mesh.data.shape_keys else []
    if len(keys) > 1 and len(moved) == len(mesh.data.vertices):
        basis = positions_of(keys[0])
        for key in keys[1 :: -(-len(keys) // _KEYS_TRIED)]:
            shifts = np.abs(positions_of(key) - basis).max(axis=1)
            moved |= shifts > _MOVED_SHARE * shifts.max()
    return moved
