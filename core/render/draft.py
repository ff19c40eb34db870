"""A quick picture of textured meshes, as a solid viewport shows them."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..geometry.textured_mesh import TexturedMesh
from ..image.colour import linear_to_srgb
from .raster import Raster, rasterise
from .shading import shade

_FINENESS = 1.5
"""Pictures are drawn this much larger, to smooth their edges."""
_BACKDROP = 70
_VEILS, _VEIL_RUN = 4, 8
"""Hair and lashes have holes, so their triangles are dealt out, in runs, to layers that are drawn one by one."""
_ROW = 1024
_SPOTS = np.array([[i, j, 4 - i - j] for i in range(5) for j in range(5 - i)]) / 4


@dataclass(frozen=True, eq=False)
class Paint:
    """What stays the same from frame to frame: a figure, its textures as RGBA uint8, and its triangles in layers."""

    figure: TexturedMesh
    textures: Sequence[Array]
    layers: Sequence[Array]


def paint_of(figure: TexturedMesh) -> Paint:
    textures = [(texture().clip(0, 1) * 255 + 0.5).astype(np.uint8) for texture in figure.textures]
    holed = np.zeros(len(figure.triangles), bool)
    for index, texture in enumerate(textures):
        chosen = figure.painted == index
        if chosen.any() and texture[..., 3].min() < 128:
            alpha = _texels(texture, (_SPOTS @ figure.uv[chosen]).reshape(-1, 2))[:, 3]
            holed[chosen] = alpha.reshape(-1, len(_SPOTS)).min(axis=1) < 128
    layer = np.where(holed, 1 + np.arange(len(holed)) // _VEIL_RUN % _VEILS, 0)
    layer[figure.colours[..., 3].mean(axis=1) < 0.5] = -1
    return Paint(figure, textures, [np.flatnonzero(layer == each) for each in np.unique(layer[layer >= 0])])


def draw(paint: Paint, points: Array, normals: Array, size: tuple[int, int]) -> Array:
    """An sRGB uint8 picture of this width and height.

    points: (V, 3) the vertices, each as (x, y, -1) times its depth, where x and y span the picture from -1 to 1.
    normals: (N, 3, 3) at the triangles' corners, in the camera's frame.
    """
    width, height = (round(side * _FINENESS) for side in size)
    points, camera = points * [width / 2, height / 2, 1], Camera(width, height, 1.0)
    picture, depth = np.full((width * height, 3), _BACKDROP, np.uint8), np.full(width * height, np.inf, np.float32)
    for layer in paint.layers:
        raster = rasterise(points, paint.figure.triangles[layer], camera, two_sided=True)
        colours = _colours(paint, layer, raster, normals)
        shown = np.flatnonzero((colours[:, 3] >= 128) & (raster.depth < depth[raster.pixels]))
        picture[raster.pixels[shown]], depth[raster.pixels[shown]] = colours[shown, :3], raster.depth[shown]
    return cv2.resize(picture.reshape(height, width, 3), size, interpolation=cv2.INTER_AREA)


def _colours(paint: Paint, layer: Array, raster: Raster, normals: Array) -> Array:
    """(P, 4) RGBA uint8 for a raster's pixels. Light is worked out at the corners of the triangles that are seen."""
    figure = paint.figure
    used = np.flatnonzero(np.bincount(raster.triangles, minlength=len(layer)))
    seen = layer[used]
    facing = normals[seen] * np.where(normals[seen, :, 2].mean(axis=1) < -0.3, -1, 1)[:, None, None]
    lit = linear_to_srgb(shade(facing.reshape(-1, 3), figure.colours[seen, :, :3].reshape(-1, 3)))
    corners = np.ones((len(layer), 3, 6), np.float32)
    corners[used, :, :3], corners[used, :, 4:] = lit.reshape(-1, 3, 3), figure.uv[seen]
    values = raster.interpolate(corners)
    texels, painted = np.full((len(values), 4), 255, np.uint8), figure.painted[layer][raster.triangles]
    for index in np.unique(figure.painted[seen]):
        if index >= 0:
            chosen = np.flatnonzero(painted == index)
            texels[chosen] = _texels(paint.textures[index], values[chosen, 4:])
    return (values[:, :4] * texels).astype(np.uint8)


def _texels(texture: Array, uv: Array) -> Array:
    """(P, 4) from a repeating texture. OpenCV samples only short rows of places."""
    places = np.zeros((-(-len(uv) // _ROW) * _ROW, 2), np.float32)
    places[: len(uv)] = (uv - np.floor(uv)) * np.array(texture.shape[1::-1], np.float32) - 0.5
    grid = np.nan_to_num(places).reshape(-1, _ROW, 2)
    samples = cv2.remap(texture, grid[..., 0], grid[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
    return samples.reshape(-1, 4)[: len(uv)]
