"""An iris that lies deep under a bulging cornea, as shading on a round eyeball.

It is laid over the plain shader through a second output, so glTF and FBX find that one. It uses no refraction, so it
is as quick and as clean in EEVEE as in Cycles. All amounts are set by eye, and lengths are in radii of the iris.
"""

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import Topology
from ..blender.arrays import read_array
from ..blender.nodes import Graph

IRIS_ATTRIBUTE = "facetensor iris"
_DEPTH = 0.4  # at which the pupil seems to lie
_PUPIL, _PAINTED_PUPIL, _RIM = (0.29, 0.36), (0.42, 0.52), (0.93, 1.06)  # ramps outwards
_LIMBUS, _LIMBUS_SHADE = (0.78, 0.98), 0.6
_FIBRES_ROUND, _FIBRES_ALONG, _FIBRE_CONTRAST, _FIBRE_SHADES = 7.0, 1.6, (0.3, 0.7), (0.6, 1.7)
_BULGE, _HOLLOW = 0.3, -0.9  # how far the cornea's normal and the iris's lean outwards at the rim, beyond the ball's
_TEAR_IOR, _TEAR_ROUGHNESS = 1.38, 0.06


def add_iris(material: bpy.types.Material, mesh: bpy.types.Mesh, topology: Topology) -> None:
    """Add it to the eyes' material, if the mesh knows where its irises are and has them in its colours."""
    if (inner_rgb := _iris_colour(mesh, topology)) is None:
        return
    tree, graph = material.node_tree, Graph(material.node_tree, -1400, -400)
    plain = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    colour = plain.inputs["Base Color"].links[0].from_socket
    across, up, on_front = graph.parts(graph.attribute(IRIS_ATTRIBUTE))
    place = graph.node("CombineXYZ", across, 0.0, up)
    radius = graph.vectors("LENGTH", place)
    geometry = graph.node("NewGeometry").node.outputs
    normal, viewer = (_turned(graph, geometry[name], "WORLD", "OBJECT") for name in ("Normal", "Incoming"))

    aside = graph.vectors("SUBTRACT", viewer, graph.vectors("PROJECT", viewer, normal))
    depth = graph.vectors("MULTIPLY", graph.ramp(radius, (_PUPIL[1], _RIM[1]), (1, 0)), (-_DEPTH, 0, -_DEPTH))
    seen = graph.vectors("MULTIPLY_ADD", aside, depth, place)
    painted = graph.node("MixRGB", graph.ramp(radius, _PAINTED_PUPIL), (*inner_rgb, 1), colour)
    albedo = graph.vectors("MULTIPLY", painted, _pattern(graph, seen))

    hollow, bulge = (
        _turned(graph, graph.vectors("MULTIPLY_ADD", place, (lean,) * 3, normal), "OBJECT", "WORLD")
        for lean in (_HOLLOW, _BULGE)
    )
    iris = graph.node("BsdfDiffuse", albedo, None, hollow)
    cornea = graph.node("BsdfAnisotropic", (1, 1, 1, 1), _TEAR_ROUGHNESS)
    tree.links.new(bulge, cornea.node.inputs["Normal"])
    both = graph.node("MixShader", graph.node("Fresnel", _TEAR_IOR, bulge), iris, cornea)
    share = graph.maths("MULTIPLY", graph.ramp(radius, _RIM, (1, 0)), on_front)
    graph.output(graph.node("MixShader", share, plain.outputs[0], both), "With Iris")


def _iris_colour(mesh: bpy.types.Mesh, topology: Topology) -> Array | None:
    """(3,) the colour beside the painted pupil, which shows where the deep pupil has moved away from under that."""
    if IRIS_ATTRIBUTE not in mesh.attributes or "eyes" in topology.pictures:
        return None
    eyes = np.unique(topology.triangles_of("eyes"))
    across, up, on_front = read_array(mesh.attributes[IRIS_ATTRIBUTE].data, "vector", 3)[eyes].T
    radii = np.hypot(across, up)
    ring = eyes[(on_front > 0) & (radii > _PAINTED_PUPIL[0]) & (radii < _LIMBUS[0])]
    return np.median(topology.colours[ring], axis=0) if len(ring) else None


def _pattern(graph: Graph, place: bpy.types.NodeSocket) -> bpy.types.NodeSocket:
    """The brightness of fibres that run from the pupil to a dark rim."""
    radius = graph.vectors("LENGTH", place)
    along = graph.vectors("MULTIPLY", radius, (0, _FIBRES_ALONG / _FIBRES_ROUND, 0))
    noise = graph.node("TexNoise", graph.vectors("ADD", graph.vectors("NORMALIZE", place), along))
    noise.node.inputs["Scale"].default_value = _FIBRES_ROUND
    fibres = graph.ramp(noise, _FIBRE_CONTRAST, _FIBRE_SHADES)
    rings = graph.maths("MULTIPLY", graph.ramp(radius, _PUPIL), graph.ramp(radius, _LIMBUS, (1, _LIMBUS_SHADE)))
    return graph.maths("MULTIPLY", fibres, rings)


def _turned(graph: Graph, normal: bpy.types.NodeSocket, source: str, goal: str) -> bpy.types.NodeSocket:
    return graph.node("VectorTransform", normal, vector_type="NORMAL", convert_from=source, convert_to=goal)
