"""Blender's meshes as a job takes them."""

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.geometry.similarity import transformed
from ...core.image.colour import linear_to_srgb
from ...core.io.meshes.mesh import Mesh
from ...core.io.meshes.packed import pack_mesh
from ...core.io.meshes.read import MAX_VERTICES
from ..animation.head_keys import DRIVEN, SCULPT
from ..blender.arrays import positions_of, read_array
from ..character.textured_mesh import paint_of, pixels_of

_TEXTURE_SIDE_PX = 2048  # bounds what a job is sent; a round guess


def packed_scan(scan: bpy.types.Object) -> bytes:
    """A mesh or a cloud of vertices as it shows, in the world and its units."""
    shown = scan.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return pack_mesh(_mesh_of(shown.data, scan, read_array(shown.data.vertices, "co", 3)))


def packed_rig(head: bpy.types.Object) -> bytes:
    """A mesh without its modifiers, with what each of its shape keys does."""
    keys = head.data.shape_keys.key_blocks if head.data.shape_keys else []
    if len(keys) < 2:
        raise InputError(head.name, "has no shape keys; Generate Shape Keys makes those for expressions")
    turn = np.array(head.matrix_world)[:3, :3].T
    points = {key.name: positions_of(key) for key in keys}
    wanted = (key for key in keys[1:] if key.name != SCULPT and not key.name.startswith(DRIVEN))
    offsets = {key.name: (points[key.name] - points[key.relative_key.name]) @ turn for key in wanted}
    return pack_mesh(_mesh_of(head.data, head, points[keys[0].name]), offsets)


def _mesh_of(data: bpy.types.Mesh, owner: bpy.types.Object, vertices: Array) -> Mesh:
    if not 0 < len(vertices) <= MAX_VERTICES:
        raise InputError(owner.name, f"has {len(vertices):,} vertices; it needs some, and {MAX_VERTICES:,} at most")
    vertices = transformed(vertices, np.array(owner.matrix_world))
    if not np.isfinite(vertices).all():
        raise InputError(owner.name, "has points whose place is not a finite number")
    corners = read_array(data.loops, "vertex_index", 1, np.int32)[:, 0]
    sizes = read_array(data.polygons, "loop_total", 1, np.int32)[:, 0]
    layer, colours = next((layer for layer in data.uv_layers if layer.active_render), None), None
    if tints := next(iter(data.color_attributes), None):
        colours = np.ones_like(vertices)
        colours[slice(None) if tints.domain == "POINT" else corners] = read_array(tints.data, "color", 4)[:, :3]
    materials = [slot.material for slot in owner.material_slots] or [None]
    slots = np.minimum(read_array(data.polygons, "material_index", 1, np.int32)[:, 0], len(materials) - 1)
    names = tuple(each.name if each else "" for each in materials)
    pictures = tuple(_picture(paint_of(each)[1]) for each in materials)
    uv = read_array(layer.uv, "vector", 2) if layer else None
    return Mesh(vertices, corners, sizes, uv, colours, slots, names, pictures)


def _picture(image: bpy.types.Image | None) -> Array | None:
    if image is None or not image.size[0]:
        return None
    pixels = pixels_of(image, _TEXTURE_SIDE_PX)[::-1, :, :3]
    return (255 * (linear_to_srgb(pixels) if image.is_float else pixels) + 0.5).astype(np.uint8)
