"""Finding where the 478 landmarks lie on a mesh, by showing the network pictures of it."""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.landmarks import OUTLINE, SKIN_COUNT
from ..geometry.camera import Camera
from ..geometry.mesh import SurfacePoints, triangle_normals, unit
from ..geometry.nearest import nearest_points
from ..render.raster import rasterise
from ..render.shading import render_mesh
from .landmarker import Landmarker

VIEWS = ((0.0, 0.0), (-12.0, 0.0), (12.0, 0.0), (0.0, -8.0), (0.0, 8.0))
"""Turns of the head in degrees: about Y, then about X. The first places the outline."""

_CAMERA = Camera(640, 640, 2000.0)
_BACKGROUND = 110
_FACE_SPAN = 1.8


def tie_landmarks(
    vertices: Array,
    triangles: Array,
    colours: Array,
    landmarker: Landmarker,
    skin: Array | None = None,
    views: Sequence[tuple[float, float]] = VIEWS,
) -> SurfacePoints | None:
    """The landmarks on a head or a bust of any size, with Y up and facing +Z, or None if no face is seen.

    colours: (V, 3) linear RGB. skin: the triangles (n, 3) that may hold the first 468 landmarks; None is all.
    """
    skin = triangles if skin is None else skin
    used = vertices[np.unique(triangles)]
    if len(used) == 0 or np.ptp(used, axis=0).max() == 0:
        return None
    whole = _in_view(vertices, used, 1.2, (0.0, 0.0))
    rough = _sight(whole, triangles, skin, colours, landmarker)
    if rough is None:
        return None
    face = rough[0].sample(vertices)
    places, trusts = [], []
    for view in views:
        sight = _sight(_in_view(vertices, face, _FACE_SPAN, view), triangles, skin, colours, landmarker)
        if sight is not None:
            places.append(sight[0].sample(vertices))
            trusts.append(sight[1])
    if not places:
        return rough[0]
    trust = np.array(trusts)[..., None]
    trust[1:, OUTLINE] = 0
    mean = (np.array(places) * trust).sum(axis=0) / trust.sum(axis=0)
    return _joined(
        nearest_points(vertices, skin, mean[:SKIN_COUNT]), nearest_points(vertices, triangles, mean[SKIN_COUNT:])
    )


def _in_view(vertices: Array, subject: Array, span: float, view: tuple[float, float]) -> Array:
    """The vertices in the camera's frame, turned, with the picture `span` times as wide as the subject."""
    low, high = subject.min(axis=0), subject.max(axis=0)
    turn = Rotation.from_euler("yx", view, degrees=True).as_matrix()
    turned = (vertices - (low + high) / 2) @ turn.T / (span * (high - low).max())
    return turned - [0, 0, _CAMERA.focal_px / _CAMERA.width]


def _sight(
    vertices: Array, triangles: Array, skin: Array, colours: Array, landmarker: Landmarker
) -> tuple[SurfacePoints, Array] | None:
    """The landmarks in one view, and how squarely each one's surface faces the camera."""
    image, mask = render_mesh(vertices, triangles, colours, _CAMERA)
    image[~mask] = _BACKGROUND
    faces = landmarker.find(cv2.GaussianBlur(image, (0, 0), 0.8), depth=1)
    if not faces:
        return None
    pixels = max(faces, key=lambda face: face.crop.side).points[:, :2]
    shown = rasterise(vertices, triangles, _CAMERA)
    seen = SurfacePoints(triangles[shown.triangles], shown.weights)
    on_skin = np.flatnonzero(np.isin(seen.vertices, skin).all(axis=1))
    if len(on_skin) == 0:
        return None
    centres = np.column_stack([shown.pixels % _CAMERA.width, shown.pixels // _CAMERA.width]) + 0.5
    skin_hits = on_skin[_closest(centres[on_skin], pixels[:SKIN_COUNT])]
    points = seen[np.concatenate([skin_hits, _closest(centres, pixels[SKIN_COUNT:])])]
    return points, np.maximum(unit(triangle_normals(vertices, points.vertices))[:, 2], 0.05) ** 2


def _closest(centres: Array, pixels: Array) -> Array:
    return cKDTree(centres, balanced_tree=False, compact_nodes=False).query(pixels)[1]


def _joined(first: SurfacePoints, second: SurfacePoints) -> SurfacePoints:
    return SurfacePoints(np.vstack([first.vertices, second.vertices]), np.vstack([first.weights, second.weights]))
