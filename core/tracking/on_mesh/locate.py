"""The face of a modelled character, with each landmark tied to the right one of its pieces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import RBFInterpolator

from ...arrays import Array
from ...face import landmarks as lm
from ...face.average import average_face
from ...geometry.mesh import unit
from ...geometry.similarity import Similarity, fit_similarity
from ...geometry.textured_mesh import TexturedMesh
from ...render.picture import before_lens, lens, visible_part
from ..landmarker import Landmarker
from .face import MeshFace
from .midline import on_midline
from .parts import RAY_CAST_PX, bared, eye_covers
from .ray_cast import ray_cast_landmarks
from .rims import onto_rims
from .search import CLOSE_UP, detect, fit_square, head_frame, rough_frames

CLICKS = ("right eye", "left eye", "right corner of the mouth", "left corner of the mouth")
"""What the user clicks where no face is seen. Left is the character's own left."""

_CLICKED = (lm.RIGHT_EYE_CORNERS, lm.LEFT_EYE_CORNERS, lm.OUTER_LIP_CORNERS[:1], lm.OUTER_LIP_CORNERS[1:])
_CLOSE_UP_PX, _MOST_MISFIT_SHARE, _CLICKS_SQUARE_DEG = 320, 0.3, 30.0  # round guesses
_LEAST_SINE = 0.5  # of the angle between across and up, for clicks that span a face; a round guess
_LEVEL_COSINE, _UPRIGHT_COSINE = 0.95, 0.35  # clicks that lie so along the character's axes; round guesses


def locate_face(
    mesh: TexturedMesh, axes: Array, suspects: Sequence[Array] = (), neck: Array | None = None
) -> MeshFace | None:
    """The face, or None if none is seen. One with glasses, whose lenses the network takes for eyes, is seen without.

    axes: (3, 3) the rotation that most likely turns the mesh Y up and facing +Z.
    suspects: sets of vertices that are likely to be the head.
    neck: as `on_midline` takes it.
    """
    landmarker, own_axes = Landmarker(), axes

    def first(mesh: TexturedMesh, axes: Array, suspects: Sequence[Array]) -> MeshFace | None:
        frames = rough_frames(mesh, axes, landmarker, suspects)
        seen = filter(None, (_confirmed(mesh, to_head, axes, landmarker) for to_head in frames))
        held = filter(None, (on_midline(face, mesh.vertices, own_axes, neck) for face in seen))
        return next((face for face in held if face.misfit < _MOST_MISFIT_SHARE), None)

    face = first(mesh, axes, suspects)
    if face and not face.eyeballs.all() and (covers := eye_covers(mesh, face)).any():
        return first(mesh.only(~covers), face.to_head.rotation, [face.ties.vertices.ravel()]) or face
    return face


def face_from_clicks(mesh: TexturedMesh, axes: Array, clicks: Array) -> MeshFace | None:
    """The average face, stretched to the `CLICKS` (4, 3) and projected on the mesh. None if they span no face."""
    points = average_face()[0].copy()
    wanted = np.array([points[list(group)].mean(axis=0) for group in _CLICKED])
    across, up = clicks[1] - clicks[0], clicks[:2].mean(axis=0) - clicks[2:].mean(axis=0)
    if np.linalg.norm(np.cross(unit(across), unit(up))) < _LEAST_SINE or (clicks[3] - clicks[2]) @ across <= 0:
        return None
    to_head = fit_square(clicks, wanted, axes, _CLICKS_SQUARE_DEG)
    if unit(across) @ axes[0] > _LEVEL_COSINE and unit(up) @ axes[1] > _UPRIGHT_COSINE:
        flat = clicks - np.outer((clicks - clicks[0]) @ axes[2], axes[2])  # a muzzle's length is no tilt and no size
        to_head = fit_similarity(flat, wanted * [1, 1, 0], rotation=axes).taking(
            clicks.mean(axis=0), wanted.mean(axis=0)
        )
    shifts = (to_head.points(clicks) - wanted)[:, :2]
    points[:, :2] += RBFInterpolator(wanted[:, :2], shifts, kernel="linear", degree=0)(points[:, :2])
    pixels = lens(RAY_CAST_PX).project(before_lens(CLOSE_UP.points(points)))
    shown = visible_part(mesh.moved(CLOSE_UP @ to_head))
    pixels, hollow = onto_rims(shown, pixels, eyes=True)
    hit = ray_cast_landmarks(shown, pixels)
    return hit and MeshFace(to_head, hit[0], to_head.points(hit[0].sample(mesh.vertices)), *hit[1:], True, hollow)


def _confirmed(mesh: TexturedMesh, to_head: Similarity, axes: Array, landmarker: Landmarker) -> MeshFace | None:
    """The face in a rough frame, from close-ups that refine the frame; None if it proves to be no face."""
    for _ in range(2):
        view = CLOSE_UP @ to_head
        shown = visible_part(mesh.moved(view))
        if not (found := detect(shown, _CLOSE_UP_PX, landmarker)) or (points := found.lifted()) is None:
            return None
        pixels, to_head = found.pixels * RAY_CAST_PX / _CLOSE_UP_PX, head_frame(view.inverse().points(points), axes)
    if (found := detect(bared(shown, pixels), _CLOSE_UP_PX, landmarker)) and found.lifted() is not None:
        pixels = found.pixels * RAY_CAST_PX / _CLOSE_UP_PX
    face = _tied(mesh, shown, pixels, axes)
    if face and face.is_cartoon:
        pixels, hollow = onto_rims(shown, pixels, eyes=False)
        if hollow and (gaping := _tied(mesh, shown, pixels, axes)):
            return replace(gaping, hollow_mouth=True)
    return face


def _tied(mesh: TexturedMesh, shown: TexturedMesh, pixels: Array, axes: Array) -> MeshFace | None:
    if (hit := ray_cast_landmarks(shown, pixels)) is None:
        return None
    to_head = head_frame(places := hit[0].sample(mesh.vertices), axes)
    return MeshFace(to_head, hit[0], to_head.points(places), *hit[1:])
