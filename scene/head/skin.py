"""The skin's material beyond one texture: a cylindrical map, a blend by view, and textures by expression."""

from typing import TypeAlias

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.face.head import Head, Looks, View
from ...core.face.motion import view_angles
from ...core.face.regions import BLINKS, region_of
from ...core.face.revisions import revision_of_model
from ...core.geometry.mesh import SKIN
from ...core.tensor.model import FaceModel
from ..blender.arrays import write_vectors
from ..blender.drivers import drive
from ..blender.images import packed_image
from ..blender.nodes import add_node, feed
from .build import key_set_of

CYLINDER, REGIONS = "Cylinder", "facetensor regions"
_MOST_VIEWS = 6
"""A GPU's shaders take only so many attributes and images."""
_VIEW_POWER, _PLAIN_WEIGHT = 12.0, 0.002  # of a view's cosine; the plain texture's weight. Round guesses
_GAMMA = 2.2  # the usual power for sRGB
_MOST_CHANNELS, _LEAST_WEIGHT = 6, 0.1  # of the keys that drive a texture; round guesses
_REGION_EDGE_M = 0.012  # how wide regions blend; a round guess

Socket: TypeAlias = bpy.types.NodeSocket


def dress_skin(head: bpy.types.Object, model: FaceModel, fitted: Head, photos: dict[str, bpy.types.Image]) -> None:
    """Add to the skin's material a fitted head's textures beyond its plain one."""
    looks, mesh = fitted.looks, head.data
    assert looks is not None
    tree = mesh.materials[model.topology.part_names.index(SKIN)].node_tree
    base = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED").inputs["Base Color"]
    colour, place = base.links[0].from_socket, None
    if looks.cylinder is not None:
        layer = mesh.uv_layers.get(CYLINDER) or mesh.uv_layers.new(name=CYLINDER)
        layer.uv.foreach_set("vector", looks.cylinder[1].astype(np.float32).ravel())
        place = add_node(tree, "ShaderNodeUVMap", -900, 500)
        place.uv_map = CYLINDER
        colour = _texture(tree, packed_image(f"{head.name} cylinder", looks.cylinder[0]), place and place.outputs[0])
    if views := [view for view in fitted.views if view.name in looks.projections][:_MOST_VIEWS]:
        colour = _by_view(mesh, tree, colour, looks, [(view, photos[view.name]) for view in views])
    if looks.expressions:
        write_vectors(mesh, REGIONS, _regions(model, fitted))
    for index, (weights, picture) in enumerate(looks.expressions, 1):
        other = _texture(tree, packed_image(f"{head.name} expression {index}", picture), place and place.outputs[0])
        mix = add_node(tree, "ShaderNodeMixRGB", -200, 500 + 200 * index)
        on_keys = key_set_of(head).from_revision(weights, model.expression_names, revision_of_model(model))
        share = _expression_share(head, model, tree, on_keys)
        for socket, source in zip(mix.inputs, (share, colour, other), strict=True):
            tree.links.new(source, socket)
        colour = mix.outputs[0]
    tree.links.new(colour, base)


def _texture(tree: bpy.types.NodeTree, image: bpy.types.Image, place: "Socket | None") -> Socket:
    node = _next_node(tree, "ShaderNodeTexImage")
    node.image = image
    if place:
        tree.links.new(place, node.inputs["Vector"])
    return node.outputs["Color"]


def _next_node(tree: bpy.types.NodeTree, kind: str) -> bpy.types.Node:
    row, column = divmod(len(tree.nodes), 11)
    return add_node(tree, kind, -3400 + 270 * column, 800 - 320 * row)


def _maths(tree: bpy.types.NodeTree, operation: str, *values: object, vectors: bool = False) -> Socket:
    node = _next_node(tree, "ShaderNodeVectorMath" if vectors else "ShaderNodeMath")
    node.operation = operation
    for socket, value in zip(node.inputs, values, strict=False):
        feed(tree, socket, value)
    return node.outputs[operation == "DOT_PRODUCT"]


def _attribute(tree: bpy.types.NodeTree, name: str) -> Socket:
    node = _next_node(tree, "ShaderNodeAttribute")
    node.attribute_name = name
    return node.outputs["Vector"]


