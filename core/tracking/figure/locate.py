"""Finding the face on a figure of any size that faces any way, by showing the network pictures of it."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...face import landmarks as lm
from ...face.average import average_face
from ...face.landmark_groups import INNER
from ...geometry.mesh import unit
from ...geometry.textured_mesh import TexturedMesh, affine, transformed
from ...render.picture import before_lens, lens, look, picture, visible_part
from ..landmarker import Landmarker
from .face import Face, best_turn, laid_on
from .parts import SIZE, bared
from .projection import cast_landmarks

CLICKS = ("right eye", "left eye", "right corner of the mouth", "left corner of the mouth")
"""What the user clicks where no face is seen. Left is the character's own left."""

_CLICKED = (lm.RIGHT_EYE_CORNERS, lm.LEFT_EYE_CORNERS, lm.OUTER_LIP_CORNERS[:1], lm.OUTER_LIP_CORNERS[1:])
CLOSE_UP = affine(np.eye(3) / 0.26, np.array([0, 0.0, 0.08]))
"""From the head's frame to the view of a portrait."""
_GLANCE_SIZE, _PORTRAIT_SIZE = 192, 320
_SQUARE = np.radians(20)
"""A face that is turned less than this from the figure's own axes looks along them."""
_MISFIT = 0.3
_RIGHT_ANGLES = Rotation.create_group("O").as_matrix().round()
_SIDES = Rotation.from_euler("yx", [(0, 0), (180, 0), (0, -90), (0, 90), (90, 0), (-90, 0)], degrees=True).as_matrix()


def locate_face(figure: TexturedMesh, axes: Array, suspects: Sequence[Array] = ()) -> Face | None:
    """The face, or None if none is seen.

    axes: (3, 3) the rotation that most likely turns the figure Y up and facing +Z.
    suspects: sets of vertices that are likely to be the head.
    """
    landmarker = Landmarker()
    portraits = (_portrait(figure, matrix, axes, landmarker) for matrix in glances(figure, axes, landmarker, suspects))
    return next(filter(None, portraits), None)


def glances(
    figure: TexturedMesh, axes: Array, landmarker: Landmarker, suspects: Sequence[Array] = ()
) -> Iterator[Array]:
    """Rough matrices into the head's frame of all that looks like a face, the likeliest first."""
    for view in _views(figure, axes, suspects):
        yield from _glance(figure, view, axes, landmarker)


def face_from_clicks(figure: TexturedMesh, axes: Array, clicks: Array) -> Face | None:
    """The average face, stretched to the `CLICKS` (4, 3) and cast on the figure. None if they span no face."""
    average = average_face()[0]
    wanted = np.array([average[list(group)].mean(axis=0) for group in _CLICKED])
    across, up = clicks[1] - clicks[0], clicks[:2].mean(axis=0) - clicks[2:].mean(axis=0)
    if np.linalg.norm(np.cross(unit(across), unit(up))) < 0.5 or (clicks[3] - clicks[2]) @ across <= 0:
        return None
    matrix = laid_on(clicks, wanted, _squared(best_turn(clicks, wanted), axes, 1.5 * _SQUARE))
    shifts = (transformed(clicks, matrix) - wanted)[:, :2]
    points = average.copy()
    points[:, :2] += RBFInterpolator(wanted[:, :2], shifts, kernel="linear", degree=0)(average[:, :2])
    pixels = lens(SIZE).project(before_lens(transformed(points, CLOSE_UP)))
    cast = cast_landmarks(visible_part(figure.moved(CLOSE_UP @ matrix)), pixels)
    return cast and Face(matrix, cast[0], transformed(cast[0].sample(figure.vertices), matrix), *cast[1:], clicked=True)


