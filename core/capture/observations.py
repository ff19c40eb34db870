"""The network's landmarks as observations, each with its standard deviation."""

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.landmark_groups import BROWS, EYE_CORNERS, LIDS, LIPS
from ..face.motion import Motion
from ..face.rig import BlendshapeRig
from ..geometry.camera import Camera
from ..geometry.mesh import unit
from ..geometry.units import MM
from ..solver.losses import Cauchy
from ..solver.reprojection import Observations, ReprojectionTerm
from . import outline

_GROUPS = {"lips": LIPS, "lids": LIDS, "corners": EYE_CORNERS, "brows": BROWS, "outline": outline.POINTS}
_DEVIATION_MM = {"guessed": 3.0, "lips": 1.5, "lids": 1.5, "corners": 1.0, "brows": 1.0, "outline": 3.0}
"""The network sees the features and guesses the skin between them. Neighbours err together, which these allow for.
They were set on the miss of the accuracy benchmark."""
_THINNING = 4  # one guessed landmark in so many is fitted, for speed
_GUESSED_TRUST = 0.6  # in one frame, where they lag behind an expression; set on the same benchmark
_ALONG_OUTLINE_SHARE = 0.3  # of the certainty across it; by eye
_NOISE_PX = 0.5  # rounding to the picture's grid
_ENOUGH_PX_PER_M = 400  # a face 60 pixels wide, below which confidence falls; by eye
_FACE_DEPTH_M, _NEAREST_M = 0.08, 0.03  # the face before the ears' axis on the mean head; a floor for its distance
_FACING_COSINE = 0.7  # confidence falls beyond 45 degrees, where the far cheek is hidden


def pixels_per_metre(camera: Camera, motion: Motion) -> Array:
    """(B,) the picture's scale at the face."""
    return camera.focal_px / np.maximum(-motion.translation[:, 2] - _FACE_DEPTH_M, _NEAREST_M)


def _deviations() -> Array:
    deviation = np.full(lm.SKIN_COUNT, _DEVIATION_MM["guessed"])
    for name, points in _GROUPS.items():
        deviation[points] = _DEVIATION_MM[name]
    return deviation * MM


def thinning(points: Array) -> Array:
    """(468,) trust that lets a few of the guessed landmarks speak for all, unless a frame's `points` lack some."""
    trust = np.ones(lm.SKIN_COUNT)
    if np.isfinite(points[: lm.SKIN_COUNT]).all():
        guessed = np.setdiff1d(np.arange(lm.SKIN_COUNT), np.concatenate(list(_GROUPS.values())))
        trust[guessed] = _GUESSED_TRUST * np.sqrt(_THINNING) * (np.arange(len(guessed)) % _THINNING == 0)
    return trust


def landmark_observations(
    camera: Camera, paths: BlendshapeRig, motion: Motion, points: Array, trust: Array | float = 1.0
) -> Observations:
    """The skin landmarks of `points` (B, 478, 2) as observations, with the outline slid for this motion.

    trust: scales the certainty, for all or for each (B, 468).
    """
    deviation = np.hypot(_deviations() * pixels_per_metre(camera, motion)[:, None], _NOISE_PX)
    observations = Observations.isotropic(points[:, : lm.SKIN_COUNT], trust / deviation)
    slid = outline.slide(camera, paths, motion)
    observations.pixels[:, outline.POINTS] -= slid.outwards * slid.distance[..., None]
    along = slid.outwards[..., ::-1] * [-_ALONG_OUTLINE_SHARE, _ALONG_OUTLINE_SHARE]
    axes = np.stack([slid.outwards, along], -2)
    observations.whitening[:, outline.POINTS] = observations.whitening[:, outline.POINTS] @ axes
    return observations


def landmark_confidence(term: ReprojectionTerm, motion: Motion) -> Array:
    """(B,) from 0 to 1: high where the fit meets the landmarks and the face is large and turned to the camera."""
    seen = np.maximum(term.observations.whitening.any(axis=(2, 3)).sum(axis=1), 1)
    meets = Cauchy(1.0).weight((term.squares(motion).sum(axis=1, dtype=float) / seen) ** 2)
    facing = -(motion.rotation[:, :, 2] * unit(motion.translation)).sum(axis=1)
    large = np.clip(pixels_per_metre(term.camera, motion) / _ENOUGH_PX_PER_M, 0, 1)
    return meets * np.clip(facing / _FACING_COSINE, 0, 1) ** 2 * large
