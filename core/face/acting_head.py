"""A model's head as it is shown: with its combination shapes and its wrinkles."""

import numpy as np

from ..arrays import Array
from ..geometry.mesh import SKIN
from ..render.grooves import Grooves
from ..render.shading import head_mesh
from ..tensor.model import FaceModel
from .rig import blended


class ActingHead:
    """One person's rig (1 + E, V, 3) in a model. Any thread may pose it."""

    def __init__(self, model: FaceModel, shapes: Array) -> None:
        self._model, self._shapes = model, shapes.astype(np.float32)
        self._on_skin = np.isin(np.arange(model.vertex_count), model.topology.triangles_of(SKIN))
        self.mesh = head_mesh(model.topology, self._shapes[0])

    def fitted(self, weights: Array) -> Array:
        """The vertices (V, 3) as a fit has them, with no combination shapes."""
        return blended(self._shapes, weights.astype(np.float32))

    def posed(self, weights: Array) -> tuple[Array, tuple[Grooves, ...]]:
        """The vertices (V, 3) and the grooves at weights (E,)."""
        named = dict(zip(self._model.expression_names, weights.tolist(), strict=True))
        face = self.fitted(weights) + self._model.combined(weights)
        wrinkles = self._model.topology.wrinkles
        return face, (Grooves(wrinkles.pictures, wrinkles.strengths(named), self._on_skin),) if wrinkles else ()
