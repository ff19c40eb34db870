"""The model's head, wrapped onto the character, with its shapes."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import landmarks as names
from ..face.arkit import NAMES
from ..geometry.deformation_transfer import DeformationTransfer
from ..geometry.mesh import SKIN
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from ..registration.wrap import Marks, wrap
from ..tensor.model import FaceModel
from .openings import Opening, Rows, along

_EDGE_TRUST = 12.0
_OUTLINE_TRUST = 0.1
_TRUST = 0.4


@dataclass(frozen=True, eq=False)
class Donor:
    """surface: the whole wrapped head. lined: the triangles of its skin and of the linings of mouth and lids.

    offsets: (52, V, 3) its shapes. fitted: (1 + 52, V, 3) the rig of the model's nearest face, before the finish.
    """

    model: FaceModel
    surface: Surface
    lined: Array
    offsets: Array
    fitted: Array

    def vertices_of(self, *parts: str) -> Array:
        return np.unique(self.model.topology.triangles_of(*parts))


def make_donor(model: FaceModel, skin: Surface, landmarks: Array, openings: list[tuple[Rows, Opening]]) -> Donor:
    wrapped = wrap(model, skin, landmark_marks(model, skin, landmarks, openings))
    rig = model.shapes(wrapped.identity)[[0, *(1 + model.expression_names.index(name) for name in NAMES)]]
    fitted = wrapped.placement.vectors(rig)
    fitted[0] += wrapped.placement.shift
    surface = Surface(wrapped.placement.points(wrapped.vertices), model.topology.triangles)
    lined = model.topology.triangles_of(SKIN, "mouth", "sockets")
    part, used = surface.part(lined)
    source, offsets = fitted[1:, used], fitted[1:].copy()
    moving = ramp(np.linalg.norm(source, axis=-1, keepdims=True), 0, 0.4)
    offsets[:, used] = DeformationTransfer(fitted[0, used], part.triangles, source).onto(part.vertices) * moving
    return Donor(model, surface, lined, offsets, fitted)


def landmark_marks(model: FaceModel, skin: Surface, landmarks: Array, openings: list[tuple[Rows, Opening]]) -> Marks:
    """The landmarks on the skin, with those of lids and lips moved onto the true edges and trusted the most."""
    count = names.SKIN_COUNT
    places, trust = skin.nearest(landmarks[:count]).sample(skin.vertices), np.full(count, _TRUST)
    trust[list(names.OUTLINE)] = _OUTLINE_TRUST
    own = model.landmarks.sample(model.synthesise())[:, 0]
    for rows, opening in openings:
        edges = opening.edges(skin.vertices)
        for row, edge in zip((rows.upper, rows.lower), edges, strict=True):
            x = np.interp(own[row], own[row][[0, -1]], edge[[0, -1], 0])
            places[row], trust[row] = along(edge, x), _EDGE_TRUST
        places[[rows.upper[0], rows.upper[-1]]] = np.mean(edges, axis=0)[[0, -1]]
    return Marks(model.landmarks[:count], places, trust)
