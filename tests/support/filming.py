"""Footage with a known truth: the built-in head, freckled, drawn with our own rasteriser."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.spatial.transform import Rotation

from facetensor.core.geometry.camera import Camera
from facetensor.core.geometry.mesh import vertex_normals
from facetensor.core.image.colour import linear_to_srgb
from facetensor.core.render.raster import rasterise
from facetensor.core.render.shading import shade

RATE = 30
CAMERA = Camera.from_focal_mm(384, 384, 50.0)
REST = 14
HOLD = 3


@dataclass
class Script:
    """Each pose in turn is held for HOLD frames, and then the face rests for REST frames."""

    names: tuple
    poses: list

    def frame_of(self, pose):
        return self.poses.index(pose) * HOLD + HOLD // 2

    @property
    def weights(self):
        rows = [[pose.get(name, 0.0) for name in self.names] for pose in self.poses]
        return np.pad(np.repeat(rows, HOLD, axis=0), ((0, REST), (0, 0)))

    @property
    def rotation(self):
        phase = np.pad(np.linspace(0, 2 * np.pi, HOLD * len(self.poses)), (0, REST))
        return Rotation.from_rotvec(np.column_stack([0.1 * np.sin(2 * phase), 0.35 * np.sin(phase), 0 * phase]))


def film(model, script, identity):
    """A picture for each of the script's frames."""
    shapes, frames = model.shapes(identity), zip(script.weights[: 1 - REST], script.rotation, strict=False)
    pictures = [photograph(model, shapes, weights, turn, CAMERA) for weights, turn in frames]
    return pictures + pictures[-1:] * (REST - 1)


@cache
def _freckles():
    freckles = gaussian_filter(np.random.default_rng(0).normal(size=(64, 64, 64)), 1.0, mode="wrap")
    return freckles / freckles.std()


def photograph(model, shapes, weights, turn, camera):
    triangles = model.topology.triangles_of(*set(model.topology.part_names) - {"lashes"})
    vertices = turn.apply(shapes[0] + np.tensordot(weights, shapes[1:], 1)) + np.array([0, 0, -0.55])
    raster = rasterise(vertices, triangles, Camera(2 * camera.width, 2 * camera.height, 2 * camera.focal_px))
    lit = linear_to_srgb(shade(vertex_normals(vertices, triangles), model.topology.colours))
    values = raster.interpolate(np.column_stack([lit, shapes[0] / 0.001])[triangles])
    tint = 1 + 0.03 * map_coordinates(_freckles(), values[:, 3:].T % 63, order=1)
    picture = raster.image((255 * values[:, :3] * tint[:, None]).clip(0, 255).astype(np.uint8), 90)
    return cv2.resize(picture, (camera.width, camera.height), interpolation=cv2.INTER_AREA)
