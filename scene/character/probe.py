"""Trying out a control, to see how Blender moves the landmarks with it."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.geometry.mesh import SurfacePoints
from ...core.retarget.cartoon import cartoon_recipes
from .controls import Control, tried
from .face import FoundFace
from .rest import world_vertices

_WORN_ONLY_SHARE = 0.1  # skin that moves less than this share of what lies on it is still; a round guess
_FACE_REACH_M, _FACE_FROM_M = 0.15, 0.0  # a head's size about its origin, from between the ears forwards
_MOST_VERTICES = 8000  # bounds the time; a round guess


class Probe:
    """For a character at rest. Drivers, masks, mirrors and bones all count, as Blender evaluates them."""

    def __init__(self, found: FoundFace) -> None:
        self._found, face = found, found.face
        used, corners = np.unique(np.vstack([face.ties.vertices, face.outer.vertices]), return_inverse=True)
        self._ties = SurfacePoints(corners.reshape(-1, 3), np.vstack([face.ties.weights, face.outer.weights]))
        owners, numbers = found.owners(used)
        self._meshes = [(found.meshes[owner], numbers[owners == owner]) for owner in np.unique(owners)]
        self._to_head = face.to_head
        self._rest = self._points()

    def effect(self, control: Control, weight: float = 1.0) -> Array:
        """(478, 3) offsets in the head's frame at weight 1. If the skin stays still, those of what lies on it."""
        with tried(control, weight):
            skin, outer = np.split(self._to_head.vectors(self._points() - self._rest) / weight, 2)
        if np.linalg.norm(skin[: lm.SKIN_COUNT]) < _WORN_ONLY_SHARE * np.linalg.norm(outer[: lm.SKIN_COUNT]):
            skin[: lm.SKIN_COUNT] = outer[: lm.SKIN_COUNT]
        return np.nan_to_num(skin, posinf=0, neginf=0)

    def sketch(self, controls: Sequence[Control]) -> Array:
        """(K, 52) what these controls look like, by all the vertices of the face's front."""
        found = self._found
        rest = self._to_head.points(found.merged.vertices)
        front = np.flatnonzero((np.abs(rest[:, :2]) < _FACE_REACH_M).all(axis=1) & (rest[:, 2] > _FACE_FROM_M))
        front = front[:: len(front) // _MOST_VERTICES + 1]
        offsets = []
        for control in controls:
            with tried(control):
                moved = np.concatenate([world_vertices(mesh) for mesh in found.meshes])[front]
            offsets.append(self._to_head.points(moved) - rest[front])
        return cartoon_recipes(found.face.points, rest[front], np.nan_to_num(offsets, posinf=0, neginf=0))

    def _points(self) -> Array:
        return self._ties.sample(np.concatenate([world_vertices(mesh, numbers) for mesh, numbers in self._meshes]))
