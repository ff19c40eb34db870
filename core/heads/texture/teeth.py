"""A person's teeth from views that show them: how far each row shows beyond its lip, their size and their colour.

All is measured from the lips, in the footage and on the fitted head alike, so an error of the pose cancels.
Lengths are millimetres. The limits and thresholds are set by eye.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array
from ...face import landmarks as lm
from ...face.head import Looks, View
from ...face.jaws import Jaws
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.crop import Crop
from ...tensor.model import FaceModel
from ...tracking.teeth import whiteness
from .features import tinted_teeth

_PX_A_MM, _PATCH_MM, _MIDDLE_MM = 4, 80, 6  # the picture of a mouth, and half the width of the strip down its middle
_FRONTAL_COSINE, _LEAST_GAP_MM = 0.8, 4.0
_OVER_LIP, _LOWER_ROW_SHARE = 1.15, 0.3  # of whiteness: a tooth's over the lip's; the lower row's beside the upper's
_HIGHEST_GUM_MM, _LONGEST_CROWN_MM, _LEAST_CROWN_MM = 4.0, 13.0, 1.5
_LIP_EDGE_MM, _SHADOW_SHARE = 1.2, 0.8  # the lip ends so far under its landmark; a shadow has this of its whiteness
_EDGE_SHARE, _AT_LIP_MM = 0.8, 1.0  # the whiteness falls so far at the biting edge; so near to a lip it may be hidden
_UPPER_SHIFTS_MM, _LOWER_SHIFTS_MM = np.linspace(-2.5, 2.2, 48), np.linspace(-2.5, 0.8, 34)
"""A greater rise is mostly a lip that was fitted too high in a grin, and would hide the upper teeth in speech."""
_LOWER_WEIGHT = 0.5  # beside the upper row, as an error of the jaw moves it too
_SHIFT_PRIOR, _MOST_OPENED_BITE_MM = 0.15, 1.4  # a view's worth for each mm; how much of the overbite may go
_WIDTHS, _WIDTH_PRIOR, _SIDEWAYS_MM = np.linspace(0.9, 1.1, 21), 0.03, np.linspace(-2, 2, 17)
_CLEFT_MM, _TOOTH_MM = 0.4, 2.0  # two blurs, whose difference shows the clefts between teeth
_CROWN_MM, _MOST_STRETCH = 9.0, 1.35  # of an upper incisor, from its edge to the gum
_FRONT_MM = (35, 12)  # a ramp behind the incisors: the back teeth keep their width, and so their room


@dataclass(frozen=True, eq=False)
class _Sighting:
    """upper, lower: the least and the most by which each row may have to rise. crown: the length of what shows.

    clefts: for each of `_WIDTHS`, how well the dark lines between the teeth lie where they should.
    enamel: (3,) the sRGB levels of the upper incisors, or None where the lip hides them.
    """

    upper: tuple[float, float]
    lower: tuple[float, float]
    crown: float
    clefts: Array
    enamel: Array | None


def with_teeth(looks: Looks, model: FaceModel, shapes: Array, views: Sequence[View]) -> Looks:
    """A person's looks with the teeth that views of their rig (1 + E, V, 3) show. Unseen ones keep their place."""
    jaws, facing = Jaws.of(model, shapes), [view for view in views if view.points is not None and _is_frontal(view)]
    seen = [each for view in facing if (each := _sighting(model, shapes, jaws, view))] if jaws else []
    enamel = max((each.enamel for each in seen if each.enamel is not None), key=np.sum, default=None)
    offsets = _fitted(jaws, shapes[0], seen) if jaws and seen else None
    return replace(looks, colours=tinted_teeth(model, shapes[0], looks.colours, enamel), teeth=offsets)


