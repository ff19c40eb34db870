"""A head's hair as two children of it: a light mesh with a texture, and hair curves that lie on that."""

import bpy
import cv2
import numpy as np

from ...core.arrays import Array
from ...core.heads.double.combing import STRAND_POINTS
from ...core.heads.double.growing import Hair
from ...core.image.colour import linear_to_srgb, srgb_to_linear
from ..blender import records
from ..blender.arrays import read_array
from ..blender.images import packed_image
from .build import to_mesh
from .hanging import hang
from .materials import COLOUR_ATTRIBUTE
from .part_meshes import colours_of, digest_of, new_material, new_mesh, note_fit, show_as, write_colours
from .parts import SHELL, STRANDS, add_part, parts_of

# All are set by eye.
_ROOT_RADIUS_M, _TIP_RADIUS_M = 0.00026, 0.0001  # thicker than real hair, as there are fewer strands
_SHELL_FINISH, _STRAND_FINISH = (0.6, 0.08), (0.38, 0.22)  # roughness and specular
_STEPS_A_SEGMENT = 2  # Blender's usual 12 make hair that moves four times as slow to evaluate
_DARKEST = 0.002  # in linear RGB, so that a colour can be divided by
_UV = "UVMap"


def add_hair(head: bpy.types.Object, neutral: Array, hair: Hair, colour: Array) -> None:
    """neutral: (V, 3) the head's shape that it was grown on. colour: its usual one."""
    shell = add_part(head, SHELL, "Hair", _shell(head, hair, colour))
    strands = add_part(head, STRANDS, "Hair Curves", _strands(head, hair, colour))
    strands.data.surface, strands.data.surface_uv_map = shell, _UV
    for part in (shell, strands):
        part.parent, part.color = head, (*colour, 1)  # Solid view shows no colour attribute on curves
        hang(part, hair.vertices[:, 1].min(), records.read(head.data, records.HEAD)["unit"])
        note_fit(part, neutral)
        records.update(part, records.PART, digest=digest_of(part), colour=colour.clip(_DARKEST, 1).tolist())
    png = shell.data.materials[0].node_tree.nodes.active.image.packed_file.data
    records.update(shell, records.PART, first_picture=png, first_colour=colour.clip(_DARKEST, 1).tolist())


def _shell(head: bpy.types.Object, hair: Hair, colour: Array) -> bpy.types.Mesh:
    mesh = new_mesh("Hair", to_mesh(hair.vertices, head.data), hair.quads)
    corners = read_array(mesh.loops, "vertex_index", 1, np.int32)[:, 0]
    mesh.uv_layers.new(name=_UV).uv.foreach_set("vector", hair.uv[corners].astype(np.float32).ravel())
    write_colours(mesh, np.tile(colour, (len(hair.vertices), 1)))
    material, texture = new_material("hair", *_SHELL_FINISH, "ShaderNodeTexImage")
    tree, texture.image = material.node_tree, packed_image("FaceTensor hair", hair.picture)
    tree.nodes.active = texture
    tree.links.new(texture.outputs["Alpha"], texture.outputs["Color"].links[0].to_node.inputs["Alpha"])
    show_as(material, colour)
    mesh.materials.append(material)
    return mesh


def _strands(head: bpy.types.Object, hair: Hair, colour: Array) -> bpy.types.Curves:
    curves, count = bpy.data.hair_curves.new("Hair Curves"), len(hair.strands)
    curves.add_curves([STRAND_POINTS] * count)
    curves.attributes["position"].data.foreach_set("vector", to_mesh(hair.strands, head.data).ravel())
    steps = curves.attributes.new("resolution", "INT", "CURVE")
    steps.data.foreach_set("value", np.full(count, _STEPS_A_SEGMENT, np.int32))
    radii = np.linspace(_ROOT_RADIUS_M, _TIP_RADIUS_M, STRAND_POINTS) * records.read(head.data, records.HEAD)["unit"]
    radius = curves.attributes.get("radius") or curves.attributes.new("radius", "FLOAT", "POINT")
    radius.data.foreach_set("value", (radii * hair.widths).astype(np.float32).ravel())
    roots = curves.attributes.new("surface_uv_coordinate", "FLOAT2", "CURVE")
    roots.data.foreach_set("vector", hair.roots.astype(np.float32).ravel())
    write_colours(curves, hair.colours.reshape(-1, 3))
    material, attribute = new_material("strands", *_STRAND_FINISH, "ShaderNodeAttribute")
    attribute.attribute_name = COLOUR_ATTRIBUTE
    show_as(material, colour)
    curves.materials.append(material)
    return curves


def is_groomed(head: bpy.types.Object) -> bool:
    return any(records.read(each, records.PART)["digest"] != digest_of(each) for each in parts_of(head, SHELL, STRANDS))


def dye_hair(head: bpy.types.Object, colour: Array) -> None:
    """Give the hair another usual colour, in linear RGB. Its shape and its streaks stay."""
    colour = colour.clip(_DARKEST, 1)
    for part in parts_of(head, SHELL, STRANDS):
        record = records.read(part, records.PART)
        if len(colours := colours_of(part.data)):
            write_colours(part.data, colours * colour / np.array(record["colour"]))
        for material in filter(None, part.data.materials[:1]):
            show_as(material, colour)
            if "first_picture" in record:
                _dye_texture(material, record["first_picture"], colour / np.array(record["first_colour"]))
        part.color = (*colour, 1)
        records.update(part, records.PART, colour=colour.tolist())


def _dye_texture(material: bpy.types.Material, png: bytes, gains: Array) -> None:
    """It starts from the first picture each time, as eight bits would not survive many changes."""
    levels = srgb_to_linear(np.arange(256) / 255)[:, None]
    table = np.column_stack([255 * linear_to_srgb(levels * gains[::-1]), np.arange(256)])
    picture = cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_UNCHANGED)
    data = cv2.imencode(".png", cv2.LUT(picture, np.rint(table).astype(np.uint8)[None]))[1].tobytes()
    for node in material.node_tree.nodes:
        if node.type == "TEX_IMAGE" and node.image and node.image.name.startswith("FaceTensor hair"):
            node.image.pack(data=data, data_len=len(data))
            node.image.buffers_free()
            node.image.update_tag()
