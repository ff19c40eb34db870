"""A take's landmarks as a rig in its camera, for overlays and for solving again."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from . import arkit, skin_mesh
from . import landmarks as lm
from .gaze import gaze_from_weights
from .motion import Motion
from .rig import BlendshapeRig
from .take import Take

_PUPIL_ABOVE_LIDS = np.array([0, 0.018, 0.005])
_EYE_RADIUS = 0.198
"""Both are shares of the distance between the eyes, as measured on the built-in heads."""
_IN_SIGHT_COSINE = 0.1  # 84 degrees off the lens


@dataclass(frozen=True, eq=False)
class TakeLandmarks:
    """The 478 landmarks of a take. The rig's shapes are its channels, then its detail."""

    take: Take

    @cached_property
    def rig(self) -> BlendshapeRig:
        """A take keeps no irises, so each is one point that the gaze channels move about the middle of the lids."""
        skin, names = self.take.skin, self.take.names
        middles = skin.rest[np.array(lm.EYE_RINGS)].mean(axis=1)
        apart = np.linalg.norm(middles[0] - middles[1])
        turns = gaze_from_weights(np.eye(len(names)), names) / arkit.FULL_GAZE
        moves = np.pad(turns, ((0, len(skin.detail_shapes)), (0, 0), (0, 1))) * np.sin(arkit.FULL_GAZE)
        eye = np.isin(np.arange(lm.SKIN_COUNT, lm.COUNT), lm.RIGHT_IRIS).astype(int)
        shapes = np.concatenate([skin.shapes, skin.detail_shapes])
        return BlendshapeRig(
            np.concatenate([skin.rest, (middles + apart * _PUPIL_ABOVE_LIDS)[eye]]),
            np.concatenate([shapes, moves[:, eye] * apart * _EYE_RADIUS], axis=1),
        )

    @cached_property
    def triangles(self) -> Array:
        return skin_mesh.skin_triangles(self.rig)

    @cached_property
    def edges(self) -> Array:
        return skin_mesh.skin_edges(self.triangles)

    @cached_property
    def normals(self) -> Array:
        return skin_mesh.skin_normals(self.rig, self.triangles)

    def motion(self, frames: Array | list[int]) -> Motion:
        take = self.take
        weights = np.column_stack([take.weights[frames], take.skin.detail[frames]])
        return Motion(Rotation.from_quat(take.rotation[frames]).as_matrix(), take.translation[frames], weights)

    def pixels(self, motion: Motion) -> Array:
        """(B, 478, 2) where the landmarks are in the picture."""
        return self.take.camera.project(self.rig.placed(motion))

    def in_sight(self, motion: Motion) -> Array:
        """(B, 478) true for the points of the skin that face the lens, and for the pupils."""
        seen = skin_mesh.facing(self.normals, motion) > _IN_SIGHT_COSINE
        seen[:, lm.SKIN_COUNT :] &= np.isin(np.arange(lm.SKIN_COUNT, lm.COUNT), skin_mesh.PUPILS)
        return seen