def _fitted(jaws: Jaws, neutral: Array, seen: Sequence[_Sighting]) -> Array:
    """(V, 3) metres that take the model's teeth and gums to the person's."""
    costs = _costs(_UPPER_SHIFTS_MM, [each.upper for each in seen])[:, None]
    costs = costs + _LOWER_WEIGHT * _costs(_LOWER_SHIFTS_MM, [each.lower for each in seen])
    costs[_UPPER_SHIFTS_MM[:, None] - _LOWER_SHIFTS_MM > _MOST_OPENED_BITE_MM] = np.inf
    best = np.unravel_index(costs.argmin(), costs.shape)
    upper, lower = float(_UPPER_SHIFTS_MM[best[0]]), float(_LOWER_SHIFTS_MM[best[1]])
    doubt = _WIDTH_PRIOR * ((_WIDTHS - 1) / (_WIDTHS[-1] - 1)) ** 2
    width = _WIDTHS[(sum(each.clefts for each in seen) - doubt).argmax()]
    height = np.clip(max(each.crown for each in seen) / _CROWN_MM, width, _MOST_STRETCH)
    return _offsets(jaws, neutral, (upper, lower), width, height)


def _is_frontal(view: View) -> bool:
    return bool(view.motion.rotation[0, 2, 2] > _FRONTAL_COSINE)


def _costs(shifts: Array, ranges: Sequence[tuple[float, float]]) -> Array:
    """How far each shift lies outside the ranges. The least is at a median that shrinks to zero."""
    low, high = np.transpose(ranges)
    misses = np.abs(shifts[:, None] - np.clip(shifts[:, None], low, high)).sum(axis=1)
    return misses + _SHIFT_PRIOR * shifts**2


def _offsets(jaws: Jaws, neutral: Array, shifts: tuple[float, float], width: float, height: float) -> Array:
    offsets, edge = np.zeros(neutral.shape, np.float32), neutral[jaws.upper_edge].mean(axis=0)
    x, y, z = (neutral - edge).T
    in_front = ramp(-z / MM, *_FRONT_MM)
    for row, shift in zip((jaws.upper, jaws.lower), shifts, strict=True):
        offsets[row, 0] = ((width - 1) * x * in_front)[row]
        offsets[row, 1] = shift * MM
    offsets[jaws.upper, 1] += ((height - 1) * np.clip(y, 0, _CROWN_MM * MM) * in_front)[jaws.upper]
    return offsets


def _sighting(model: FaceModel, shapes: Array, jaws: Jaws, view: View) -> _Sighting | None:
    assert view.points is not None
    posed = view.posed(shapes) + model.combined(view.motion.weights[0]) @ view.motion.rotation[0].T
    crop = _mouth_crop(view, model.landmarks.sample(posed)[lm.MIDDLE_OF_LIPS].mean(axis=0))
    places = crop.local(view.camera.project(posed)) / _PX_A_MM
    own_lips = model.landmarks.sample(places)[lm.MIDDLE_OF_LIPS, 1]
    top, bottom, under = crop.local(view.points[[*lm.MIDDLE_OF_LIPS, lm.OUTER_LOWER_LIP[4]]])[:, 1] / _PX_A_MM
    if bottom - top < _LEAST_GAP_MM or top < 0 or max(bottom, under) > _PATCH_MM - 1 or _px(under) <= _px(bottom):
        return None
    patch, middle = crop.cut_smooth(view.picture).astype(np.float32), places[jaws.upper_edge, 0].mean()
    strip = patch[:, _px(max(middle - _MIDDLE_MM, 0)) : _px(middle + _MIDDLE_MM)].mean(axis=1)
    rows = whiteness(strip)
    rows = rows[_px(top) : _px(bottom)] / np.median(rows[_px(bottom) : _px(under)])
    hanging = places[jaws.upper_edge, 1].mean() - own_lips[0]
    standing = own_lips[1] - places[jaws.lower_edge, 1].mean()
    if (crown := _upper_crown(rows)) is None:
        if rows[_px(_LEAST_CROWN_MM) : _px(_HIGHEST_GUM_MM)].min() > _SHADOW_SHARE:
            return None  # a tongue or a hand
        return _Sighting(
            (hanging - _AT_LIP_MM, np.inf), _lower_rise(rows, _LIP_EDGE_MM, standing), 0, 0 * _WIDTHS, None
        )
    start, edge = crown
    upper, lower = hanging - (edge - min(start, _LIP_EDGE_MM)), _lower_rise(rows, edge, standing)
    is_hidden = top + edge > bottom - _AT_LIP_MM
    band = slice(_px(top + (start + edge) / 2), _px(top + edge))
    whitest = _px(top) + int(rows[: _px(edge)].argmax())
    clefts = _clefts(whiteness(patch[band].mean(axis=0)), places[jaws.clefts, 0], middle)
    return _Sighting((-np.inf if is_hidden else upper, upper), lower, edge - start, clefts, strip[whitest])


