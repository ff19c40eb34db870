"""The table of where the 478 landmarks lie on the built-in head."""

from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.face.landmarks import LEFT_IRIS, RIGHT_IRIS
from ...core.geometry.mesh import SurfacePoints
from .eyes import IRIS_RIM, SEGMENTS
from .head import Head

TABLE = Path(__file__).with_name("landmarks.csv")
"""One row for each landmark on the skin: three vertices, by MakeHuman's numbers, and their weights."""


def read_landmarks(head: Head) -> SurfacePoints:
    rows = np.loadtxt(TABLE, delimiter=",", skiprows=1)
    vertices = np.searchsorted(head.cage.ids, rows[:, :3].astype(int))
    weights = rows[:, 3:] / rows[:, 3:].sum(axis=1, keepdims=True)
    irises = len(RIGHT_IRIS + LEFT_IRIS)
    return SurfacePoints(np.vstack([vertices, _iris_vertices(head)]), np.vstack([weights, np.full((irises, 3), 1 / 3)]))


def write_landmarks(head: Head, points: SurfacePoints) -> None:
    rows = np.hstack([head.cage.ids[points.vertices], points.weights])
    np.savetxt(TABLE, rows, ["%d"] * 3 + ["%.4f"] * 3, ",", header="a,b,c,weight_a,weight_b,weight_c", comments="")


def _iris_vertices(head: Head) -> Array:
    """The right iris, then the left. A centre lies in the plane of its rim, where the network sees it."""
    quarters = np.arange(4)[:, None].repeat(3, axis=1) * SEGMENTS // 4
    left = np.vstack([np.arange(3) * SEGMENTS // 3, quarters])
    right = np.vstack([left[0, ::-1], quarters[[2, 1, 0, 3]]])
    return IRIS_RIM + np.vstack([head.eyeballs[1] + right, head.eyeballs[0] + left])
