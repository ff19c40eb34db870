"""The head's colours and materials."""

import zlib
from dataclasses import dataclass

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import FILMS, SKIN, Topology
from ..blender import compat
from ..blender.arrays import read_array
from ..blender.nodes import Graph, add_node
from .eyes import add_iris
from .wrinkles import add_wrinkles

COLOUR_ATTRIBUTE = "Color"
FINISH_ATTRIBUTE = "facetensor finish"
_LOOKS = "facetensor_looks"


@dataclass(frozen=True)
class _Finish:
    """How a part takes the light. scatter: metres that red light travels under the surface. grain: bump in metres."""

    roughness: float = 0.5
    specular: float = 0.5
    scatter: float = 0.0
    grain: float = 0.0


_HAIR = _Finish(roughness=0.65, specular=0.1)  # all finishes are set by eye
_FINISHES = {
    SKIN: _Finish(roughness=0.52, specular=0.36, scatter=0.003, grain=0.00006),
    "mouth": _Finish(roughness=0.45, specular=0.05),
    "sockets": _Finish(roughness=0.12),
    "eyes": _Finish(roughness=0.08, specular=0.35),
    "teeth": _Finish(roughness=0.2, specular=0.25),
    "gums": _Finish(roughness=0.25, specular=0.15),
    "tongue": _Finish(roughness=0.33, specular=0.15, grain=0.0003),
    "lashes": _HAIR,
    "brows": _HAIR,
}
_SCATTER_RGB = (1.0, 0.4, 0.25)  # red travels farthest in skin; by eye
_SCATTER_SHARE = 0.25  # more blurs the wrinkles, and makes a render of few samples noisy; by eye
_WET_ROUGHNESS_SHARE = 0.4  # of dry skin's roughness, which the wettest keeps; by eye
_PORES_ACROSS_HEAD, _PORE_LEVELS = 300.0, (0.2, 0.55)  # about 1 mm apart, where the noise is low; by eye
_LIP_GRAIN_SHARE = 0.3  # by eye
_SOLID_PX = 256  # by eye
_FRONT_TEETH_QUANTILE = 0.9  # of brightness, as most teeth are painted in shade


def assign_materials(mesh: bpy.types.Mesh, topology: Topology) -> None:
    """Give a mesh of this topology its colour attribute and a new material for each part, in place of any others."""
    _write_colours(mesh, topology)
    mesh.materials.clear()
    for index, part in enumerate(topology.part_names):
        material = _material(part, topology.pictures.get(part))
        if part == SKIN and topology.wrinkles:
            add_wrinkles(material, topology.wrinkles)
        lacks_picture = index in topology.parts and SKIN in topology.pictures and part not in topology.pictures
        if part in ("eyes", "teeth") and lacks_picture:
            _show_in_solid(material, topology, part, -read_array(mesh.vertices, "co", 3)[:, 1])
        if part == "eyes":
            add_iris(material, mesh, topology)
        vertices = topology.corners[np.repeat(topology.parts == index, topology.sizes)]
        if len(vertices):
            usual = np.quantile(topology.colours[vertices], _FRONT_TEETH_QUANTILE if part == "teeth" else 0.5, axis=0)
            material.diffuse_color = (*usual, float(part != FILMS))
        mesh.materials.append(material)
    mesh.polygons.foreach_set("material_index", topology.parts.astype(np.int32))
    mesh.update()


def _show_in_solid(material: bpy.types.Material, topology: Topology, part: str, forwards: Array) -> None:
    """Give a part an unlinked picture of its colours. Solid view shows textures or colour attributes, not both."""
    from ...core.render.atlas import colours_as_picture
    from ..blender.images import packed_image

    node = material.node_tree.nodes.active = add_node(material.node_tree, "ShaderNodeTexImage", -620, 400)
    node.image = packed_image(f"FaceTensor {part}", colours_as_picture(topology, part, forwards, _SOLID_PX))
    node.label = "For Solid View"


def note_looks(mesh: bpy.types.Mesh) -> None:
    """Remember a mesh's materials and colours as FaceTensor left them."""
    mesh[_LOOKS] = _fingerprint(mesh)


def has_noted_looks(mesh: bpy.types.Mesh) -> bool:
    """Whether they are still so. Only then may a capture paint over them."""
    return mesh.get(_LOOKS) == _fingerprint(mesh)