def _px(length: float) -> int:
    return round(float(length) * _PX_A_MM)


def _mouth_crop(view: View, middle: Array) -> Crop:
    """About a point in the camera's frame, upright as the head is."""
    centre, aside = view.camera.project(np.array([middle, middle + MM * view.motion.rotation[0, :, 0]]))
    side = _PATCH_MM * MM * view.camera.focal_px / -middle[2]
    angle = float(np.arctan2(*(aside - centre)[::-1]))
    return Crop(centre[0], centre[1], side, angle, (_px(_PATCH_MM), _px(_PATCH_MM)))


def _upper_crown(rows: Array) -> tuple[float, float] | None:
    """Where the upper incisors start and end below the lip, in rows of whiteness from lip to lip."""
    least = max(_OVER_LIP, rows[: _px(_LONGEST_CROWN_MM)].max() / 2)
    if not len(white := np.flatnonzero(rows[: _px(_HIGHEST_GUM_MM)] > least)):
        return None
    crown = rows[white[0] : white[0] + _px(_LONGEST_CROWN_MM)]
    fallen = np.flatnonzero(crown < _EDGE_SHARE * np.maximum.accumulate(crown))
    if not len(fallen) and white[0] + len(crown) < len(rows):
        return None  # the two rows run into one
    length = fallen[0] if len(fallen) else len(crown)
    while length < len(crown) - 1 and crown.max() / 2 < crown[length + 1] < crown[length]:
        length += 1
    return (white[0] / _PX_A_MM, (white[0] + length) / _PX_A_MM) if length >= _px(_LEAST_CROWN_MM) else None


def _lower_rise(rows: Array, edge: float, standing: float) -> tuple[float, float]:
    """The least and the most for the model's lower incisors, which stand so far above their lip.

    Nothing is known where no dark gap parts them from the upper ones' edge.
    """
    least, below = max(_OVER_LIP, _LOWER_ROW_SHARE * rows.max()), rows[_px(edge) :]
    if len(dark := np.flatnonzero(below < least / 2)) < _px(_LEAST_CROWN_MM):
        return -np.inf, np.inf
    if not len(white := np.flatnonzero(below[dark[0] :] > least)):
        return -np.inf, -standing
    rise = (len(below) - dark[0] - white[0]) / _PX_A_MM - _LIP_EDGE_MM - standing
    return rise, rise


def _clefts(columns: Array, places: Array, middle: float) -> Array:
    """For each of `_WIDTHS`, the mean depth of a row of whiteness at the model's clefts, wherever its middle is."""
    fine, broad = (gaussian_filter1d(np.log(columns), blur * _PX_A_MM) for blur in (_CLEFT_MM, _TOOTH_MM))
    tried = middle + _SIDEWAYS_MM[:, None, None] + _WIDTHS[:, None] * (places - middle)
    depths = np.interp(tried * _PX_A_MM, np.arange(len(columns)), broad - fine)
    return (depths.sum(axis=2) / max(len(places), 1)).max(axis=0)
