"""Meshes and shape keys as arrays."""

import bpy
import numpy as np

from ...core.arrays import Array

_WEIGHT_STEPS = 64  # finer steps do not show; by eye


def read_array(collection: bpy.types.bpy_prop_collection, name: str, width: int, kind: type = np.float32) -> Array:
    values: Array = np.empty((len(collection), width), kind)
    collection.foreach_get(name, values.ravel())
    return values


def positions_of(key: bpy.types.ShapeKey) -> Array:
    return read_array(key.points, "co", 3)


def add_key(mesh: bpy.types.Object, name: str, positions: Array) -> bpy.types.ShapeKey:
    key = mesh.shape_key_add(name=name, from_mix=False)
    key.points.foreach_set("co", positions.ravel())
    key.value = 0.0
    return key


def shift_key(key: bpy.types.ShapeKey, offsets: Array) -> None:
    key.points.foreach_set("co", (positions_of(key) + offsets).ravel())


def shift_mesh(mesh: bpy.types.Mesh, offsets: Array) -> None:
    """Move a mesh's vertices by offsets (V, 3), in all its shape keys."""
    for key in mesh.shape_keys.key_blocks:
        shift_key(key, offsets)
    mesh.vertices.foreach_set("co", positions_of(mesh.shape_keys.reference_key).ravel())
    mesh.update()


def write_vectors(mesh: bpy.types.Mesh, name: str, values: Array) -> None:
    """Set an attribute of the vertices to values (V, 3)."""
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, "FLOAT_VECTOR", "POINT")
    attribute.data.foreach_set("vector", values.astype(np.float32).ravel())


def add_group(owner: bpy.types.Object, name: str, weights: Array) -> None:
    """Give a mesh object a vertex group of these weights (V,). Blender takes one a call, so they are rounded."""
    group, steps = owner.vertex_groups.new(name=name), np.rint(weights * _WEIGHT_STEPS)
    for step in np.unique(steps[steps > 0]):
        group.add(np.flatnonzero(steps == step).tolist(), step / _WEIGHT_STEPS, "REPLACE")
