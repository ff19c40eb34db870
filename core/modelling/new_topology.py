"""The head's frame, the parts and the landmarks of a mesh with a topology of its own."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..errors import InputError
from ..face import landmarks as lm
from ..face.model_file import load_model
from ..geometry.mesh import SKIN, SurfacePoints, Topology
from ..geometry.similarity import Similarity
from ..geometry.surface import Surface
from ..geometry.units import MM
from ..geometry.weld import weld
from ..io.meshes.mesh import Mesh
from ..registration.clean import painted
from ..registration.scan import life_size
from ..registration.wrap import wrap
from ..tensor.model import FaceModel
from ..tracking.on_mesh.locate import locate_face
from ..transfer.anatomy import Anatomy, find_anatomy
from ..transfer.donor import landmark_marks
from ..transfer.openings import rows_of
from .parts import colours_of, parts_of, pictures_of

MOST_VERTICES = 300_000
_SEAM_MM = 0.01  # vertices this near are one; a round guess


@dataclass(frozen=True, eq=False)
class Tied:
    """to_head: from the mesh's frame to the head's."""

    to_head: Similarity
    topology: Topology
    landmarks: SurfacePoints


def tie_topology(mesh: Mesh, subject: str) -> Tied:
    """The built-in head is wrapped onto the mesh's neutral face, and hands over its landmarks and its colours."""
    if len(mesh.vertices) > MOST_VERTICES:
        raise InputError(subject, f"has {len(mesh.vertices):,} vertices; a model can have {MOST_VERTICES:,} at most")
    textured = painted(mesh, mesh.vertices, mesh.triangles, mesh.colours, np.arange(len(mesh.triangles)))
    face = locate_face(textured, np.eye(3))
    if face is None:
        raise InputError(subject, "no face was found on it")
    vertices = face.to_head.points(mesh.vertices) / MM
    whole, welded = weld(vertices, mesh.triangles, _SEAM_MM)
    anatomy, builtin = find_anatomy(whole, face.points / MM), load_model()
    marks = landmark_marks(builtin, anatomy)
    wrapped = wrap(builtin, anatomy.skin, marks)
    donor = Surface(wrapped.similarity.points(wrapped.vertices), builtin.topology.triangles)
    names, parts = parts_of(mesh, welded, anatomy, builtin.topology, donor)
    uv = np.zeros((len(mesh.corners), 2)) if mesh.uv is None else np.nan_to_num(mesh.uv)
    bare = Topology(mesh.corners, mesh.sizes, uv, parts, names, vertices)
    colours = colours_of(mesh, bare, builtin.topology, donor, anatomy)
    topology = Topology(mesh.corners, mesh.sizes, uv, parts, names, colours, pictures_of(mesh, bare))
    ties = _ties(builtin, donor, anatomy, Surface(vertices, topology.triangles), topology)
    for opening in anatomy.openings:
        for row, edge in zip(rows_of(opening.ring), (opening.upper, opening.lower), strict=True):
            own = np.unique(welded, return_index=True)[1][anatomy.skin_vertices[edge.vertices]]
            nearest = cdist(marks.places[row], edge.sample(anatomy.skin.vertices)).argmin(axis=1)
            ties.vertices[row], ties.weights[row] = own[nearest], edge.weights[nearest]
    return Tied(life_size(face.to_head, face.ties.sample(mesh.vertices).mean(axis=0))[0], topology, ties)


def _ties(builtin: FaceModel, donor: Surface, anatomy: Anatomy, mesh: Surface, topology: Topology) -> SurfacePoints:
    places = builtin.landmarks.sample(donor.vertices)
    for side, iris in (("Left", list(lm.LEFT_IRIS)), ("Right", list(lm.RIGHT_IRIS))):
        if ball := anatomy.eyeballs.get(side):
            places[iris] += [*ball.centre[:2], ball.surface.vertices[:, 2].max()] - places[iris[0]]
    skin, eyes = topology.triangles_of(SKIN), topology.triangles_of("eyes")
    first = mesh.nearest(places[: lm.SKIN_COUNT], skin)
    irises = mesh.nearest(places[lm.SKIN_COUNT :], eyes if len(eyes) else skin)
    return SurfacePoints(np.vstack([first.vertices, irises.vertices]), np.vstack([first.weights, irises.weights]))
