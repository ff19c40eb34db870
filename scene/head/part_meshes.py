"""What the meshes of a head's parts share: their making, their colours, and following the head's shape."""

import zlib

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.heads.double.bust import builtin_torso, spread
from ..animation.head_keys import SCULPT, identity_keys
from ..blender import compat, records
from ..blender.arrays import positions_of, read_array
from ..blender.nodes import add_node
from .materials import COLOUR_ATTRIBUTE
from .parts import BUST, SHELL, STRANDS, kind_of, parts_of

_ANCHOR_STEP, _SKIN_VERTICES = 24, 3766  # the hair follows every so many of the vertices of the built-in head's skin
_LEAST_MOVE_M = 1e-4  # far below what shows


def rest_shape(head: bpy.types.Object) -> Array:
    """(V, 3) the head with its identity and no expression, in the model's axes and metres."""
    keys = head.data.shape_keys.key_blocks
    start, builds = positions_of(keys[0]), (*identity_keys(head), keys.get(SCULPT))
    moves = (key.value * (positions_of(key) - start) for key in builds if key and key.value)
    return sum(moves, start)[:, [0, 2, 1]] * [1, 1, -1] / records.read(head.data, records.HEAD)["unit"]


def new_mesh(name: str, vertices: Array, faces: Array) -> bpy.types.Mesh:
    """faces: (F, 4), of which a triangle repeats its last corner."""
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices.tolist(), [], [face[:3] if face[2] == face[3] else face for face in faces.tolist()])
    mesh.shade_smooth()
    return mesh


def colours_of(data: bpy.types.ID) -> Array:
    """(N, 3) the colour attribute of a mesh or of curves; it is empty where the user has removed that."""
    attribute = data.attributes.get(COLOUR_ATTRIBUTE)
    return read_array(attribute.data, "color", 4)[:, :3] if attribute else np.zeros((0, 3))


def write_colours(data: bpy.types.ID, colours: Array) -> None:
    """colours: (N, 3) linear RGB, for each point."""
    attribute = data.attributes.get(COLOUR_ATTRIBUTE) or data.attributes.new(COLOUR_ATTRIBUTE, "FLOAT_COLOR", "POINT")
    attribute.data.foreach_set("color", np.pad(colours, ((0, 0), (0, 1)), constant_values=1).astype(np.float32).ravel())
    if isinstance(data, bpy.types.Mesh):
        data.color_attributes.active_color_name = data.color_attributes.default_color_name = COLOUR_ATTRIBUTE
    data.update_tag()


def new_material(
    name: str, roughness: float, specular: float, source: str
) -> tuple[bpy.types.Material, bpy.types.Node]:
    """A material, and its node of the kind `source` that gives its colour."""
    material = bpy.data.materials.new(f"FaceTensor {name}")
    material.roughness, material.specular_intensity = roughness, specular
    shader, node = compat.shader_of(material), add_node(material.node_tree, source, -320, 300)
    shader.inputs["Roughness"].default_value = roughness
    shader.inputs["Specular IOR Level"].default_value = specular
    material.node_tree.links.new(node.outputs["Color"], shader.inputs["Base Color"])
    return material, node


def show_as(material: bpy.types.Material, colour: Array) -> None:
    """Set the one colour that Solid view and an .fbx know of a material."""
    material.diffuse_color = (*colour, 1)
    for node in material.node_tree.nodes if material.node_tree else ():
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Base Color"].default_value = (*colour, 1)


def note_fit(part: bpy.types.Object, neutral: Array) -> None:
    """Remember the shape (V, 3) of the head that a part fits."""
    is_bust = kind_of(part) == BUST
    anchors = builtin_torso().rim if is_bust else np.arange(0, _SKIN_VERTICES, _ANCHOR_STEP)
    records.update(part, records.PART, anchors=anchors.tolist(), fitted=neutral[anchors].ravel().tolist())


def refit_parts(head: bpy.types.Object) -> None:
    """Let the parts follow a change of the head's shape. They move by the difference only, so grooming stays."""
    parts = [part for part in parts_of(head, SHELL, STRANDS, BUST) if part.mode != "EDIT" and part.data.is_editable]
    if not parts:
        return
    neutral, unit = rest_shape(head), records.read(head.data, records.HEAD)["unit"]
    for part in parts:
        record = records.read(part, records.PART)
        before = np.reshape(record["fitted"], (-1, 3))
        moves = neutral[list(record["anchors"])] - before
        if np.abs(moves).max() > _LEAST_MOVE_M:
            was_untouched = record.get("digest") == digest_of(part)
            before, moves = (each[:, [0, 2, 1]] * [unit, -unit, unit] for each in (before, moves))
            points = points_of(part)
            moved = [each + spread(before, moves, each) for each in np.array_split(points, len(points) // 4096 + 1)]
            part.data.attributes["position"].data.foreach_set("vector", np.vstack(moved).astype(np.float32).ravel())
            part.data.update_tag()
            note_fit(part, neutral)
            if was_untouched:
                records.update(part, records.PART, digest=digest_of(part))


def points_of(part: bpy.types.Object) -> Array:
    return read_array(part.data.attributes["position"].data, "vector", 3)


def digest_of(part: bpy.types.Object) -> str:
    """A checksum of its shape, which tells whether the user has groomed or sculpted it."""
    return f"{zlib.crc32(points_of(part).tobytes()):08x}"
