"""Refusing a head that is far too dense for generated keys, before the long search for its face."""

import numpy as np

from ...core.errors import InputError
from ...core.geometry.units import MM
from ...core.tracking.on_mesh.locate import locate_face
from ...core.transfer.anatomy import HEAD_BOX_MM
from ...core.transfer.openings import in_box
from ...core.transfer.shapes import MOST_VERTICES
from .face import likely_axes
from .members import Character
from .rest import at_rest, shown_meshes
from .textured_mesh import read_textured_mesh

_SURE_RATIO = 1.5  # times the limit; nearer to it, only the exact count decides. A round guess
_COARSE_VERTICES = 50_000  # about 2 mm apart on a head and 6 mm on a body


def refuse_dense_head(character: Character) -> None:
    """Count the head's vertices round the face of a coarse copy. If that shows no face, nothing is refused."""
    most = _SURE_RATIO * MOST_VERTICES
    if sum(len(mesh.data.vertices) for mesh in character.meshes) <= most:
        return
    with at_rest(character):
        if not (meshes := shown_meshes(character)):
            return
        merged, axes = read_textured_mesh(meshes), likely_axes(character)
    if face := locate_face(merged.coarsened(_COARSE_VERTICES), axes):
        in_head = in_box(face.to_head.points(merged.vertices) / MM, HEAD_BOX_MM)
        if (count := np.count_nonzero(np.bincount(merged.places[in_head]))) > most:
            cause = f"its head has about {round(count, -3):,} vertices; keys are made for at most {MOST_VERTICES:,}"
            raise InputError(character.name, cause)
