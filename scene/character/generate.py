"""Giving a character the 52 ARKit shape keys."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.landmarks import NOSE_TIP
from ...core.face.model_file import load_model
from ...core.face.schemes import ARKIT, recognise
from ...core.geometry.surface import Surface
from ...core.progress import Progress, portion, silent
from ...core.transfer.shapes import Shapes, generate_shapes
from ..blender.arrays import add_key, positions_of
from ..blender.editable import require_own_mesh
from .face import find_face
from .members import Character, require_object_mode
from .rest import at_rest, plain_meshes, set_for_now, world_vertices


@dataclass(frozen=True)
class Generated:
    """keys: the names that were added, by the name of the mesh. notes: what the artist should know."""

    keys: dict[str, tuple[str, ...]]
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        count = len(set().union(*self.keys.values()))
        return f"Made {count} shape key{'s' * (count != 1)} on {', '.join(self.keys)}"


def generate_keys(character: Character, progress: Progress = silent) -> Generated:
    """Add the ARKit keys that each mesh of the face lacks. A refusal leaves the character as it was."""
    require_object_mode(character)
    progress("Finding the face", 0.0)
    found = find_face(character)
    if found is None:
        advice = "if it has one, use Click Face in the Character panel"
        raise InputError(character.name, f"no face was found on it; {advice}")
    parts = _undeformed(character, found.meshes)
    surface, ties = Surface(np.concatenate(parts), found.merged.triangles), found.face.ties
    starts = np.cumsum([0, *map(len, parts)])
    face = int(np.searchsorted(starts, ties.vertices[NOSE_TIP, 0], "right")) - 1
    if not _arkit_keys(found.meshes[face]).issuperset(NAMES):
        _require_writable(found.meshes[face], len(parts[face]))  # before the long work
    shapes = generate_shapes(
        load_model(), surface, ties.sample(surface.vertices), character.name, portion(progress, 0.25, 0.95)
    )
    additions = {}
    for index, (mesh, points) in enumerate(zip(found.meshes, parts, strict=True)):
        vertices, offsets = _plan(mesh, range(starts[index], starts[index + 1]), shapes, is_face=index == face)
        if offsets:
            _require_writable(mesh, len(points))
            additions[mesh] = vertices, offsets
    if not additions:
        raise InputError(character.name, "has all the ARKit shape keys already; delete those that should be made anew")
    for mesh, addition in additions.items():
        _write(mesh, *addition)
    return Generated({mesh.name: tuple(offsets) for mesh, (_, offsets) in additions.items()}, shapes.notes)


def _undeformed(character: Character, meshes: Sequence[bpy.types.Object]) -> list[Array]:
    """Each mesh in the world as its shape keys see it, which is before armatures and lattices."""
    with at_rest(character), plain_meshes(character) as stack:
        for modifier in (modifier for mesh in meshes for modifier in mesh.modifiers if modifier.type != "MIRROR"):
            set_for_now(stack, modifier, "show_viewport", False)
        return [world_vertices(mesh) for mesh in meshes]


def _plan(mesh: bpy.types.Object, span: range, shapes: Shapes, is_face: bool) -> tuple[Array, dict[str, Array]]:
    """The vertices (n,) that move, and each new key's local offsets (n, 3). Only the face's mesh gets still keys."""
    first, last = np.searchsorted(shapes.moving, [span.start, span.stop])
    to_local = np.linalg.pinv(np.array(mesh.matrix_world)[:3, :3]).T.astype(np.float32)
    present = _arkit_keys(mesh)
    offsets = {
        name: shape @ to_local
        for name, shape in zip(NAMES, shapes.offsets[:, first:last], strict=True)
        if name not in present and (is_face or shape.any())
    }
    return shapes.moving[first:last] - span.start, offsets


def _arkit_keys(mesh: bpy.types.Object) -> set[str]:
    """The channels that a mesh has keys for, under any spelling."""
    names = mesh.data.shape_keys.key_blocks.keys() if mesh.data.shape_keys else []
    return set(names).union(*(match.recipe for match in recognise(names).values() if match.scheme.name == ARKIT))


def _require_writable(mesh: bpy.types.Object, shown_vertices: int) -> None:
    data = mesh.data
    require_own_mesh(mesh)
    if shown_vertices != len(data.vertices):
        raise InputError(mesh.name, "has a Mirror modifier, so its two sides cannot move apart; apply it first")
    if data.shape_keys and not data.shape_keys.use_relative:
        raise InputError(mesh.name, "has absolute shape keys; switch them to Relative first")


def _write(mesh: bpy.types.Object, vertices: Array, keys: dict[str, Array]) -> None:
    if not mesh.data.shape_keys:
        mesh.shape_key_add(name="Basis", from_mix=False)
    basis = positions_of(mesh.data.shape_keys.reference_key)
    for name, offsets in keys.items():
        points = basis.copy()
        points[vertices] += offsets
        add_key(mesh, name, points)
    mesh.data.update()
