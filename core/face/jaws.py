"""Where a model's teeth are."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.surface import Surface
from ..geometry.units import MM
from ..tensor.model import FaceModel

_MOVING_M = 5 * MM  # at jawOpen 1 the lower teeth move further, and the upper ones do not
_INCISORS_M, _EDGE_M = 8 * MM, 0.5 * MM  # from the midline; from the very tip. Round guesses
_FRONT_TEETH = 2  # on each side, whose clefts a front view shows well


@dataclass(frozen=True, eq=False)
class Jaws:
    """All are indices of vertices. upper, lower: each row with its gum. upper_edge, lower_edge: the incisors' tips.

    clefts: where the upper front teeth meet. There are none if the row is one piece.
    """

    upper: Array
    lower: Array
    upper_edge: Array
    lower_edge: Array
    clefts: Array

    @classmethod
    def of(cls, model: FaceModel, shapes: Array) -> "Jaws | None":
        """For a rig (1 + E, V, 3). None unless it has two rows of teeth, which jawOpen parts."""
        if "jawOpen" not in model.expression_names:
            return None
        topology, (x, y, _) = model.topology, shapes[0].T
        moves = np.linalg.norm(shapes[1 + model.expression_names.index("jawOpen")], axis=1) > _MOVING_M
        both, teeth = np.unique(topology.triangles_of("teeth", "gums")), np.unique(topology.triangles_of("teeth"))
        if not len(teeth):
            return None
        aside = np.abs(x - x[teeth].mean())
        incisors = teeth[aside[teeth] < _INCISORS_M]
        upper, lower = incisors[~moves[incisors]], incisors[moves[incisors]]
        if not (len(upper) and len(lower)):
            return None
        edges = upper[y[upper] < y[upper].min() + _EDGE_M], lower[y[lower] > y[lower].max() - _EDGE_M]
        pieces, row = Surface(shapes[0], topology.triangles_of("teeth")).pieces, teeth[~moves[teeth]]
        crowns = [row[pieces[row] == piece] for piece in np.unique(pieces[row])]
        crowns.sort(key=lambda crown: aside[crown].mean())
        front = crowns[: 2 * _FRONT_TEETH] if len(crowns) > 2 * _FRONT_TEETH else []
        clefts = [crown[aside[crown].argmax()] for crown in front]
        clefts += [crown[aside[crown].argmin()] for crown in front[:1]]
        return cls(both[~moves[both]], both[moves[both]], *edges, np.array(clefts, int))
