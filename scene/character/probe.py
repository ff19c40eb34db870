"""Trying out a control, to see how Blender moves the landmarks with it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.geometry.mesh import SurfacePoints
from ...core.retarget.cartoon import cartoon_recipes, smile_shares
from ...core.retarget.lids import eyeball_triangles, eyes_showing
from ...core.retarget.teeth import lower_teeth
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
        self._used, corners = np.unique(np.vstack([face.ties.vertices, face.outer.vertices]), return_inverse=True)
        self._ties = SurfacePoints(corners.reshape(-1, 3), np.vstack([face.ties.weights, face.outer.weights]))
        self.face = face

    def effect(self, control: Control, weight: float = 1.0, worn: bool = True) -> Array:
        """(478, 3) offsets in the head's frame at weight 1. If the skin stays still, those of what is `worn` on it."""
        skin, outer = np.split(self._ties.sample(self._offsets(control, self._used, weight)), 2)
        if worn and np.linalg.norm(skin[: lm.SKIN_COUNT]) < _WORN_ONLY_SHARE * np.linalg.norm(outer[: lm.SKIN_COUNT]):
            skin[: lm.SKIN_COUNT] = outer[: lm.SKIN_COUNT]
        return skin

    def teeth(self, control: Control) -> Array:
        """(n, 3) the offsets of the lower teeth, if any are found."""
        return self._offsets(control, self._teeth) if len(self._teeth) else np.zeros((0, 3))

    def sketch(self, controls: Sequence[Control]) -> Array:
        """(K, 52) what these controls look like, by all the vertices of the face's front."""
        return cartoon_recipes(self.face.points, *self._front(controls))

    def smiles(self, controls: Sequence[Control]) -> Array:
        """(K,) their `smile_shares`."""
        return smile_shares(self.face.points, *self._front(controls))

    def lid_travel(self, control: Control) -> Array:
        """(2,) the farthest that any vertex about the left eye and the right moves up or down, in that eye's widths."""
        (vertices, (offsets,)), rings = self._front([control]), self.face.points[np.array(lm.EYE_RINGS), :2]
        widths = np.maximum(np.ptp(rings[..., 0], axis=1), 1e-6)
        near = np.linalg.norm(vertices[:, :2] - rings.mean(axis=1)[:, None], axis=2) < widths[:, None]
        return (np.abs(offsets[:, 1]) * near).max(axis=1, initial=0) / widths

    def eyes_showing(self, control: Control) -> Array:
        """(2,) the share of the left eyeball and the right that stays in sight."""
        with tried(control):
            posed = np.concatenate([world_vertices(mesh) for mesh in self._found.meshes])
        return eyes_showing(self._found.merged, self.face, self.eyeballs, posed)

    def offsets_at(self, control: Control, points: SurfacePoints) -> Array:
        """(n, 3) of any points of the merged mesh, in the head's frame."""
        used, corners = np.unique(points.vertices, return_inverse=True)
        return SurfacePoints(corners.reshape(-1, 3), points.weights).sample(self._offsets(control, used))

    @cached_property
    def eyeballs(self) -> Array:
        """(2, N) their triangles."""
        return eyeball_triangles(self._found.merged, self.face)

    @cached_property
    def _teeth(self) -> Array:
        return lower_teeth(self._found.merged, self.face)

    def _front(self, controls: Sequence[Control]) -> tuple[Array, Array]:
        """The vertices (V, 3) of the face's front, and their offsets (K, V, 3)."""
        rest = self.face.to_head.points(self._found.merged.vertices)
        front = np.flatnonzero((np.abs(rest[:, :2]) < _FACE_REACH_M).all(axis=1) & (rest[:, 2] > _FACE_FROM_M))
        front = front[:: len(front) // _MOST_VERTICES + 1]
        return rest[front], np.array([self._offsets(control, front) for control in controls])

    def _offsets(self, control: Control, vertices: Array, weight: float = 1.0) -> Array:
        """(n, 3) in the head's frame at weight 1, of rising vertices of the merged mesh."""
        found = self._found
        owners, numbers = found.owners(vertices)
        with tried(control, weight):
            moved = [world_vertices(found.meshes[owner], numbers[owners == owner]) for owner in np.unique(owners)]
        offsets = self.face.to_head.vectors(np.concatenate(moved) - found.merged.vertices[vertices]) / weight
        return np.nan_to_num(offsets, posinf=0, neginf=0)
