"""Footage with a known answer that the face network cannot read: a model's skin, covered in blotches."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from facetensor.core.face.point_names import GUIDE
from facetensor.core.face.take_landmarks import TakeLandmarks
from facetensor.core.geometry.camera import Camera
from facetensor.core.geometry.mesh import SKIN
from facetensor.core.render.raster import rasterise
from facetensor.tests.support.takes import seen_vertices, synthetic_take, write_clip

CAMERA = Camera.from_focal_mm(256, 256, 60.0)
CLICKED = np.array([point for point, _ in GUIDE.values()])


def puppet_take(model, count=16, source=""):
    """The head turns and slides throughout. The jaw is shut in the middle frame, and opens towards both ends."""
    take = synthetic_take(model, count, 24.0, CAMERA, source)
    swing = np.linspace(-1, 1, count)[:, None]
    return replace(
        take,
        rotation=Rotation.from_rotvec(swing * [0.05, 0.25, 0.05]).as_quat(),
        translation=swing * [0.01, 0.005, 0] + [0, 0.02, -0.55],
        weights=0.4 * swing**2 * (np.array(take.names) == "jawOpen"),
    )


def puppet_pictures(model, take):
    triangles, random = model.topology.triangles_of(SKIN), np.random.default_rng(0)
    waves, neutral = random.normal(0, 350, (3, 12)), model.synthesise(take.identity)[triangles]
    pictures = []
    for frame in range(len(take)):
        raster = rasterise(seen_vertices(take, model, frame), triangles, take.camera)
        grey = raster.image(np.clip(128 + 25 * np.sin(raster.interpolate(neutral) @ waves).sum(axis=1), 0, 255), 128)
        pictures.append(np.dstack([grey.astype(np.uint8)] * 3))
    return pictures


def filmed_puppet(model, path):
    """The true take, whose source is its footage."""
    take = puppet_take(model, source=path)
    write_clip(path, puppet_pictures(model, take), 24)
    return take


def landmarks_of(take):
    """(T, 478, 2) pixels."""
    face = TakeLandmarks(take)
    return face.pixels(face.motion(np.arange(len(take))))


def jaw_of(take):
    return take.weights_of(("jawOpen",))[:, 0]
