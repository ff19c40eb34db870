"""Finding the 478 landmarks on a scan by showing the network pictures of it."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.landmark_groups import INNER
from ..geometry.similarity import Similarity, fit_placement
from ..geometry.textured_mesh import TexturedMesh, affine, transformed
from ..render.picture import before_lens, lens, look, picture, visible_part
from ..tracking.figure.locate import CLOSE_UP, glances
from ..tracking.landmarker import Landmarker

_SIZE = 384
_TURNS = (0, -18, 18)
_UNLIKE = 0.009
"""If half of the landmarks are this many metres from the average face's, they are no face's."""
_FEWEST = 150


def find_landmarks(figure: TexturedMesh) -> Array | None:
    """(478, 3) in the figure's own frame, NaN where the scan has a hole; None if no face is seen."""
    landmarker = Landmarker()
    for matrix in glances(figure, np.eye(3), landmarker) if len(figure.triangles) else ():
        rough = _seen(figure, matrix, 0, landmarker)
        if rough is None:
            continue
        placement = head_placement(rough)
        upright = affine(placement.scale * placement.rotation, placement.inverse().shift)
        views = [_seen(figure, upright, turn, landmarker) for turn in _TURNS]
        if views[0] is not None and _is_face(points := _agreed(views[0], [each for each in views if each is not None])):
            return points
    return None


def head_placement(points: Array) -> Similarity:
    """From the frame of some landmarks (478, 3), of which some are NaN or astray, to the head's."""
    known = np.isfinite(points).all(axis=1)
    source, average = points[known], average_face()[0, known]
    trust = np.where(np.isin(np.flatnonzero(known), lm.OUTLINE), 0.2, 1.0)
    placement = fit_placement(source, average, trust)
    for _ in range(6):
        misses = np.linalg.norm(placement.points(source) - average, axis=1)
        placement = fit_placement(source, average, trust / (1 + (misses / (2 * np.median(misses) + 1e-4)) ** 4))
    return placement


def _is_face(points: Array) -> bool:
    misses = np.linalg.norm(head_placement(points).points(points) - average_face()[0], axis=1)
    return bool(np.nanmedian(misses[INNER]) < _UNLIKE)


def _seen(figure: TexturedMesh, matrix: Array, degrees: float, landmarker: Landmarker) -> Array | None:
    """The landmarks of one portrait, each on the surface that its pixel shows."""
    view = affine(Rotation.from_euler("y", degrees, degrees=True).as_matrix(), np.zeros(3)) @ CLOSE_UP @ matrix
    shown = visible_part(figure.moved(view))
    raster = look(shown, _SIZE)
    faces = landmarker.find(picture(shown, raster), depth=0)
    if not faces:
        return None
    pixels = max(faces, key=lambda face: face.crop.side).points[:, :2]
    columns, rows = np.clip(pixels, 0, _SIZE - 1).astype(int).T
    depth = raster.image(raster.depth.astype(float), np.nan)[rows, columns]
    if np.isfinite(depth).sum() < _FEWEST:
        return None
    return transformed(lens(_SIZE).rays(pixels) * depth[:, None] - before_lens(np.zeros(3)), np.linalg.inv(view))


def _agreed(front: Array, views: list[Array]) -> Array:
    """The mean of the views that agree with the front view. The outline slides, so only that view has it."""
    size = np.nanstd(front, axis=0).max()
    stack = np.array(views)
    agrees = np.linalg.norm(stack - front, axis=2) < 0.1 * size
    agrees[1:, list(lm.OUTLINE)] = False
    with np.errstate(invalid="ignore"):
        return np.where(agrees[..., None], stack, 0).sum(axis=0) / agrees.sum(axis=0)[:, None]
