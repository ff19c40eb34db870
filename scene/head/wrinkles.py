"""The wrinkle maps in the skin's material, and the drivers that bring them out.

The keys drive custom properties of the object, which the material reads. So copies of a head can share a material
and still act apart. The maps darken the finished shader and bump it through the displacement, so they lie on any base
colour, and leave the Principled BSDF wired as glTF and FBX need it.
"""

from itertools import count, takewhile

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.geometry.wrinkles import DARKENING, DEEPEST_M, SIDES_MEET_U, Wrinkles
from ...core.render.grooves import Grooves
from ..blender import records
from ..blender.arrays import read_array
from ..blender.drivers import drive
from ..blender.images import packed_image
from ..blender.nodes import add_node, feed

_GROOVE_RGBA = (0.05, 0.012, 0.008, 1.0)  # the light that leaves a groove is dim and red; by eye
_LEFT, _TOP, _COLUMN, _ROW = -900, -500, 200, 320  # the nodes' layout


def strength_property(picture: int, side: int) -> str:
    """The object's property that holds the strengths of a picture's three maps, on the right (0) or left (1)."""
    return f"wrinkles {picture + 1}.{'RL'[side]}"


def map_node_name(picture: int) -> str:
    return f"Wrinkles {picture + 1}"


def drive_wrinkles(head: bpy.types.Object, wrinkles: Wrinkles) -> None:
    """Give a head the properties that its skin reads, driven by its shape keys."""
    keys = head.data.shape_keys.key_blocks
    head[records.WRINKLES] = 1.0
    head.id_properties_ui(records.WRINKLES).update(
        min=0.0, max=2.0, default=1.0, description="How deep the wrinkles are that come with an expression"
    )
    for picture, side in np.ndindex(wrinkles.gains.shape[:2]):
        name = strength_property(picture, side)
        head[name] = [0.0, 0.0, 0.0]
        for index, gains in enumerate(wrinkles.gains[picture, side]):
            if used := [each for each in np.flatnonzero(gains) if wrinkles.channels[each] in keys]:
                total = " + ".join(f"{gains[each]:.4g} * k{each}" for each in used)
                sources = {f"k{each}": keys[wrinkles.channels[each]] for each in used}
                drive(head, f'["{name}"]', f"smoothstep(0, 1, {total})", sources, index)


def strengths_of(head: bpy.types.Object, pictures: int) -> Array:
    """(M, 2, 3) how far an evaluated head shows each map."""
    rows = [[list(head.get(strength_property(row, side), (0, 0, 0))) for side in (0, 1)] for row in range(pictures)]
    return np.array(rows) * head.get(records.WRINKLES, 0.0)


def read_grooves(head: bpy.types.Object) -> Grooves | None:
    """The wrinkles of an evaluated head as they are now, if its skin still has their maps."""
    for slot, each in enumerate(head.original.material_slots if records.WRINKLES in head else ()):
        nodes = each.material.node_tree.nodes if each.material and each.material.node_tree else {}
        maps = (nodes[name] for name in takewhile(nodes.__contains__, map(map_node_name, count())))
        images = [node.image for node in maps if getattr(node, "image", None)]
        if len({tuple(image.size) for image in images}) == 1 and images[0].size[0]:
            triangles, on_skin = head.data.loop_triangles, np.zeros(len(head.data.vertices), bool)
            wears = read_array(triangles, "material_index", 1, np.int32)[:, 0] == slot
            on_skin[read_array(triangles, "vertices", 3, np.int32)[wears]] = True
            return Grooves(np.array(list(map(_picture_of, images))), strengths_of(head, len(images)), on_skin)
    return None


def _picture_of(image: bpy.types.Image) -> Array:
    pixels = np.empty((*tuple(image.size)[::-1], image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    return (255 * pixels[::-1, :, :3].clip(0, 1) + 0.5).astype(np.uint8)


def add_wrinkles(material: bpy.types.Material, wrinkles: Wrinkles) -> None:
    """Add a second, active output that has the wrinkles. The first keeps the plain shader, which FBX looks for."""
    tree = material.node_tree
    plain = next(node for node in tree.nodes if node.type == "OUTPUT_MATERIAL")
    depth = _depth(tree, wrinkles)
    groove = _node(tree, "ShaderNodeBsdfDiffuse", 6, 1, _GROOVE_RGBA)
    darkening = _maths(tree, "MULTIPLY", 6, 0, depth, DARKENING)
    shaded = _node(tree, "ShaderNodeMixShader", 7, 0, darkening, plain.inputs[0].links[0].from_socket, groove)
    bump = _node(
        tree, "ShaderNodeDisplacement", 7, 1, depth, 0.0, -DEEPEST_M / bpy.context.scene.unit_settings.scale_length
    )
    output = add_node(tree, "ShaderNodeOutputMaterial", _LEFT + 8 * _COLUMN, _TOP)
    tree.links.new(shaded, output.inputs["Surface"])
    tree.links.new(bump, output.inputs["Displacement"])
    output.label, output.is_active_output = "With Wrinkles", True


def _depth(tree: bpy.types.NodeTree, wrinkles: Wrinkles) -> bpy.types.NodeSocket:
    """The sum of the maps at their strengths, as a share of the greatest depth."""
    active = tree.nodes.active
    uv = add_node(tree, "ShaderNodeTexCoord", _LEFT - 3 * _COLUMN, _TOP).outputs["UV"]
    left = _node(tree, "ShaderNodeMapRange", -1, 0, _node(tree, "ShaderNodeSeparateXYZ", -2, 0, uv), *SIDES_MEET_U)
    total: object = 0.0
    for row, picture in enumerate(wrinkles.pictures):
        maps = _node(tree, "ShaderNodeTexImage", 1.5, row + 0.4, uv)
        maps.node.name, maps.node.interpolation = map_node_name(row), "Cubic"
        maps.node.image = packed_image(f"FaceTensor wrinkles {row + 1}", picture)
        maps.node.image.colorspace_settings.name = "Non-Color"
        sides = [_property(tree, strength_property(row, side), 0, row + side / 2)["Color"] for side in (0, 1)]
        strengths = _node(tree, "ShaderNodeMixRGB", 1.5, row - 0.1, left, *sides)
        product = _node(tree, "ShaderNodeVectorMath", 3, row, maps, strengths).node
        product.operation = "DOT_PRODUCT"
        total = _maths(tree, "ADD", 4, row, product.outputs["Value"], total)
    if active is not None:
        tree.nodes.active = active  # Solid view shows the active image
    return _maths(tree, "MULTIPLY", 5, 0, total, _property(tree, records.WRINKLES, 5, 1)[2])


def _property(tree: bpy.types.NodeTree, name: str, column: float, row: float) -> bpy.types.NodeOutputs:
    node = _node(tree, "ShaderNodeAttribute", column, row).node
    node.attribute_type, node.attribute_name = "OBJECT", name
    return node.outputs


def _maths(
    tree: bpy.types.NodeTree, operation: str, column: float, row: float, *values: object
) -> bpy.types.NodeSocket:
    result = _node(tree, "ShaderNodeMath", column, row, *values)
    result.node.operation = operation
    return result


def _node(tree: bpy.types.NodeTree, kind: str, column: float, row: float, *values: object) -> bpy.types.NodeSocket:
    """The first output of a new node, whose inputs are these sockets or values."""
    node = add_node(tree, kind, _LEFT + column * _COLUMN, _TOP - row * _ROW)
    for socket, value in zip(node.inputs, values, strict=False):
        feed(tree, socket, value)
    return node.outputs[0]
