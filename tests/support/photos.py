"""Photos with a known truth."""

import numpy as np
from scipy.spatial.transform import Rotation

from facetensor.core.formats.images import write_png
from facetensor.core.geometry.camera import Camera
from facetensor.tests.support.filming import photograph

CAMERA = Camera.from_focal_mm(512, 512, 60.0)


def write_photos(model, identity, folder, yaws=(0, -30, 30)):
    shapes, files = model.shapes(identity), [folder / f"yaw {yaw}.png" for yaw in yaws]
    for yaw, file in zip(yaws, files, strict=True):
        turn = Rotation.from_euler("y", yaw, degrees=True)
        write_png(photograph(model, shapes, np.zeros(len(shapes) - 1), turn, CAMERA), file)
    return files