def _fingerprint(mesh: bpy.types.Mesh) -> str:
    """A checksum of the colours, the shaders' settings, the nodes' count and the pictures."""
    colours = mesh.color_attributes.get(COLOUR_ATTRIBUTE)
    facts: list[object] = [zlib.crc32(read_array(colours.data, "color", 4).tobytes()) if colours else 0]
    for tree in (material and material.node_tree for material in mesh.materials):
        facts.append(tree and (len(tree.nodes), len(tree.links)))
        for node in tree.nodes if tree else ():
            if node.type == "BSDF_PRINCIPLED":
                facts += [
                    np.array(each.default_value).tolist() for each in node.inputs if each.type in ("VALUE", "RGBA")
                ]
            elif node.type == "TEX_IMAGE" and (image := node.image):
                facts.append((image.is_dirty, image.packed_file and image.packed_file.size))
    return f"{zlib.crc32(repr(facts).encode()):08x}"


def _write_colours(mesh: bpy.types.Mesh, topology: Topology) -> None:
    attributes = mesh.color_attributes
    if COLOUR_ATTRIBUTE in attributes:
        attributes.remove(attributes[COLOUR_ATTRIBUTE])
    attribute = attributes.new(COLOUR_ATTRIBUTE, "FLOAT_COLOR", "POINT")
    opaque = np.pad(topology.colours.astype(np.float32), ((0, 0), (0, 1)), constant_values=1)
    attribute.data.foreach_set("color", opaque.ravel())
    attributes.active_color_index = attributes.render_color_index = attributes.find(COLOUR_ATTRIBUTE)


def _material(part: str, picture: Array | None) -> bpy.types.Material:
    """The picture or the colour attribute feeds the base colour directly, the one wiring that glTF can carry."""
    finish = _FINISHES.get(part, _Finish())
    material = bpy.data.materials.new(f"FaceTensor {part}")
    material.roughness, material.specular_intensity = finish.roughness, finish.specular
    shader, tree = compat.shader_of(material), material.node_tree
    if picture is None:
        colours = add_node(tree, "ShaderNodeVertexColor", -220, 300)
        colours.layer_name = COLOUR_ATTRIBUTE
    else:
        from ..blender.images import packed_image

        colours = tree.nodes.active = add_node(tree, "ShaderNodeTexImage", -320, 400)
        colours.image = packed_image(f"FaceTensor {part}", picture)
    shader.inputs["Alpha"].default_value = float(part != FILMS)
    tree.links.new(colours.outputs["Color"], shader.inputs["Base Color"])
    shader.inputs["Roughness"].default_value = finish.roughness
    shader.inputs["Specular IOR Level"].default_value = finish.specular
    if finish.scatter:
        shader.subsurface_method = "BURLEY"  # a random walk leaks out of an open mesh
        shader.inputs["Subsurface Weight"].default_value = _SCATTER_SHARE
        shader.inputs["Subsurface Radius"].default_value = _SCATTER_RGB
        shader.inputs["Subsurface Scale"].default_value = finish.scatter
    graph = Graph(tree, -2000, 0)
    if finish.grain:
        shine, smooth, _ = graph.parts(graph.attribute(FINISH_ATTRIBUTE))
        tree.links.new(_pores(graph, finish.grain, smooth), shader.inputs["Normal"])
        share = graph.node("MapRange", shine, 0, 1, 1, _WET_ROUGHNESS_SHARE)
        tree.links.new(graph.maths("MULTIPLY", share, finish.roughness), shader.inputs["Roughness"])  # glTF's factor
    return material


def _pores(graph: Graph, depth: float, smooth: bpy.types.NodeSocket) -> bpy.types.NodeSocket:
    """The normal of small pits. Generated coordinates are those of the basis, so they move with the skin."""
    noise = graph.node("TexNoise", graph.node("TexCoord"))
    noise.node.inputs["Scale"].default_value, noise.node.inputs["Detail"].default_value = _PORES_ACROSS_HEAD, 0.0
    bump = graph.node("Bump", graph.ramp(smooth, (0, 1), (1, _LIP_GRAIN_SHARE)), depth)
    graph.tree.links.new(graph.ramp(noise, _PORE_LEVELS), bump.node.inputs["Height"])
    return bump
