"""Long hair that falls towards the ground when the head tilts, as a Geometry Nodes modifier with no simulation."""

import bpy

from ..blender.nodes import Graph, add_node

_NAME = "FaceTensor Hang"
# All are set by eye.
_TOP_M, _EASE_M = -0.02, 0.06  # hair is free below this height of the head, and bends over this length
_FALL_SHARE = 0.7  # of the way to plumb, as neck and shoulders hold it off
_LEAST_LENGTH_M = 0.08  # below that height, of hair that hangs


def hang(part: bpy.types.Object, lowest_m: float, unit: float) -> None:
    """Let a head's hair hang, if it reaches so far down. unit: the scene's, in a metre."""
    if lowest_m < _TOP_M - _LEAST_LENGTH_M:
        name = _NAME if unit == 1 else f"{_NAME} {unit:g}"
        part.modifiers.new("Hang", "NODES").node_group = bpy.data.node_groups.get(name) or _group(name, unit)


def _group(name: str, unit: float) -> bpy.types.NodeTree:
    tree = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = ("GeometryNodeSelfObject", "GeometryNodeObjectInfo", "GeometryNodeInputPosition")
    itself, pose, position = (add_node(tree, kind, 200 * index, 300) for index, kind in enumerate(kinds))
    kinds = ("NodeGroupInput", "GeometryNodeSetPosition", "NodeGroupOutput")
    source, moving, goal = (add_node(tree, kind, 1400 + 200 * index, 300) for index, kind in enumerate(kinds))
    graph = Graph(tree, 0, 0)
    down = graph.node("VectorRotate", (0, 0, -1), rotation_type="EULER_XYZ", invert=True)
    below = graph.maths("SUBTRACT", _TOP_M * unit, graph.parts(position.outputs[0])[2])
    free = graph.maths("MULTIPLY", below, graph.ramp(below, (0, _EASE_M * unit), (0, _FALL_SHARE)))
    for output, socket in (
        (itself.outputs[0], pose.inputs["Object"]),
        (pose.outputs["Rotation"], down.node.inputs["Rotation"]),
        (graph.vectors("MULTIPLY", graph.vectors("ADD", down, (0, 0, 1)), free), moving.inputs["Offset"]),
        (source.outputs[0], moving.inputs["Geometry"]),
        (moving.outputs[0], goal.inputs[0]),
    ):
        tree.links.new(output, socket)
    return tree
