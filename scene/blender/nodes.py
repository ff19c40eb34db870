"""Adding shader nodes."""

import bpy

_COLUMN, _ROW, _COLUMNS = 200, 260, 9  # the layout of a graph


def add_node(tree: bpy.types.NodeTree, kind: str, x: float, y: float) -> bpy.types.Node:
    node = tree.nodes.new(kind)
    node.location = (x, y)
    return node


def feed(tree: bpy.types.NodeTree, socket: bpy.types.NodeSocket, value: object) -> None:
    """Link an input to a socket, or give it a value."""
    if isinstance(value, bpy.types.NodeSocket):
        tree.links.new(value, socket)
    else:
        socket.default_value = value


class Graph:
    """Writes a formula as nodes, laid out in rows from a corner. Each method gives its new node's output."""

    def __init__(self, tree: bpy.types.NodeTree, left: float, top: float) -> None:
        self.tree, self._left, self._top, self._count = tree, left, top, 0

    def node(self, kind: str, *values: object, **settings: object) -> bpy.types.NodeSocket:
        """kind: without `ShaderNode`. values: its inputs, of which None is left alone. settings: its properties."""
        row, column = divmod(self._count, _COLUMNS)
        self._count += 1
        node = add_node(self.tree, f"ShaderNode{kind}", self._left + column * _COLUMN, self._top - row * _ROW)
        for name, setting in settings.items():
            setattr(node, name, setting)
        for socket, value in zip(node.inputs, values, strict=False):
            if value is not None:
                feed(self.tree, socket, value)
        return next(output for output in node.outputs if output.enabled)

    def maths(self, operation: str, *values: object) -> bpy.types.NodeSocket:
        return self.node("Math", *values, operation=operation)

    def vectors(self, operation: str, *values: object) -> bpy.types.NodeSocket:
        return self.node("VectorMath", *values, operation=operation)

    def ramp(self, value: object, span: tuple[float, float], to: tuple[float, float] = (0, 1)) -> bpy.types.NodeSocket:
        """A smoothstep over a rising span."""
        return self.node("MapRange", value, *span, *to, interpolation_type="SMOOTHSTEP")

    def attribute(self, name: str) -> bpy.types.NodeSocket:
        """A mesh's vector attribute, which is zero where the mesh lacks it."""
        return self.node("Attribute", attribute_name=name).node.outputs["Vector"]

    def parts(self, vector: bpy.types.NodeSocket) -> bpy.types.NodeOutputs:
        return self.node("SeparateXYZ", vector).node.outputs

    def output(self, shader: bpy.types.NodeSocket, label: str) -> None:
        """Add a second, active output to a material. The first keeps the plain shader, which FBX looks for."""
        output = add_node(self.tree, "ShaderNodeOutputMaterial", self._left + _COLUMNS * _COLUMN, self._top)
        self.tree.links.new(shader, output.inputs["Surface"])
        output.label, output.is_active_output = label, True
