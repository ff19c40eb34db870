"""Looking at a face again without its glasses, whose lenses the network takes for eyes."""

import numpy as np

from ..arrays import Array
from ..face import landmarks as names
from ..geometry.textured_mesh import TexturedMesh, transformed
from ..tracking.figure.face import Face
from ..tracking.figure.locate import locate_face
from .front import FrontView

_STANDS_OFF = 5.0


def unmasked(figure: TexturedMesh, face: Face) -> Face:
    """The face as it is seen with the pieces before its eyes taken away, if there are any."""
    if face.clicked or face.eyeballs.all():
        return face
    pieces = figure.pieces()
    lenses = _lenses(transformed(figure.vertices, face.matrix) * 1000, figure.triangles, pieces, face)
    if not lenses.any():
        return face
    axes = face.matrix[:3, :3] / np.linalg.norm(face.matrix[0, :3])
    return locate_face(figure.only(~lenses), axes, [face.ties.vertices.ravel()]) or face


def _lenses(vertices: Array, triangles: Array, pieces: Array, face: Face) -> Array:
    """(N,) the triangles of each piece that hides much of an eye's surroundings from some way off."""
    piece_of = np.zeros(len(vertices), int)
    piece_of[triangles] = pieces[:, None]
    on_skin = pieces == np.bincount(piece_of[face.ties.vertices[: names.SKIN_COUNT, 0]]).argmax()
    found: list[int] = []
    for ring in names.EYE_RINGS:
        eye = face.points[list(ring)] * 1000
        whole, skin = (FrontView(vertices, each, eye, 8, 0.5) for each in (triangles, triangles[on_skin]))
        before = whole.depth > np.maximum(skin.depth, np.median(skin.depth)) + _STANDS_OFF
        counts = np.bincount(np.rint(whole.image(piece_of, 0)[before]).astype(int))
        found.extend(np.flatnonzero(counts > 0.3 * before.size))
    return np.isin(pieces, found)
