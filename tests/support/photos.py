"""Photos with a known truth."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from facetensor.core.face.head import View
from facetensor.core.face.motion import Motion
from facetensor.core.geometry.camera import Camera
from facetensor.core.io.images import write_png
from facetensor.tests.support.filming import photograph

CAMERA = Camera.from_focal_mm(512, 512, 60.0)


def write_photos(model, identity, folder, yaws=(0, -30, 30)):
    shapes, files = model.shapes(identity), [folder / f"yaw {yaw}.png" for yaw in yaws]
    for yaw, file in zip(yaws, files, strict=True):
        turn = Rotation.from_euler("y", yaw, degrees=True)
        write_png(photograph(model, shapes, np.zeros(len(shapes) - 1), turn, CAMERA), file)
    return files


def view_of(model, shapes, yaw, weights=None):
    """A view that is known exactly. Its subject is all of the picture, and a profile has no landmarks."""
    turn = Rotation.from_euler("y", yaw, degrees=True)
    weights = np.zeros(len(shapes) - 1) if weights is None else weights
    motion = Motion(turn.as_matrix()[None], np.array([[0, 0, -0.55]]), weights[None])
    view = View(f"yaw {yaw}", photograph(model, shapes, weights, turn, CAMERA), CAMERA, motion)
    return replace(view, points=CAMERA.project(model.landmarks.sample(view.posed(shapes))) if abs(yaw) < 60 else None)
