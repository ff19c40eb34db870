"""The colours of eyes and mouth. They are mostly hidden, so they are tinted and not projected (Pighin 5.2.4)."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.head import View
from ...geometry.mesh import SKIN
from ...geometry.units import MM
from ...image.colour import LUMINANCE, srgb_to_linear
from ...tensor.model import FaceModel

# All are set by eye.
_FEWEST_PIXELS, _FRONTAL_COSINE, _IRIS_BRIGHTNESS_SHARE = 30, 0.8, 0.75  # an open eye's iris is darker than its white
_PUPIL_RADII, _RIM_RADII, _WHITE_RADII, _CORNER_RADII = 0.45, 0.85, 1.2, 2  # in radii of the iris
_WHITE_QUANTILE, _BRIGHTNESS_BANDS = 0.9, 12  # of brightness
_DEPTH_SHARE = 0.3  # an iris is flat
_WHITE_OVER_SKIN, _WHITE_LUMINANCE, _WHITE_CAST_SHARE = 1.4, (0.25, 0.55), 0.5
"""Whites are seen in the red shade of the lids, which a render adds again. So they follow the skin, within limits."""
_TEETH_LIGHT_SHARE, _TEETH_OVER_SKIN, _TEETH_LUMINANCE = 0.7, (1.6, 3.0), (0.3, 0.92)
"""The share of a render's light that reaches the teeth; their least luminance over the skin's, and that if unseen."""
_INCISORS_M, _FLESH_POWER = 10 * MM, 0.7  # from the front; how closely wet flesh follows the colour of the lips
_CHEEKS, _LIP = [50, 101, 118, 280, 330, 347], [16, 85, 315]


def tinted_features(model: FaceModel, neutral: Array, colours: Array, views: Sequence[tuple[View, Array]]) -> Array:
    """Vertex colours (V, 3), of which the skin's are a person's already, with that person's eyes and wet flesh.

    views: each with its gains (3,).
    """
    colours, topology = colours.copy(), model.topology
    own, usual = (model.landmarks.sample(each) + 1e-4 for each in (colours, topology.colours))
    _tint_eyes(model, neutral, colours, views, _skin_luminance(model, colours))
    for parts, beside in ((("gums", "tongue", "mouth"), _LIP), (("sockets",), _CHEEKS)):
        flesh = np.setdiff1d(topology.triangles_of(*parts), topology.triangles_of(SKIN))
        colours[flesh] *= (own[beside].mean(axis=0) / usual[beside].mean(axis=0)) ** _FLESH_POWER
    return colours.clip(0, 1)


def tinted_teeth(model: FaceModel, neutral: Array, colours: Array, enamel: Array | None) -> Array:
    """The same with the person's teeth. enamel: (3,) the sRGB levels of the upper incisors, if they were seen."""
    teeth, own = np.unique(model.topology.triangles_of("teeth")), model.topology.colours
    if not len(teeth):
        return colours
    front = own[teeth[neutral[teeth, 2] > neutral[teeth, 2].max() - _INCISORS_M]]
    usual = np.quantile(front, _WHITE_QUANTILE, axis=0) + 1e-4
    seen = usual if enamel is None else srgb_to_linear(enamel / 255) + 1e-4
    least, unseen = _skin_luminance(model, colours) * np.array(_TEETH_OVER_SKIN)
    luminance = unseen if enamel is None else max(seen @ LUMINANCE / _TEETH_LIGHT_SHARE, least)
    colour = np.sqrt(seen * usual)  # the lips redden what is seen, as they will again in a render
    colour *= np.clip(luminance, *_TEETH_LUMINANCE) / (colour @ LUMINANCE)
    colours = colours.copy()
    colours[teeth] = (own[teeth] * colour / max(colour.max(), 1) / usual).clip(0, 1)
    return colours


def _skin_luminance(model: FaceModel, colours: Array) -> float:
    return float(np.median(model.landmarks[_CHEEKS].sample(colours) @ LUMINANCE))


