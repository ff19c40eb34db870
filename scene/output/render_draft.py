"""Draft pictures of a scene, drawn without a render engine. The scene may be changed at will."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.geometry.mesh import unit
from ...core.geometry.similarity import transformed
from ...core.parallel import ordered_map
from ...core.render.draft import Layers, draft_layers, draw
from ...core.render.grooves import Grooves
from ..blender.arrays import read_array
from ..blender.studio import rendered_objects
from ..character.rest import world_vertices
from ..character.textured_mesh import read_textured_mesh
from ..head.wrinkles import read_grooves, strengths_of


def draft_pictures(scene: bpy.types.Scene, frames: Iterable[int]) -> Iterator[Array]:
    """An RGB picture of the meshes at each frame."""
    size = (scene.render.resolution_x, scene.render.resolution_y)
    _ignore_unused_alpha()
    return ordered_map(lambda sight: draw(*sight[:3], size, sight[3]), _sights(scene, frames))


def _sights(scene: bpy.types.Scene, frames: Iterable[int]) -> Iterator[tuple[Layers, Array, Array, list[Grooves]]]:
    """Colours and triangles are read again only when the meshes that show, or their topology, have changed."""
    known = None
    for frame in frames:
        scene.frame_set(frame)
        graph = bpy.context.evaluated_depsgraph_get()
        wanted = set(rendered_objects())
        meshes = [each for each in graph.objects if each.type == "MESH" and each.original in wanted]
        if not meshes:
            raise InputError(scene.name, f"shows no mesh at frame {frame}, and a draft draws nothing else")
        if known != (known := list(map(_topology, meshes))):
            layers = draft_layers(read_textured_mesh([mesh.original for mesh in meshes]))
            wrinkled = _wrinkled(meshes)
            corners = [read_array(mesh.data.loop_triangles, "loops", 3, np.int32) for mesh in meshes]
        to_camera = np.array(scene.camera.evaluated_get(graph).matrix_world.normalized().inverted_safe())
        points = transformed(np.concatenate([world_vertices(mesh.original) for mesh in meshes]), to_camera)
        normals = [_normals(mesh, to_camera)[loops] for mesh, loops in zip(meshes, corners, strict=True)]
        grooves = [replace(each, strengths=strengths_of(meshes[at], len(each.pictures))) for at, each in wrinkled]
        yield layers, _through_lens(scene, graph, points), np.concatenate(normals), grooves


def _topology(mesh: bpy.types.Object) -> tuple[str, int, int, int]:
    """Modifiers that merge may join other vertices at each frame, and leave as many."""
    may_change = any(each.type != "ARMATURE" for each in mesh.modifiers)
    corners = zlib.crc32(read_array(mesh.data.loops, "vertex_index", 1, np.int32).data) if may_change else 0
    return mesh.name_full, len(mesh.data.vertices), len(mesh.data.loops), corners


def _wrinkled(meshes: list[bpy.types.Object]) -> list[tuple[int, Grooves]]:
    """Which of the meshes have wrinkles, and their grooves on the vertices of all the meshes together."""
    counts, found = [len(mesh.data.vertices) for mesh in meshes], []
    for at, mesh in enumerate(meshes):
        if grooves := read_grooves(mesh):
            on_skin = np.pad(grooves.on_skin, (sum(counts[:at]), sum(counts[at + 1 :])))
            found.append((at, replace(grooves, on_skin=on_skin)))
    return found


def _normals(mesh: bpy.types.Object, to_camera: Array) -> Array:
    back = np.linalg.pinv((to_camera @ np.array(mesh.matrix_world))[:3, :3])
    return unit(read_array(mesh.data.corner_normals, "vector", 3) @ back.astype(np.float32))


def _through_lens(scene: bpy.types.Scene, graph: bpy.types.Depsgraph, points: Array) -> Array:
    """From the camera's frame to what `draw` takes, for any lens and shift."""
    render, camera = scene.render, scene.camera.evaluated_get(graph)
    lens = camera.calc_matrix_camera(
        graph,
        x=render.resolution_x,
        y=render.resolution_y,
        scale_x=render.pixel_aspect_x,
        scale_y=render.pixel_aspect_y,
    )
    across = transformed(points, np.array(lens))[:, :2]
    return np.hstack([across * -points[:, 2:] if lens[3][3] else across, points[:, 2:]])


def _ignore_unused_alpha() -> None:
    """Make images opaque whose alpha no shader uses, as many keep other data there."""
    trees = [*bpy.data.node_groups, *(material.node_tree for material in bpy.data.materials if material.node_tree)]
    nodes = [node for tree in trees for node in tree.nodes if node.type == "TEX_IMAGE" and node.image]
    for image in {node.image for node in nodes} - {node.image for node in nodes if node.outputs["Alpha"].is_linked}:
        image.alpha_mode = "NONE"