def _by_view(
    mesh: bpy.types.Mesh,
    tree: bpy.types.NodeTree,
    fallback: Socket,
    looks: Looks,
    photos: list[tuple[View, bpy.types.Image]],
) -> Socket:
    """Pighin 5.2.3: each photo counts by its own weight, and by how nearly the viewer looks as its camera did."""
    own = _next_node(tree, "ShaderNodeVectorTransform")
    own.vector_type, own.convert_from, own.convert_to = "NORMAL", "WORLD", "OBJECT"
    tree.links.new(_next_node(tree, "ShaderNodeNewGeometry").outputs["Incoming"], own.inputs[0])
    colours = _maths(tree, "MULTIPLY", fallback, (_PLAIN_WEIGHT,) * 3, vectors=True)
    total = _maths(tree, "ADD", _PLAIN_WEIGHT, 0.0)
    lights = _lights(mesh, tree, [looks.projections[view.name][0][:, 3] for view, _ in photos])
    for index, (view, image) in enumerate(photos):
        places, gains = looks.projections[view.name]
        write_vectors(mesh, f"facetensor view {index}", places[:, :3])
        level = _maths(tree, "DOT_PRODUCT", lights[index // 3], tuple(np.eye(3)[index % 3]), vectors=True)
        x, y, z = view_angles(view.motion)[0]
        facing = _maths(tree, "MAXIMUM", _maths(tree, "DOT_PRODUCT", own.outputs[0], (x, -z, y), vectors=True), 0.0)
        place = _attribute(tree, f"facetensor view {index}")
        certainty = _maths(tree, "POWER", _maths(tree, "DOT_PRODUCT", place, (0, 0, 1), vectors=True), 2.0)
        weight = _maths(tree, "MULTIPLY", _maths(tree, "POWER", facing, _VIEW_POWER), certainty)
        evened = _maths(tree, "MULTIPLY", _texture(tree, image, place), tuple(gains**_GAMMA), vectors=True)
        colours = _maths(tree, "MULTIPLY_ADD", evened, _maths(tree, "MULTIPLY", weight, level), colours, vectors=True)
        total = _maths(tree, "ADD", total, weight)
    return _maths(tree, "DIVIDE", colours, total, vectors=True)


def _lights(mesh: bpy.types.Mesh, tree: bpy.types.NodeTree, brightness: list[Array]) -> list[Socket]:
    """The views' brightness (V,) as attributes, three views to each."""
    levels = np.pad(np.transpose(brightness) ** _GAMMA, ((0, 0), (0, -len(brightness) % 3)), constant_values=1)
    names = [f"facetensor light {group}" for group in range(levels.shape[1] // 3)]
    for name, values in zip(names, np.hsplit(levels, len(names)), strict=True):
        write_vectors(mesh, name, values)
    return [_attribute(tree, name) for name in names]


def _regions(model: FaceModel, fitted: Head) -> Array:
    """(V, 3) each vertex's share in the upper face, the lower left and the lower right."""
    neutral = model.synthesise(fitted.identity)
    x, y, _ = (neutral - model.landmarks.sample(neutral)[[lm.NOSE_BRIDGE, 197]].mean(axis=0)).T
    upper, left = ((1 + np.tanh(each / _REGION_EDGE_M)) / 2 for each in (y, x))
    return np.column_stack([upper, (1 - upper) * left, (1 - upper) * (1 - left)])


def _expression_share(head: bpy.types.Object, model: FaceModel, tree: bpy.types.NodeTree, weights: Array) -> Socket:
    """From 0 to 1, how far each region's shape keys have gone towards these weights."""
    amounts, keys = _next_node(tree, "ShaderNodeCombineXYZ"), head.data.shape_keys.key_blocks
    ranked = sorted(zip(weights.tolist(), model.expression_names, strict=True), reverse=True)
    for socket, region in zip(amounts.inputs, ("upper", "Left", "Right"), strict=True):
        own = [(weight, name) for weight, name in ranked if _shows_in(name, region)][:_MOST_CHANNELS]
        if strongest := [(weight, name) for weight, name in own if weight > _LEAST_WEIGHT and name in keys]:
            size = max(sum(weight**2 for weight, _ in strongest), _LEAST_WEIGHT)
            terms = " + ".join(f"{weight / size:.3f} * k{index}" for index, (weight, _) in enumerate(strongest))
            sources = {f"k{index}": keys[name] for index, (_, name) in enumerate(strongest)}
            drive(socket, "default_value", f"clamp({terms})", sources)
    return _maths(tree, "DOT_PRODUCT", amounts.outputs[0], _attribute(tree, REGIONS), vectors=True)


def _shows_in(channel: str, region: str) -> bool:
    """region: the `upper` face, or the lower face's `Left` or `Right`."""
    if region_of(channel) in ("brows", "eyes", "gaze") or channel in BLINKS:
        return region == "upper" and region_of(channel) != "gaze" and channel not in BLINKS
    return region != "upper" and not channel.endswith("Right" if region == "Left" else "Left")
