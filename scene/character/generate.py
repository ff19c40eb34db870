"""Giving a character the 52 ARKit shape keys. The long work makes a plan, and only applying that changes anything."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.landmarks import NOSE_BRIDGE, NOSE_TIP
from ...core.face.model_file import load_model
from ...core.geometry.similarity import transformed
from ...core.geometry.surface import Surface
from ...core.progress import Progress, portion, silent
from ...core.transfer.new_mouth import NewMouth
from ...core.transfer.seam import Seam
from ...core.transfer.shapes import find_seam, generate_shapes
from ..blender.arrays import add_key, positions_of
from ..blender.editable import require_own_mesh
from . import cutting, mouth
from .bones import carrying_bone
from .density import refuse_dense_head
from .face import FoundFace, find_face
from .members import Character, require_object_mode
from .rest import at_rest, plain_meshes, set_for_now, world_vertices
from .shape_keys import arkit_keys, is_empty
from .textured_mesh import read_unmasked_mesh


@dataclass(frozen=True)
class Generated:
    """keys: the names that were added, by the name of the mesh. notes: what the artist should know."""

    keys: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        count = len(set().union(*self.keys.values()))
        return f"Made {count} shape key{'s' * (count != 1)} on {', '.join(self.keys)}"


@dataclass(frozen=True, eq=False)
class MeshKeys:
    """The keys for one mesh: the vertices (n,) that move, and for each of the names their local offsets (K, n, 3)."""

    mesh: str
    vertices: Array
    names: tuple[str, ...]
    offsets: Array


@dataclass(frozen=True, eq=False)
class KeyPlan:
    """face: the name of the face's mesh, in whose space are the `seam` to cut first and the `mouth` to add.

    bone: the one that carries the skull, or "".
    """

    face: str
    keys: tuple[MeshKeys, ...]
    notes: tuple[str, ...]
    seam: Seam | None
    mouth: NewMouth | None
    bone: str


def generate_keys(
    character: Character, progress: Progress = silent, cut_lips: bool = False, add_mouth: bool = False
) -> Generated:
    """Add the ARKit keys that each mesh of the face lacks. A refusal leaves the character as it was."""
    return apply_plan(character, plan_keys(character, progress, cut_lips, add_mouth))


def plan_keys(character: Character, progress: Progress, cut_lips: bool, add_mouth: bool) -> KeyPlan:
    """cut_lips: part lips that are sealed. add_mouth: that too, and give teeth and a tongue to a head that has none."""
    require_object_mode(character)
    progress("Finding the face", 0.0)
    refuse_dense_head(character)
    if (found := find_face(character)) is None:
        advice = "if it has one, use Click Face in the Character panel, or --click-picture and --clicks"
        raise InputError(character.name, f"no face was found on it; {advice}")
    parts, model = _undeformed(character, found.meshes), load_model()
    landmarks = found.face.ties.sample(np.concatenate(parts))
    index = int(found.owners(found.face.ties.vertices[[NOSE_TIP], 0])[0][0])
    face, own, surface = found.meshes[index], np.array(found.meshes[index].matrix_world), found.merged.triangles
    if cut_lips or add_mouth or not arkit_keys(face).keys() >= set(NAMES):
        _require_writable(face, len(parts[index]))  # before the long work
    bone, seam = _skull_bone(character, found), None
    with ExitStack() as stack:
        if cut_lips or add_mouth:
            seam = find_seam(model, Surface(np.concatenate(parts), surface).part(surface)[0], landmarks, character.name)
        if seam:
            seam = replace(seam, to_head=seam.to_head @ own)
            cutting.cut_lips(_stand_in(stack, face), seam)
            parts = _undeformed(character, found.meshes)
            with at_rest(character):
                surface = read_unmasked_mesh(found.meshes).triangles
        whole, used = Surface(np.concatenate(parts), surface).part(surface)
        working = portion(progress, 0.25, 0.95)
        shapes = generate_shapes(model, whole, landmarks, character.name, working, add_mouth, cut_lips)
    moving = used[shapes.moving]
    starts, hollow, keys = np.cumsum([0, *map(len, parts)]), _hollow_channels(found.meshes), []
    for mesh, start, end in zip(found.meshes, starts, starts[1:], strict=False):
        first, last = np.searchsorted(moving, [start, end])
        offsets = shapes.offsets[:, first:last] @ np.linalg.pinv(np.array(mesh.matrix_world)[:3, :3]).T.astype("f")
        present = arkit_keys(mesh)
        wanted = [
            (name not in present and mesh == face) or (shape.any() and (name not in present or name in hollow))
            for name, shape in zip(NAMES, offsets, strict=True)
        ]
        if any(wanted):
            _require_writable(mesh, len(mesh.data.vertices) if mesh == face else end - start)
            names = tuple(np.compress(wanted, NAMES).tolist())
            keys.append(MeshKeys(mesh.name, used[shapes.moving[first:last]] - start, names, offsets[wanted]))
    if not (keys or shapes.mouth):
        raise InputError(character.name, "has all the ARKit shape keys already; delete those that should be made anew")
    if added := shapes.mouth:
        back, pouch = np.linalg.inv(own), used[added.pouch] - starts[index]
        added = replace(added, pouch=pouch[(pouch >= 0) & (pouch < len(parts[index]))])
        added = replace(added, vertices=transformed(added.vertices, back), offsets=added.offsets @ back[:3, :3].T)
    return KeyPlan(face.name, tuple(keys), shapes.notes, seam, added, bone)


def apply_plan(character: Character, plan: KeyPlan) -> Generated:
    """For the character as it was planned."""
    meshes, made = {mesh.name: mesh for mesh in character.meshes}, {each.mesh: each.names for each in plan.keys}
    if plan.seam:
        cutting.cut_lips(meshes[plan.face].data, plan.seam)
    for each in plan.keys:
        _write(meshes[each.mesh], each)
    if plan.mouth:
        cutting.delete_vertices(meshes[plan.face].data, plan.mouth.pouch)
        added = mouth.add_mouth(meshes[plan.face], plan.mouth, plan.bone)
        made[added.name] = tuple(added.data.shape_keys.key_blocks.keys()[1:])
    bpy.context.view_layer.update()
    return Generated(made, plan.notes)


def _stand_in(stack: ExitStack, mesh: bpy.types.Object) -> bpy.types.Mesh:
    """A copy of the mesh's data, which the object wears until the stack closes."""
    copy = mesh.data.copy()
    stack.callback(bpy.data.meshes.remove, copy)
    set_for_now(stack, mesh, "data", copy)
    return copy