def _tint_eyes(
    model: FaceModel, neutral: Array, colours: Array, views: Sequence[tuple[View, Array]], skin: float
) -> None:
    irises, whites = [], []
    for view, gains in views:
        if view.points is None or view.motion.rotation[0, 2, 2] < _FRONTAL_COSINE:
            continue
        for ring, iris in zip(lm.EYE_RINGS, (lm.LEFT_IRIS, lm.RIGHT_IRIS), strict=True):
            pixels, places = _within(view.picture, view.points[list(ring)])
            centre, *rim = view.points[list(iris)]
            radii = np.linalg.norm(places - centre, axis=1) / np.linalg.norm(rim - centre, axis=1).mean()
            coloured, white = (pixels[(radii > _PUPIL_RADII) & (radii < _RIM_RADII)], pixels[radii > _WHITE_RADII])
            if _is_open(coloured, white):
                irises.append(coloured * gains)
                whites.append(white * gains)
    eyes, marks = np.unique(model.topology.triangles_of("eyes")), model.landmarks.sample(neutral)
    centres, radius = marks[[lm.LEFT_IRIS[0], lm.RIGHT_IRIS[0]]], np.ptp(marks[list(lm.LEFT_IRIS), 0]) / 2
    spokes = (neutral[eyes, None] - centres) * [1, 1, _DEPTH_SHARE]
    radii = np.linalg.norm(spokes, axis=2).min(axis=1) / max(radius, 1e-9)
    if (colour := _colour_at(irises, 0.5)) is not None:
        _tint(colours, eyes[radii < 1], eyes[(radii > _PUPIL_RADII) & (radii < _RIM_RADII)], colour)
    white = np.ones(3) if (seen := _colour_at(whites, _WHITE_QUANTILE)) is None else seen + 1e-4
    luminance = np.clip(max(_WHITE_OVER_SKIN * skin, 0 if seen is None else seen @ LUMINANCE), *_WHITE_LUMINANCE)
    white = white**_WHITE_CAST_SHARE
    typical = eyes[(radii > _WHITE_RADII) & (radii < _CORNER_RADII)]
    _tint(colours, eyes[radii >= 1], typical, white * luminance / (white @ LUMINANCE))


def _is_open(iris: Array, white: Array) -> bool:
    """Whether the iris is darker than the white. The network puts an iris on a shut lid too."""
    if min(len(iris), len(white)) == 0:
        return False
    brightest = np.quantile(white @ LUMINANCE, _WHITE_QUANTILE)
    return bool(np.median(iris @ LUMINANCE) < _IRIS_BRIGHTNESS_SHARE * brightest)


def _within(picture: Array, ring: Array) -> tuple[Array, Array]:
    """The colours (n, 3) and the places (n, 2) of the pixels in a polygon."""
    mask = np.zeros(picture.shape[:2], np.uint8)
    cv2.fillPoly(mask, [ring.astype(np.int32)], (1,))
    rows, columns = np.nonzero(mask)
    return picture[rows, columns].astype(float), np.column_stack([columns, rows]) + 0.5


def _colour_at(samples: list[Array], brightness: float) -> Array | None:
    """(3,) the linear colour of sRGB pixels at this quantile of brightness. None if they are too few."""
    pixels = np.concatenate([np.zeros((0, 3)), *samples])
    if len(pixels) < _FEWEST_PIXELS:
        return None
    ranked = pixels[(pixels @ LUMINANCE).argsort()]
    middle, reach = round(brightness * len(ranked)), len(ranked) // _BRIGHTNESS_BANDS
    return srgb_to_linear(ranked[middle - reach : middle + reach].mean(axis=0).clip(0, 255) / 255)


def _tint(colours: Array, vertices: Array, typical: Array, colour: Array) -> None:
    """Give the vertices a colour (3,), the typical ones at its own brightness and the others in proportion."""
    if len(typical):
        usual = max(np.median(colours[typical] @ LUMINANCE), 1e-4)
        colours[vertices] = (colours[vertices] @ LUMINANCE)[:, None] / usual * colour
