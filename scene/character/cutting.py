"""Cutting a mesh's sealed lips open, and clearing its mouth. Its weights, UVs and shape keys go along."""

from collections.abc import Iterator
from contextlib import contextmanager

import bmesh
import bpy
import numpy as np

from ...core.arrays import Array
from ...core.transfer.seam import Seam
from ..blender.arrays import read_array, shift_mesh

_SAME_PLACE_DIGITS = 2  # of a millimetre: files split a mesh along its UV seams


def cut_lips(data: bpy.types.Mesh, seam: Seam) -> None:
    """Split the edges between the faces above the seam and those below, and move the two lips a little apart."""
    near = seam.near(read_array(data.vertices, "co", 3))
    upper = seam.heights(read_array(data.polygons, "center", 3)) > 0
    with _edited(data) as mesh:
        edges = [
            edge
            for edge in mesh.edges
            if near[[vertex.index for vertex in edge.verts]].all()
            and len({upper[face.index] for face in edge.link_faces}) == 2
        ]
        bmesh.ops.split_edges(mesh, edges=edges)
    points, corners = read_array(data.vertices, "co", 3), read_array(data.loops, "vertex_index", 1, np.int32)[:, 0]
    above = np.repeat(upper, read_array(data.polygons, "loop_total", 1, np.int32)[:, 0])
    scale = np.linalg.norm(seam.to_head[:3, 0])
    place = np.unique((points * scale).round(_SAME_PLACE_DIGITS), axis=0, return_inverse=True)[1].ravel()
    has_upper, has_lower = (np.isin(np.arange(len(points)), corners[side]) for side in (above, ~above))
    torn = seam.near(points) & np.isin(place, place[has_upper]) & np.isin(place, place[has_lower])
    torn &= ~np.isin(place, place[has_upper & has_lower])
    shifts = (seam.parting(points, np.where(has_upper, 1, -1)) * torn[:, None]).astype(np.float32)
    if data.shape_keys:
        shift_mesh(data, shifts)
    else:
        data.vertices.foreach_set("co", (points + shifts).ravel())
        data.update()


def delete_vertices(data: bpy.types.Mesh, vertices: Array) -> None:
    if len(vertices):
        with _edited(data) as mesh:
            mesh.verts.ensure_lookup_table()
            bmesh.ops.delete(mesh, geom=[mesh.verts[index] for index in vertices.tolist()], context="VERTS")


@contextmanager
def _edited(data: bpy.types.Mesh) -> Iterator[bmesh.types.BMesh]:
    mesh = bmesh.new()
    try:
        mesh.from_mesh(data)
        yield mesh
        mesh.to_mesh(data)
    finally:
        mesh.free()
