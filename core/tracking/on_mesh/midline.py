"""Holding a face that the network saw against the mesh's own symmetry, and against its skeleton.

On an animal the network may take an eye and the side of a muzzle for a face, or see a face tilted or upside down.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...face import landmarks as lm
from ...geometry.units import MM
from .face import MeshFace
from .search import head_frame

# At a human head's scale; all are round guesses.
_HEAD_REACH_M = 0.15
_MIRRORED_WITHIN_M = 1 * MM
_MIRRORED_SHARE = 0.6  # of the head's vertices, which leaves room for hair and ornaments
_MOST_ASIDE_M = 15 * MM  # a quarter of the way from eye to eye
_SAMPLED_VERTICES = 1000
_ANY_ANGLE_DEG = 180.0
_ALONG_AXIS_COSINE = 0.999
_UPSIDE_DOWN_COSINE = -0.5
_MIRRORED_PAIRS = np.array([
    (lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS),
    (lm.OUTER_LIP_CORNERS[:1] * 2, lm.OUTER_LIP_CORNERS[1:] * 2),
    ((lm.NOSE_TIP,) * 2,) * 2,
]).reshape(3, 4)  # fmt: skip
"""The landmarks whose mean lies on the midline: of the eyes, the mouth and the nose."""


def on_midline(face: MeshFace, vertices: Array, axes: Array, neck: Array | None) -> MeshFace | None:
    """The face, squared to the character's axes if its head is symmetric about them. None if it lies off that plane.

    neck: (3,) a point of the skeleton's own plane of symmetry, which lies across `axes[0]`, if there is a skeleton.
    It counts only against a cartoon, as a human head may be modelled turned.
    """
    if not face.is_cartoon and np.abs(axes @ face.to_head.rotation[0]).max() > _ALONG_AXIS_COSINE:
        return face
    if face.is_cartoon and face.to_head.rotation[1] @ axes[1] < _UPSIDE_DOWN_COSINE:
        return None
    planes = list(_mirror_planes(face, vertices, axes))
    if neck is not None and face.is_cartoon:
        planes = [plane for plane in planes if plane[0] == 0] or [(0, float(neck @ axes[0]))]
    if not planes:
        return face
    places = face.to_head.inverse().points(face.points)
    to_head = head_frame(places, axes, _ANY_ANGLE_DEG)
    middles = places[_MIRRORED_PAIRS].mean(axis=1)
    for axis, offset in planes:
        aside = np.abs(middles @ axes[axis] - offset).max() * to_head.scale
        if abs(to_head.rotation[0] @ axes[axis]) > _ALONG_AXIS_COSINE and aside < _MOST_ASIDE_M:
            return replace(face, to_head=to_head, points=to_head.points(places))
    return None


def _mirror_planes(face: MeshFace, vertices: Array, axes: Array) -> Iterator[tuple[int, float]]:
    """Each axis across which the vertices about the face have mirror images, and where along it the plane lies."""
    reach, within = _HEAD_REACH_M / face.to_head.scale, _MIRRORED_WITHIN_M / face.to_head.scale
    points = vertices @ axes.T
    centre = face.to_head.inverse().points(face.points).mean(axis=0) @ axes.T
    distances = np.linalg.norm(points - centre, axis=1)
    head, around = points[distances < reach], points[distances < 3 * reach]
    if not len(head):
        return
    tree, head = cKDTree(around, balanced_tree=False), head[:: len(head) // _SAMPLED_VERTICES + 1]
    for axis in range(3):
        middles = [(each[:, axis].min() + each[:, axis].max()) / 2 for each in (points, around)]
        for offset in (*middles, np.median(points[:, axis])):
            mirrored = head.copy()
            mirrored[:, axis] = 2 * offset - head[:, axis]
            if np.isfinite(tree.query(mirrored, distance_upper_bound=within)[0]).mean() > _MIRRORED_SHARE:
                yield axis, float(offset)
                break
