"""Quick pictures of a mesh with vertex colours, under a soft studio light that moves with the camera."""

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..geometry.mesh import unit, vertex_normals
from ..image.colour import linear_to_srgb
from .raster import rasterise

_AMBIENT = 0.16
_LIGHTS = unit(np.array([[-0.45, 0.5, 0.75], [0.7, 0.05, 0.7]]))
_STRENGTHS = np.array([0.75, 0.27])
_HALFWAY = unit(_LIGHTS[0] + [0, 0, 1])
_GLOSS = 0.05
_SHARPNESS = 24


def shade(normals: Array, colours: Array) -> Array:
    """The linear RGB (V, 3) that surfaces of these colours, with these normals in the camera's frame, give back."""
    diffuse = _AMBIENT + np.maximum(normals @ _LIGHTS.T, 0) @ _STRENGTHS
    highlight = _GLOSS * np.maximum(normals @ _HALFWAY, 0) ** _SHARPNESS
    return colours * diffuse[:, None] + highlight[:, None] * np.sqrt(colours[:, :1])


def render_mesh(vertices: Array, triangles: Array, colours: Array, camera: Camera) -> tuple[Array, Array]:
    """An sRGB uint8 picture (H, W, 3) on black, and the mask (H, W) of the pixels that show the mesh.

    vertices: (V, 3) in the camera's frame. colours: linear RGB, (V, 3) or one for all (3,).
    Triangles that face away are not drawn.
    """
    lit = shade(vertex_normals(vertices, triangles), np.broadcast_to(colours, vertices.shape))
    display = (linear_to_srgb(lit) * 255 + 0.5).astype(np.float32)
    raster = rasterise(vertices, triangles, camera)
    return raster.image(raster.interpolate(display[triangles]).astype(np.uint8)), raster.mask
