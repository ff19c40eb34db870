"""Sliding contour landmarks: the outline marks the silhouette, which moves over the skin as the head turns."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face import landmarks as lm
from ..face.motion import Motion
from ..face.rig import BlendshapeRig
from ..geometry.camera import Camera
from ..geometry.mesh import SKIN, SurfacePoints, unit
from ..tensor.model import FaceModel

POINTS = np.array(lm.OUTLINE)
_STOPS = 8  # points on each path: about one to an edge of the built-in mesh
_REACH_SHARE = 0.55  # of the way to the middle of the face that a path runs; by eye
_BULGE = np.array([1.3, 1.3, 0.9])  # powers for X, Y and Z that bend a path round the cheek; by eye


def sliding_paths(model: FaceModel) -> SurfacePoints:
    """For each outline landmark in turn, `_STOPS` points of the skin that lead inwards from it."""
    vertices = model.synthesise()
    marks = model.landmarks.sample(vertices)
    start = marks[POINTS]
    middle = marks[lm.NOSE_BRIDGE]
    top, bottom = marks[lm.NOSE_BRIDGE, 1], marks[lm.OUTER_LOWER_LIP[4], 1]
    goal = np.column_stack([np.full(len(start), middle[0]), np.clip(start[:, 1], bottom, top), start[:, 2]])
    goal[:, 2] = np.maximum(start[:, 2], middle[2])
    share = np.linspace(0, _REACH_SHARE, _STOPS)[:, None]
    wanted = start[:, None] + (goal - start)[:, None] * share**_BULGE
    skin = np.unique(model.topology.triangles_of(SKIN))
    nearest = skin[cKDTree(vertices[skin]).query(wanted)[1]]
    corners = np.repeat(nearest[..., None], 3, axis=2)
    weights = np.full(corners.shape, 1 / 3)
    corners[:, 0], weights[:, 0] = model.landmarks.vertices[POINTS], model.landmarks.weights[POINTS]
    return SurfacePoints(corners.reshape(-1, 3), weights.reshape(-1, 3))


@dataclass(frozen=True, eq=False)
class Slide:
    """outwards: (B, 36, 2) unit vectors across the outline. distance: (B, 36) pixels from landmark to silhouette."""

    outwards: Array
    distance: Array


def slide(camera: Camera, paths: BlendshapeRig, motion: Motion) -> Slide:
    """How far the silhouette lies outside each outline landmark's own place on the skin."""
    pixels = camera.project(paths.placed(motion)).reshape(len(motion), len(POINTS), _STOPS, 2)
    ring = pixels[:, :, 0]
    along = unit(np.roll(ring, -1, axis=1) - np.roll(ring, 1, axis=1))
    outwards = np.stack([along[..., 1], -along[..., 0]], axis=-1)
    return Slide(outwards, ((pixels - ring[:, :, None]) * outwards[:, :, None]).sum(axis=-1).max(axis=2))
