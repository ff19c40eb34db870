"""What a head's mesh needs to hold in a close-up: the maps that its materials read, and smooth outlines."""

import bpy
import numpy as np

from ...core.face.surface_maps import iris_places, skin_finish
from ...core.tensor.model import FaceModel
from ..blender.arrays import read_array, write_vectors
from .eyes import IRIS_ATTRIBUTE
from .materials import FINISH_ATTRIBUTE
from .parts import smoothers_of

_MOST_SMOOTHED_VERTICES = 20_000  # a denser head is smooth as it is; a round guess


def write_surface_maps(mesh: bpy.types.Mesh, model: FaceModel) -> None:
    """The materials that are made afterwards use them."""
    neutral = model.synthesise()
    marks = model.landmarks.sample(neutral)
    write_vectors(mesh, FINISH_ATTRIBUTE, skin_finish(neutral, marks))
    write_vectors(mesh, IRIS_ATTRIBUTE, iris_places(neutral, marks))


def smooth_in_renders(head: bpy.types.Object) -> None:
    """The viewport and scripts keep the model's vertices. Open borders stay put: the neck's, and those of hairs.

    A new head is not given this, as Blender's FBX exporter by default drops the shape keys of a mesh with modifiers.
    """
    if (
        smoothers_of(head)
        or len(head.data.vertices) > _MOST_SMOOTHED_VERTICES
        or not head.data.is_editable
        or head.library
    ):
        return
    mesh, smooth = head.data, head.modifiers.new("Smooth", "SUBSURF")
    smooth.show_viewport, smooth.render_levels, smooth.use_limit_surface = False, 1, False
    polygons = np.bincount(read_array(mesh.loops, "edge_index", 1, np.int32)[:, 0], minlength=len(mesh.edges))
    creases = np.zeros(len(mesh.vertices), np.float32)
    creases[read_array(mesh.edges, "vertices", 2, np.int32)[polygons == 1]] = 1
    if "crease_vert" not in mesh.attributes:
        mesh.attributes.new("crease_vert", "FLOAT", "POINT").data.foreach_set("value", creases)
