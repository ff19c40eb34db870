"""The model's head, wrapped onto the character, with its shapes."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.arkit import NAMES
from ..face.rig import BlendshapeRig
from ..geometry.deformation_transfer import DeformationTransfer
from ..geometry.mesh import SKIN
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from ..registration.wrap import Marks, wrap
from ..tensor.model import FaceModel
from .anatomy import Anatomy
from .openings import along, rows_of

_EDGE_WEIGHT, _SKIN_WEIGHT, _OUTLINE_WEIGHT = 12.0, 0.4, 0.1  # of the landmarks in the wrap
_MOVING_MM = (0, 0.4)  # what a shape leaves still on the model stays still


@dataclass(frozen=True, eq=False)
class Donor:
    """surface: the whole wrapped head. lined: the triangles of its skin and of the linings of mouth and lids.

    offsets: (52, V, 3) its shapes. fitted: the rig of the model's nearest face, before the finish.
    """

    model: FaceModel
    surface: Surface
    lined: Array
    offsets: Array
    fitted: BlendshapeRig

    def vertices_of(self, *parts: str) -> Array:
        return np.unique(self.model.topology.triangles_of(*parts))


def make_donor(model: FaceModel, anatomy: Anatomy) -> Donor:
    wrapped = wrap(model, anatomy.skin, landmark_marks(model, anatomy))
    rig, onto = model.shapes(wrapped.identity), wrapped.similarity
    fitted = BlendshapeRig(onto.points(rig[0]), onto.vectors(rig[[1 + model.expression_names.index(n) for n in NAMES]]))
    surface = Surface(onto.points(wrapped.vertices), model.topology.triangles)
    part, used = surface.part(lined := model.topology.triangles_of(SKIN, "mouth", "sockets"))
    source, offsets = fitted[used], fitted.shapes.copy()
    moving = ramp(np.linalg.norm(source.shapes, axis=-1, keepdims=True), *_MOVING_MM)
    offsets[:, used] = DeformationTransfer(source.rest, part.triangles, source.shapes).onto(part.vertices) * moving
    return Donor(model, surface, lined, offsets, fitted)


def landmark_marks(model: FaceModel, anatomy: Anatomy) -> Marks:
    """The landmarks on the skin, with those of lids and lips moved onto the true edges and weighted the most."""
    places = anatomy.skin.nearest(anatomy.landmarks[: lm.SKIN_COUNT]).sample(anatomy.skin.vertices)
    weights = np.where(np.isin(np.arange(lm.SKIN_COUNT), lm.OUTLINE), _OUTLINE_WEIGHT, _SKIN_WEIGHT)
    own = model.landmarks.sample(model.synthesise())[:, 0]
    for opening in anatomy.openings:
        for row, edge in zip(rows_of(opening.ring), opening.edges, strict=True):
            places[row] = along(edge, np.interp(own[row], own[row][[0, -1]], edge[[0, -1], 0]))
            places[row[[0, -1]]], weights[row] = opening.edges.mean(axis=0)[[0, -1]], _EDGE_WEIGHT
    return Marks(model.landmarks[: lm.SKIN_COUNT], places, weights)
