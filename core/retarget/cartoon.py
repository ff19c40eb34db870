"""Recipes of a cartoon's keys from the strain of its eyes, brows and mouth, where landmarks are too rough."""

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..geometry.ramp import ramp
from .control_rig import as_row

# Thresholds, all round guesses. Regions and shifts are in half widths of the eye or of the mouth.
_SHUT_STRAIN, _NARROWED_STRAIN, _WIDENED_STRAIN = -0.45, -0.12, 0.15
_LEAST_STRAIN, _FULL_STRAIN, _LEAST_LIFT_M, _LEAST_SHIFT = 0.05, 0.25, 0.002, 0.05
_OPENING_CURVE_SHARE, _SMILING_SHARES = 0.3, (0.7, 1.0)
_MOUTH_RADII, _EYE_RADIUS, _BROW_HALF_WIDTH, _BROW_FROM = (1.2, 0.7), 1.1, 1.8, 0.5
_MOUTH = (
    ({"jawOpen": 0.6, "mouthFunnel": 0.05}, {"mouthPressLeft": 0.5, "mouthPressRight": 0.5}),
    ({"mouthStretchLeft": 0.4, "mouthStretchRight": 0.4}, {"mouthPucker": 0.8, "mouthFunnel": 0.2}),
    ({"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7}, {"mouthFrownLeft": 0.7, "mouthFrownRight": 0.7}),
)  # fmt: skip
"""For the mouth's height, width and curve: what the key with the most of it is, and the one with the least."""


def cartoon_recipes(landmarks: Array, vertices: Array, offsets: Array) -> Array:
    """(K, 52) for keys that move the vertices (V, 3) of a face's front by offsets (K, V, 3), in the head's frame."""
    strains = _mouth_strains(landmarks, vertices, offsets)
    strains *= np.abs(strains) > _LEAST_STRAIN
    recipes = np.zeros((len(offsets), len(as_row({}))))
    for strain, (more, less) in zip(strains.T, _MOUTH, strict=True):
        for amount, recipe in ((strain.clip(0), more), (-strain.clip(None, 0), less)):
            recipes += np.outer(amount / max(amount.max(), _FULL_STRAIN), as_row(recipe))
    for side, ring in zip(("Left", "Right"), lm.EYE_RINGS, strict=True):
        recipes += [_eye_and_brow(side, landmarks[list(ring), :2], vertices, each) for each in offsets]
    return recipes


def smile_shares(landmarks: Array, vertices: Array, offsets: Array) -> Array:
    """(K,) how far each of a cartoon's visemes is its smile: 1 for the one that bends the mouth up the most.

    A mouth that merely opens drops most in its middle, which is no smile.
    """
    height, _, curve = _mouth_strains(landmarks, vertices, offsets).T
    bend = curve - _OPENING_CURVE_SHARE * np.abs(height)
    return ramp(bend / max(bend.max(), _FULL_STRAIN), *_SMILING_SHARES)


def _slopes(features: Array, values: Array) -> Array:
    """How values (..., n) change with features (n, f), by least squares: (f, ...)."""
    if len(features) < 4:
        return np.zeros((features.shape[1], *values.shape[:-1]))
    return np.linalg.lstsq(features - features.mean(axis=0), values.T, rcond=None)[0]


def _mouth_strains(landmarks: Array, vertices: Array, offsets: Array) -> Array:
    """(K, 3) how each key stretches the mouth in height and in width, and how it bends its corners up."""
    corners = landmarks[list(lm.OUTER_LIP_CORNERS), :2]
    half = max(np.ptp(corners[:, 0]) / 2, 1e-3)
    places = (vertices[:, :2] - corners.mean(axis=0)) / half
    near = np.linalg.norm(places / _MOUTH_RADII, axis=1) < 1
    x, y, moves = places[near, :1], places[near, 1:], offsets[:, near] / half
    height, curve = _slopes(np.hstack([y, np.abs(x)]), moves[..., 1])
    return np.column_stack([height, _slopes(x, moves[..., 0])[0], curve])


def _eye_and_brow(side: str, ring: Array, vertices: Array, offsets: Array) -> Array:
    half = max(np.ptp(ring, axis=0).max() / 2, 1e-3)
    places = (vertices[:, :2] - (ring.min(axis=0) + ring.max(axis=0)) / 2) / half
    moving = np.abs(offsets[:, 1]) > _LEAST_SHIFT * half
    eye = moving & (np.linalg.norm(places, axis=1) < _EYE_RADIUS)
    squeeze = _slopes(places[eye, 1:], offsets[eye, 1] / half)[0]
    if squeeze < _SHUT_STRAIN:
        return as_row({f"eyeBlink{side}": 1.0})
    lids = {f"eyeSquint{side}": float(squeeze < _NARROWED_STRAIN), f"eyeWide{side}": float(squeeze > _WIDENED_STRAIN)}
    brow = moving & ~eye & (np.abs(places[:, 0]) < _BROW_HALF_WIDTH) & (places[:, 1] > _BROW_FROM)
    inward = -np.sign(ring[:, 0].mean()) * places[brow, 0] > 0
    inner, outer = (offsets[brow, 1][part].mean() if part.any() else 0.0 for part in (inward, ~inward))
    tilt = inner - outer
    brows = {
        f"browDown{side}": float(min(inner, tilt) < -_LEAST_LIFT_M and inner < _LEAST_LIFT_M),
        "browInnerUp": 0.5 * (max(inner, tilt) > _LEAST_LIFT_M),
        f"browOuterUp{side}": float(min(inner, outer) > _LEAST_LIFT_M),
    }
    return as_row(lids | brows)
