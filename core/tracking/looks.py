"""Descriptors of a face's appearance, which tell people apart in the same view and about the same light.

The brows, eyes and nose are warped by their landmarks onto the average face, which takes out framing and much of the
expression. That picture is averaged with its mirror image, which takes out light from one side. Its histograms of
oriented gradients (Dalal and Triggs, 2005) take out exposure and colour.

A histogram of the head's colours is the complement: it changes with exposure, but hardly with a grimace or a hand.
"""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import Delaunay

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..geometry.similarity import fit_similarity
from ..image.colour import log_brightness
from ..image.crop import Crop
from ..io.video import Frame
from .reading import Reading

SAME_VIEW_RADIANS = 0.3  # past it one person looks as unlike as two do: measured on the London set's half turns
# Set on the test clips, as are the filters below:
_COLUMNS, _ROWS, _CELL_PIXELS, _BINS = 39, 27, 3, 8
_HALF_WIDTH_METRES, _ABOVE_EYES_METRES = 0.054, 0.03
_SMOOTH_PIXELS, _POOLING_PIXELS, _FLAT_SLOPE = 0.6, 1.2, 0.05
_HEAD_PIXELS, _HEAD_PART, _SMALL_HEAD_PIXELS = 128, np.s_[10:110, 26:102], (32, 32)
_PALETTE_BLUR_BINS = 0.6
_PALETTE_BINS, _PALETTE_RANGES = (16, 24, 24), ((2.3, 5.6), (-0.4, 0.8), (-0.8, 0.4))
MIRRORED_RADIANS = 0.4  # up to this yaw both halves show, so a look to the left compares with one to the right
DISTANCE_PER_RADIAN = 0.2  # what is allowed for the change of view that is left


@dataclass(frozen=True, eq=False)
class Looks:
    """N sightings of a face, and the colours of M.

    gradients: (N, D) and palettes: (M, C), each of unit length. towards: (N, 3) the camera as the head sees it.
    """

    gradients: Array
    towards: Array
    palettes: Array

    @classmethod
    def of(cls, readings: list[Reading], heads: list[Array]) -> "Looks":
        """heads: pictures from `head_picture`."""
        turns = [fit_similarity(each.face.points[: lm.SKIN_COUNT] * [1, -1, -1], _skin()).rotation for each in readings]
        towards = np.array(turns)[:, :, 2]
        towards[:, 0] = np.where(np.abs(towards[:, 0]) < np.sin(MIRRORED_RADIANS), np.abs(towards[:, 0]), towards[:, 0])
        return cls(np.array([*map(gradients_of, readings)]), towards, np.array([*map(_palette, heads)]))

    def colour_distance(self, other: "Looks") -> float:
        """From 0 to the root of 2, between the two palettes that are most alike."""
        return float(np.sqrt(max(2 - 2 * (self.palettes @ other.palettes.T).max(), 0)))

    def feature_distance(self, other: "Looks") -> float:
        """From 0 to 2, between the two sightings that are most alike in one view; infinite if no view is shared."""
        apart = np.arccos((self.towards @ other.towards.T).clip(-1, 1))
        distances = np.sqrt(np.maximum(2 - 2 * self.gradients @ other.gradients.T, 0)) - DISTANCE_PER_RADIAN * apart
        return float(np.where(apart < SAME_VIEW_RADIANS, distances.clip(0), np.inf).min())


def head_picture(frame: Frame, crop: Crop) -> Array:
    """A small RGB picture of the face and the hair in a face's crop, black outside the frame."""
    head = frame.cutout(crop).cut(crop.sized(_HEAD_PIXELS))[_HEAD_PART]
    return cv2.resize(head, _SMALL_HEAD_PIXELS, interpolation=cv2.INTER_AREA)


def _palette(head: Array) -> Array:
    """The root of a histogram over log brightness and two log colour ratios, whose distances are Hellinger's."""
    red, green, blue = log_brightness(head[head.any(axis=2)]).T
    low, high = np.transpose(_PALETTE_RANGES)
    colours = np.column_stack([(red + green + blue) / 3, red - green, blue - green]).clip(low, high)
    counts = gaussian_filter(np.histogramdd(colours, _PALETTE_BINS, _PALETTE_RANGES)[0], _PALETTE_BLUR_BINS).ravel()
    return np.sqrt(counts / max(counts.sum(), 1)).astype(np.float32)


def _skin() -> Array:
    return average_face()[0, : lm.SKIN_COUNT]


@cache
def _warp() -> tuple[Array, Array]:
    """For each pixel of the warped picture, three landmarks (rows, columns, 3) and their barycentric weights."""
    flat, step = _skin()[:, :2], 2 * _HALF_WIDTH_METRES / (_COLUMNS - 1)
    top = flat[[*lm.LEFT_EYE_CORNERS], 1].mean() + _ABOVE_EYES_METRES
    grid = np.stack(np.meshgrid(step * np.arange(_COLUMNS) - _HALF_WIDTH_METRES, top - step * np.arange(_ROWS)), -1)
    mesh = Delaunay(flat)
    triangles = mesh.find_simplex(grid)
    affine = mesh.transform[triangles]
    shares = np.einsum("...ij,...j->...i", affine[..., :2, :], grid - affine[..., 2, :])
    return mesh.simplices[triangles], np.dstack([shares, 1 - shares.sum(axis=-1)])


def gradients_of(reading: Reading) -> Array:
    """(D,) the descriptor of one sighting, of unit length."""
    corners, shares = _warp()
    places = (np.einsum("rck,rckd->rcd", shares, reading.thumbnail_points[corners]) - 0.5).astype(np.float32)
    warped = cv2.remap(reading.thumbnail, places[..., 0], places[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    logs = log_brightness(warped)
    logs = cv2.GaussianBlur((logs + logs[:, ::-1]) / 2, (0, 0), _SMOOTH_PIXELS)
    angles = np.arange(_BINS) * 2 * np.pi / _BINS
    slopes = np.dstack([cv2.Sobel(logs, -1, 1, 0), cv2.Sobel(logs, -1, 0, 1)]) @ [np.cos(angles), np.sin(angles)]
    energy = cv2.GaussianBlur(np.maximum(slopes, 0).astype(np.float32) ** 2, (0, 0), _POOLING_PIXELS)
    cells = np.sqrt(energy[1::_CELL_PIXELS, 1::_CELL_PIXELS])
    cells /= np.linalg.norm(cells, axis=2, keepdims=True) + _FLAT_SLOPE
    cells -= cells.mean(axis=2, keepdims=True)
    return cells.ravel() / (np.linalg.norm(cells) + 1e-9)
