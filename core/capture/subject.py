"""One person in one camera: what stays the same through a clip."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.rig import BlendshapeRig
from ..geometry.camera import Camera
from ..geometry.mesh import SurfacePoints
from ..linalg import weighted_sum
from ..solver.reprojection import Observations, ReprojectionTerm
from ..tensor.model import FaceModel


@lru_cache(1)
def landmark_tensor(model: FaceModel) -> Array:
    """(1 + I, 1 + E, 468, 3) the model at the skin landmarks. The array is shared, so it must not be changed."""
    return model.tensor_at(model.landmarks[: lm.SKIN_COUNT])


@dataclass(frozen=True, eq=False)
class Subject:
    """identity: (I,) weights of the model. paths: where the outline's landmarks slide.

    offsets: (468, 3) how far the network puts each landmark of this face from its place on the mesh.
    Without them every error of the identity would be taken for an expression.
    detail: (K, V, 3) movements of the skin beyond the model's, whose weights follow the channels' in every rig.
    relief: (C, V, 3) changes of the neutral face beyond the model's, whose weights follow the model's in `identity`.
    """

    model: FaceModel
    camera: Camera
    identity: Array
    offsets: Array
    paths: SurfacePoints
    detail: Array | None = None
    relief: Array | None = None

    @cached_property
    def sculpt(self) -> Array:
        """(V, 3) how far the neutral face lies from the model's."""
        if self.relief is None:
            return np.zeros((self.model.vertex_count, 3))
        return weighted_sum(self.identity[self.model.identity_count :].astype(np.float32), self.relief)

    @cached_property
    def shapes(self) -> Array:
        """(1 + E, V, 3) the neutral face and each channel's offsets."""
        shapes = self.model.shapes(self.identity[: self.model.identity_count])
        shapes[0] += self.sculpt
        return shapes

    def with_offsets(self, offsets: Array) -> "Subject":
        return self._keeping(replace(self, offsets=offsets), "shapes", "on_mesh", "outline")

    def with_detail(self, detail: Array) -> "Subject":
        return self._keeping(replace(self, detail=detail), "shapes")

    def _keeping(self, changed: "Subject", *names: str) -> "Subject":
        """Hand on the cached properties that a change leaves as they are."""
        vars(changed).update({name: vars(self)[name] for name in names if name in vars(self)})
        return changed

    def by_identity(self, points: SurfacePoints) -> Array:
        """(P, 3, I + C) how points of the neutral face move with each weight of `identity`."""
        return self._with_relief(self.model.identity_at(points)[1:], points)

    @property
    def landmarks_by_identity(self) -> Array:
        """The same of the skin landmarks."""
        return self._with_relief(landmark_tensor(self.model)[1:, 0], self.model.landmarks[: lm.SKIN_COUNT])

    def _with_relief(self, moves: Array, points: SurfacePoints) -> Array:
        parts = [moves] if self.relief is None else [moves, points.sample(self.relief)]
        return np.concatenate(parts, dtype=float).transpose(1, 2, 0)

    def rig(self, points: SurfacePoints) -> BlendshapeRig:
        return self._rig_of(points.sample)

    def vertex_rig(self, vertices: Array) -> BlendshapeRig:
        return self._rig_of(lambda shapes: shapes[:, vertices])

    def _rig_of(self, part: Callable[[Array], Array]) -> BlendshapeRig:
        shapes = [self.shapes] if self.detail is None else [self.shapes, self.detail]
        return BlendshapeRig.stacked(np.concatenate([part(each) for each in shapes]))

    @cached_property
    def on_mesh(self) -> BlendshapeRig:
        """The 478 landmarks where they are tied."""
        return self.rig(self.model.landmarks)

    @cached_property
    def landmarks(self) -> BlendshapeRig:
        """The skin landmarks where the network sees them."""
        skin = self.on_mesh[: lm.SKIN_COUNT]
        return BlendshapeRig(skin.rest + self.offsets, skin.shapes)

    def landmark_term(self, observations: Observations) -> ReprojectionTerm:
        return ReprojectionTerm("landmarks", self.camera, self.landmarks, observations)

    @cached_property
    def outline(self) -> BlendshapeRig:
        return self.rig(self.paths)
