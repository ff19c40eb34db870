"""A person's own teeth on a head."""

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.head import Looks
from ..blender.arrays import read_array, shift_mesh, write_vectors
from .build import to_mesh

_MOVED = "facetensor teeth"


def seat_teeth(mesh: bpy.types.Mesh, looks: Looks) -> None:
    """Move the teeth in all keys to where these looks have them, from where any earlier looks had."""
    if not mesh.shape_keys or (looks.teeth is None and _MOVED not in mesh.attributes):
        return
    wanted: Array = np.zeros((len(mesh.vertices), 3)) if looks.teeth is None else to_mesh(looks.teeth, mesh)
    shift_mesh(
        mesh, wanted - (read_array(mesh.attributes[_MOVED].data, "vector", 3) if _MOVED in mesh.attributes else 0)
    )
    write_vectors(mesh, _MOVED, wanted)