def _views(figure: TexturedMesh, axes: Array, suspects: Sequence[Array]) -> Iterator[Array]:
    """Matrices into views that may show the face, the likeliest first."""
    whole = figure.vertices[np.unique(figure.triangles)]
    for turn in _SIDES @ axes:
        turned = whole @ turn.T
        height = turned[:, 1]
        top = turned[height >= height.max() - np.ptp(height) / 6]
        for subject in (*(figure.vertices[chosen] @ turn.T for chosen in suspects if len(chosen)), turned, top):
            low, high = subject.min(axis=0), subject.max(axis=0)
            if (span := 1.2 * (high - low).max()) > 0:
                yield affine(turn / span, (low + high) / 2 @ turn)


def _glance(figure: TexturedMesh, view: Array, axes: Array, landmarker: Landmarker) -> Iterator[Array]:
    """Rough matrices into the head's frame, from a small picture held each way up."""
    seen = visible_part(figure.moved(view))
    raster = look(seen, _GLANCE_SIZE)
    image, depth = picture(seen, raster), raster.image(raster.depth, np.nan)
    for quarters in range(4):
        for face in landmarker.find(np.ascontiguousarray(np.rot90(image, quarters)), depth=0):
            back = affine(Rotation.from_euler("z", -90 * quarters, degrees=True).as_matrix(), np.zeros(3))
            points = _lifted(face.points, np.rot90(depth, quarters))
            if points is not None:
                yield _head_frame(transformed(points, np.linalg.inv(view) @ back), axes)


def _portrait(figure: TexturedMesh, matrix: Array, axes: Array, landmarker: Landmarker) -> Face | None:
    """Look at a suspected face from the front until it stays put, and cast its landmarks."""
    for _ in range(2):
        view = CLOSE_UP @ matrix
        seen = visible_part(figure.moved(view))
        if (sight := _sight(seen, landmarker)) is None:
            return None
        found, matrix = sight[0], _head_frame(transformed(sight[1], np.linalg.inv(view)), axes)
    if (sight := _sight(bared(seen, found), landmarker)) is not None:
        found = sight[0]
    if (cast := cast_landmarks(seen, found)) is None:
        return None
    points = cast[0].sample(figure.vertices)
    matrix = _head_frame(points, axes)
    face = Face(matrix, cast[0], transformed(points, matrix), *cast[1:])
    return face if face.misfit < _MISFIT else None


def _sight(seen: TexturedMesh, landmarker: Landmarker) -> tuple[Array, Array] | None:
    """The landmarks of a portrait: in a picture of `SIZE` (478, 2), and in the view's frame (478, 3)."""
    raster = look(seen, _PORTRAIT_SIZE)
    faces = landmarker.find(picture(seen, raster), depth=0)
    if not faces:
        return None
    found = max(faces, key=lambda face: face.crop.side).points
    points = _lifted(found, raster.image(raster.depth, np.nan))
    return None if points is None else (found[:, :2] * SIZE / _PORTRAIT_SIZE, points)


def _lifted(landmarks: Array, depth: Array) -> Array | None:
    """The network's own points (478, 3) in the view's frame, as deep as the figure. None if they miss it."""
    size = len(depth)
    columns, rows = np.clip(landmarks[:, :2], 0, size - 1).astype(int).T
    relief = landmarks[:, 2] / size
    gaps = depth[rows, columns] - relief
    if np.isnan(gaps).mean() > 0.3:
        return None
    return lens(size).rays(landmarks[:, :2]) * (relief + np.nanmedian(gaps))[:, None] - before_lens(np.zeros(3))


def _head_frame(points: Array, axes: Array) -> Array:
    points, average = points[INNER], average_face()[0, INNER]
    return laid_on(points, average, _squared(best_turn(points, average), axes, _SQUARE))


def _squared(turn: Array, axes: Array, tolerance: float) -> Array:
    options = _RIGHT_ANGLES @ axes
    angles = Rotation.from_matrix(options @ turn.T).magnitude()
    return options[angles.argmin()] if angles.min() < tolerance else turn
