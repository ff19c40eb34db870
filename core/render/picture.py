"""A picture of a figure that the face network can read, with or without textures."""

import cv2
import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..geometry.mesh import unit, vertex_normals
from ..geometry.textured_mesh import TexturedMesh
from ..image.colour import linear_to_srgb, srgb_to_linear
from .raster import Raster, rasterise
from .shading import shade

_DISTANCE = 12.0
_BACKGROUND = 0.12
_CLAY = np.array([0.62, 0.42, 0.33])
_BRIGHTNESS = 0.42
_CREASE = 0.004
_SPOTS = np.array([[1, 1, 1], [4, 1, 1], [1, 4, 1], [1, 1, 4]]) / np.array([[3], [6], [6], [6]])


def lens(size: int) -> Camera:
    return Camera(size, size, size * _DISTANCE)


def before_lens(points: Array) -> Array:
    """From the view's frame, where the picture spans -0.5 to 0.5 and the viewer is towards +Z, to the camera's."""
    return points - [0, 0, _DISTANCE]


def visible_part(figure: TexturedMesh) -> TexturedMesh:
    """The triangles of a figure in the view's frame that reach into the picture and are not see-through."""
    corners = figure.vertices[figure.triangles.T]
    low, high = corners.min(axis=0), corners.max(axis=0)
    near = figure.only(((low < [0.55, 0.55, 1]) & (high > [-0.55, -0.55, -1])).all(axis=1))
    alpha = near.colours[..., 3].mean(axis=1)
    for index in np.unique(near.painted[near.painted >= 0]):
        chosen = near.painted == index
        alpha[chosen] *= _texels(near.textures[index](), _SPOTS @ near.uv[chosen])[..., 3].mean(axis=1)
    return near.only(alpha > 0.45) if (alpha > 0.45).any() else near


def look(figure: TexturedMesh, size: int) -> Raster:
    return rasterise(before_lens(figure.vertices), figure.triangles, lens(size), two_sided=True)


def picture(figure: TexturedMesh, raster: Raster) -> Array:
    """An sRGB uint8 picture. Creases are darkened, so that the lips and lids of an unpainted head show."""
    if len(raster.pixels) == 0:
        return np.zeros((*raster.shape, 3), np.uint8)
    corners = figure.welded[figure.triangles]
    normals = unit(raster.interpolate(vertex_normals(figure.vertices, corners)[corners]))
    lit = (
        shade(normals * np.where(normals[:, 2:] < 0, -1, 1), _as_clay(albedo(figure, raster), raster))
        * _openness(raster)[:, None]
    )
    lit *= np.clip(_BRIGHTNESS / max(np.quantile(lit[_middle(raster)].max(axis=1), 0.7), 1e-6), 0.5, 4)
    image = linear_to_srgb(raster.image(lit.astype(np.float32), _BACKGROUND)) * 255
    return cv2.GaussianBlur(image.astype(np.uint8), (0, 0), 0.7)


def albedo(figure: TexturedMesh, raster: Raster) -> Array:
    """(N, 3) the linear colour that each covered pixel shows."""
    colours, painted = raster.interpolate(figure.colours)[:, :3], figure.painted[raster.triangles]
    uv = raster.interpolate(figure.uv)
    for index in np.unique(painted[painted >= 0]):
        colours[painted == index] *= srgb_to_linear(_texels(figure.textures[index](), uv[painted == index])[:, :3])
    return colours


def _as_clay(colours: Array, raster: Raster) -> Array:
    """The network reads a grey head better in the colour of skin."""
    usual = np.median(colours[_middle(raster)], axis=0)
    return colours * _CLAY / max(usual.max(), 0.02) if np.ptp(usual) < 0.03 else colours


def _middle(raster: Raster) -> Array | slice:
    """The pixels that show the face, if this is a portrait."""
    offsets = np.array(np.divmod(raster.pixels, raster.shape[1])) / raster.shape[1] - [[0.55], [0.5]]
    inside = np.abs(offsets).max(axis=0) < 0.15
    return inside if inside.any() else slice(None)


def _texels(texture: Array, uv: Array) -> Array:
    height, width = texture.shape[:2]
    cells = np.floor(np.nan_to_num(uv) * [width, height]).astype(np.intp)
    return texture[cells[..., 1] % height, cells[..., 0] % width]


def _openness(raster: Raster) -> Array:
    """From 1 down, the deeper a pixel lies among its neighbours."""
    depth, mask = raster.image((raster.depth - _DISTANCE).astype(np.float32)), raster.mask.astype(np.float32)
    reach = raster.shape[0] / 100
    around = cv2.GaussianBlur(depth, (0, 0), reach) / np.maximum(cv2.GaussianBlur(mask, (0, 0), reach), 1e-6)
    return 1 - 0.7 * np.clip((depth - around).ravel()[raster.pixels] / _CREASE, 0, 1)
