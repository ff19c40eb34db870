"""Wavefront OBJ."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..geometry.mesh import Topology
from .atomic import write_text


def write_obj(vertices: Array, topology: Topology, path: Path) -> None:
    """One object with its polygons, UVs and a group for each part. The vertices keep their order and their units."""
    write_text(path, (f"{line}\n" for line in _lines(vertices, topology)))


def _lines(vertices: Array, topology: Topology) -> Iterator[str]:
    uv, uv_of_corner = np.unique(topology.uv, axis=0, return_inverse=True)
    pairs = np.column_stack([topology.corners, uv_of_corner.ravel()]) + 1
    corners = [f"{vertex}/{place}" for vertex, place in pairs.tolist()]
    ends = np.cumsum(topology.sizes)
    yield "o Head"
    yield from (f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in vertices.tolist())
    yield from (f"vt {u:.6f} {v:.6f}" for u, v in uv.tolist())
    yield "s 1"
    for part in np.unique(topology.parts):
        yield "g " + (re.sub(r"\W", "_", topology.part_names[part]) or "part")
        for polygon in np.flatnonzero(topology.parts == part):
            yield "f " + " ".join(corners[ends[polygon] - topology.sizes[polygon] : ends[polygon]])
