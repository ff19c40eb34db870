"""Correspondences between the head's silhouette and the person's outline in a photo."""

import cv2
import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.template import Template
from ...geometry.mesh import SurfacePoints, unit
from ...geometry.units import MM
from ...image.sampling import resample
from ..texture.segmentation import unlike_skin
from ..texture.sight import Sight
from .evidence import Correspondences, points_under

# All are set by eye. The `left_out` benchmark measures the result.
SEARCH_MM, _HAIR_DEPTH_MM, _THROAT_MM, _STEP_PX = 22.0, 6.0, 18.0, 4
_FACE_EDGE_MM, _SKULL_EDGE_MM = 1.2, 5.0  # standard deviations
_LOOSE = 3.0  # their factor for hair and the neck below the throat, which move from photo to photo
_SKULL_SHRINK_MM = 9.0  # an edge deeper inside the skull is a hairline, and so is one from skin to something darker
_NORMAL_BLUR_PX, _GRAZING_COSINE, _COLOUR_BLUR_PX = 2, 0.55, 7
_IMPURE_SHARE, _MOST_CROSSINGS = 0.1, 1.3  # a clean search starts in the person, ends outside, and crosses once


def silhouette(sight: Sight) -> tuple[SurfacePoints, Array, Array]:
    """Points along the head's edge in the crop, their places, and their normals. The cut of the neck is no edge."""
    mask = sight.raster.mask.astype(np.uint8)
    contours = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    places = max(contours, key=len)[::_STEP_PX, 0] if contours else np.zeros((0, 2), int)
    soft = cv2.GaussianBlur(mask.astype(np.float32), (0, 0), _NORMAL_BLUR_PX)
    outwards = -unit(np.stack([slope[places[:, 1], places[:, 0]] for slope in np.gradient(soft)[::-1]], axis=1))
    points = points_under(sight, places)
    grazing = np.abs(points.sample(sight.certainty[:, None])[:, 0]) < _GRAZING_COSINE
    kept = grazing & ((unit(points.sample(sight.normals)[:, :2] * [1, -1]) * outwards).sum(axis=1) > 0.5)
    return points[kept], places[kept], outwards[kept]


def outline_evidence(sight: Sight, template: Template) -> Correspondences:
    """Search the outline along the silhouette's normals. Off the face it may be hair, and counts less if outside."""
    points, places, outwards = silhouette(sight)
    if len(points) == 0:
        return Correspondences.of(sight, points, places, 1.0)
    steps = np.arange(-(reach := round(SEARCH_MM * MM * sight.per_metre)), reach + 1)
    rays = (places[:, None] + steps[:, None] * outwards[:, None]).astype(np.float32)
    along = resample(sight.subject.astype(np.float32), rays)
    clean = (along[:, 0] > 1 - _IMPURE_SHARE) & (along[:, -1] < _IMPURE_SHARE)
    clean &= np.abs(np.diff(along)).sum(axis=1) < _MOST_CROSSINGS
    clean &= resample(sight.inside.astype(np.float32), rays).min(axis=1) > 0.5
    distance = along.sum(axis=1) - reach - 1
    on_face = points.sample(template.near_face[:, None])[:, 0]
    clean &= (on_face > 0.5) | (distance > -_SKULL_SHRINK_MM * MM * sight.per_metre)
    edges, depth = places + distance[:, None] * outwards, _HAIR_DEPTH_MM * MM * sight.per_metre * outwards
    unlike = cv2.blur(unlike_skin(sight, template).astype(np.float32), (_COLOUR_BLUR_PX, _COLOUR_BLUR_PX))
    hair = resample(unlike, edges - depth) > 0.5
    grey = cv2.blur(cv2.cvtColor(sight.picture, cv2.COLOR_RGB2GRAY), (_COLOUR_BLUR_PX, _COLOUR_BLUR_PX))
    heights = points.sample(template.mean)[:, 1]
    high = heights > template.marks[lm.NOSE_BRIDGE, 1]
    darker = resample(grey, edges + depth) < resample(grey, edges - depth)
    hairline = high & (on_face < 0.5) & (distance < 0) & ~hair & darker
    clean &= ~hairline & ~(hair & np.isin(points.vertices, np.concatenate(template.ears)).any(axis=1))
    low = heights < template.marks[lm.CHIN, 1] - _THROAT_MM * MM
    mm = np.where(distance < 0, 2 * _FACE_EDGE_MM, _SKULL_EDGE_MM) * np.where(hair | low, _LOOSE, 1)
    mm = mm * (1 - on_face) + _FACE_EDGE_MM * on_face
    return Correspondences.of(sight, points[clean], sight.crop.in_frame(edges[clean]), mm[clean], outwards[clean])