def _skull_bone(character: Character, found: FoundFace) -> str:
    (mesh,), (vertex,) = found.owners(found.face.ties.vertices[[NOSE_BRIDGE], 0])
    with at_rest(character):
        return carrying_bone(character.armature, found.meshes[mesh], int(vertex)) if character.armature else ""


def _undeformed(character: Character, meshes: Sequence[bpy.types.Object]) -> list[Array]:
    """Each mesh in the world as its shape keys see it, which is before armatures and lattices."""
    with at_rest(character), plain_meshes(character) as stack:
        for modifier in (modifier for mesh in meshes for modifier in mesh.modifiers if modifier.type != "MIRROR"):
            set_for_now(stack, modifier, "show_viewport", False)
        return [world_vertices(mesh) for mesh in meshes]


def _hollow_channels(meshes: Collection[bpy.types.Object]) -> set[str]:
    """Those whose keys move nothing on any mesh."""
    keys = [pair for mesh in meshes for pair in arkit_keys(mesh).items()]
    return {channel for channel, _ in keys} - {channel for channel, key in keys if not is_empty(key)}


def _require_writable(mesh: bpy.types.Object, shown_vertices: int) -> None:
    data = mesh.data
    require_own_mesh(mesh)
    if shown_vertices != len(data.vertices):
        raise InputError(mesh.name, "has a Mirror modifier, so its two sides cannot move apart; apply it first")
    if data.shape_keys and not data.shape_keys.use_relative:
        raise InputError(mesh.name, "has absolute shape keys; switch them to Relative first")


def _write(mesh: bpy.types.Object, keys: MeshKeys) -> None:
    """Add the keys, or fill those that are there and empty."""
    if not mesh.data.shape_keys:
        mesh.shape_key_add(name="Basis", from_mix=False)
    basis, present = positions_of(mesh.data.shape_keys.reference_key), arkit_keys(mesh)
    for name, offsets in zip(keys.names, keys.offsets, strict=True):
        points = positions_of(present[name]) if name in present else basis.copy()
        points[keys.vertices] += offsets
        if name in present:
            present[name].points.foreach_set("co", points.ravel())
        else:
            add_key(mesh, name, points)
    mesh.data.update()
