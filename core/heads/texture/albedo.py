"""Taking the light of the room out of a face's colours, so that a render does not add its shading a second time.

Bare skin is of nearly one colour, and alike on both sides. So what follows the normal, or differs from its mirror
image over a wide area, is light. Beards, brows and lips are left out of the fit. All amounts are set by eye.
"""

import cv2
import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...face import landmarks as lm
from ...face.template import Template
from ...geometry.mesh import unit
from ...geometry.ramp import ramp
from ...geometry.surface import Surface
from ...geometry.units import MM
from ...image.colour import LUMINANCE, linear_to_srgb, log_brightness, srgb_to_linear
from ...render.atlas import Atlas
from ...solver.losses import Cauchy

_OFF_FEATURES_MM, _UNDER_HAIR_MM, _OVER_BEARD_MM = (4, 9), (-6, -18), (-12, 2)  # ramps on to bare skin
_NORMAL_BLUR_M, _LOPSIDED_M = 4 * MM, 14 * MM
_OUTLIER_LEVEL, _ROBUST_ROUNDS, _SHADING_PRIOR = 0.1, 4, 0.004  # levels are logarithms of sRGB
_MOST_DARKER, _MOST_BRIGHTER = 0.25, 0.35
_SHINE_BLUR_SHARE, _SKIN_BLUR_SHARE, _SHINE_SHARE = 0.003, 0.035, 0.6  # of the texture's side; what is taken off


def bare_skin(template: Template) -> Array:
    """(V,) from 0 to 1: the forehead, the nose and the upper cheeks, which hair seldom covers."""
    mean, marks = template.mean, template.marks
    features = marks[[*lm.LEFT_BROW, *lm.RIGHT_BROW, *lm.EYE_RINGS[0], *lm.EYE_RINGS[1]]]
    bare = ramp(cKDTree(features).query(mean)[0] / MM, *_OFF_FEATURES_MM) * template.is_face
    bare *= ramp((mean[:, 1] - marks[lm.FOREHEAD, 1]) / MM, *_UNDER_HAIR_MM)
    return bare * ramp((mean[:, 1] - marks[lm.NOSE_TIP, 1]) / MM, *_OVER_BEARD_MM)


def unlit_gains(skin: Surface, colours: Array, seen: Array, bare: Array) -> Array:
    """(V,) what to multiply sRGB levels (V, 3) by. The brighter part of the bare skin keeps its own.

    seen: (V,) from 0 to 1, how well the views show each vertex. bare: (V,) from `bare_skin`.
    """
    levels, normals = log_brightness(colours @ LUMINANCE), unit(skin.smoothed(skin.normals, _NORMAL_BLUR_M))
    weights = seen * bare * skin.areas
    if not weights.any():
        return np.ones(len(skin))
    shading = _shading(levels, normals, weights / weights.sum())
    mirror = cKDTree(skin.vertices).query(skin.vertices * [-1, 1, 1])[1]
    lopsided = (levels - shading - (levels - shading)[mirror]) / 2
    trust = np.minimum(seen * bare, (seen * bare)[mirror]) + 1e-2
    shading += skin.smoothed((lopsided * (1 - 1e-2 / trust))[:, None], _LOPSIDED_M, trust)[:, 0]
    lit = shading > np.average(shading, weights=weights)
    shading -= np.average(shading, weights=weights * lit + 1e-30)
    return np.exp(np.clip(-shading, -_MOST_DARKER, _MOST_BRIGHTER))


def _shading(levels: Array, normals: Array, weights: Array) -> Array:
    """(V,) a robust fit of the first band of spherical harmonics, and a constant."""
    terms, trust = np.column_stack([normals, np.ones(len(levels))]), weights
    for _ in range(_ROBUST_ROUNDS):
        system = (terms.T * trust) @ terms + np.diag([_SHADING_PRIOR] * 3 + [0]) * trust.sum()
        shading = terms @ np.linalg.solve(system, (terms.T * trust) @ levels)
        trust = weights * Cauchy(_OUTLIER_LEVEL).weight((levels - shading) ** 2)
    return shading


def without_shine(picture: Array, atlas: Atlas, bare: Array) -> Array:
    """An sRGB uint8 texture less its highlights: the white that lies on bare skin, beyond the colour round it."""
    small = srgb_to_linear(cv2.resize(picture, (atlas.size,) * 2, interpolation=cv2.INTER_AREA) / np.float32(255))
    mask = atlas.spread(bare[:, None]) + np.float32(1e-4)
    near = cv2.GaussianBlur(small, (0, 0), _SHINE_BLUR_SHARE * atlas.size)
    wide = cv2.GaussianBlur(np.dstack([small * mask, mask]), (0, 0), _SKIN_BLUR_SHARE * atlas.size)
    shine = _SHINE_SHARE * mask * np.maximum(near - wide[..., :3] / wide[..., 3:], 0).min(axis=2, keepdims=True)
    loss = (255 * (linear_to_srgb(near) - linear_to_srgb(near - shine)) + 0.5).astype(np.uint8)
    return cv2.subtract(picture, cv2.resize(loss, picture.shape[1::-1]))
