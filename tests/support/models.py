"""A face model and a tracker of random numbers, small enough to fuzz."""

import numpy as np

from facetensor.core.face.landmarks import COUNT
from facetensor.core.geometry.mesh import SurfacePoints, Topology
from facetensor.core.tensor.model import FaceModel
from facetensor.core.tracking.patches.patch_model import SIDES
from facetensor.core.tracking.patches.shape_model import ShapeModel
from facetensor.core.tracking.patches.tracker import LOOK_WIDTH, PatchTracker

VERTICES = 7


def tiny_model(seed=0, identities=3, names=("jawOpen", "eyeBlinkLeft")):
    """The model, of a quad and two triangles, and its whole tensor (1 + I, 1 + E, V, 3)."""
    random = np.random.default_rng(seed)
    tensor = random.normal(0, 0.005, (1 + identities, 1 + len(names), VERTICES, 3)).astype(np.float32)
    moves = random.random(tensor.shape[1:3]) < 0.6
    moves[0] = True
    tensor[:, ~moves] = 0
    topology = Topology(
        corners=np.array([0, 1, 2, 3, 4, 5, 6, 3, 2, 4]),
        sizes=np.array([4, 3, 3]),
        uv=random.random((10, 2)).astype(np.float32),
        parts=np.array([0, 1, 0]),
        part_names=("skin", "left eye"),
        colours=random.random((VERTICES, 3)).astype(np.float32),
    )
    landmarks = SurfacePoints(random.integers(0, VERTICES, (COUNT, 3)), np.tile([0.5, 0.25, 0.25], (COUNT, 1)))
    return FaceModel("Tiny", "Nobody's", names, tensor[:, moves], np.flatnonzero(moves), topology, landmarks), tensor


def tiny_tracker(seed=0):
    """Eight points on a ring, with patches of noise."""
    random = np.random.default_rng(seed)
    mean = np.round(50 * np.exp(1j * np.arange(8) * np.pi / 4))
    shape = ShapeModel(mean, random.integers(-3, 4, (2, 8)) + 1j * random.integers(-3, 4, (2, 8)))
    patches = tuple(random.integers(-8, 9, (8, side**2)).astype(np.float32) / 64 for side in SIDES)
    return PatchTracker(shape, patches, np.eye(LOOK_WIDTH, dtype=np.float32), np.arange(8), 0.5)
