"""Trying out a control, to see how Blender moves the landmarks with it."""

import numpy as np

from ...core import landmarks as lm
from ...core.arrays import Array
from ...core.geometry.mesh import SurfacePoints
from .controls import Control, tried
from .face import FoundFace
from .rest import world_vertices

_WORN_ONLY = 0.1


class Probe:
    """For a character at rest. Drivers, masks, mirrors and bones all count, as Blender evaluates them."""

    def __init__(self, found: FoundFace) -> None:
        face = found.face
        used, corners = np.unique(np.vstack([face.ties.vertices, face.outer.vertices]), return_inverse=True)
        self._ties = SurfacePoints(corners.reshape(-1, 3), np.vstack([face.ties.weights, face.outer.weights]))
        owners, numbers = found.owners(used)
        self._meshes = [(found.meshes[owner], numbers[owners == owner]) for owner in np.unique(owners)]
        self._to_head = face.matrix[:3, :3]
        self._rest = self._points()

    def effect(self, control: Control, weight: float = 1.0) -> Array:
        """(478, 3) offsets in the head's frame at weight 1. If the skin stays still, those of what lies on it."""
        with tried(control, weight):
            skin, outer = np.split((self._points() - self._rest) @ self._to_head.T / weight, 2)
        if np.linalg.norm(skin[: lm.SKIN_COUNT]) < _WORN_ONLY * np.linalg.norm(outer[: lm.SKIN_COUNT]):
            skin[: lm.SKIN_COUNT] = outer[: lm.SKIN_COUNT]
        return np.nan_to_num(skin, posinf=0, neginf=0)

    def _points(self) -> Array:
        return self._ties.sample(np.concatenate([world_vertices(mesh, numbers) for mesh, numbers in self._meshes]))
