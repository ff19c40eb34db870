"""The mouth's goals from the picture: lips that meet, teeth that are together, and rounding.

The fit of the whole face leaves such quick, small moves to the skin's detail, and smoothing rounds them off.
So they are solved into the channels afterwards.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..face import landmarks as lm
from ..face.motion import view_angles
from ..face.rig import BlendshapeRig
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from ..speech.contacts import BITE_JAW
from ..speech.lips import MouthGoals
from ..tracking.in_picture import share_in_picture
from ..tracking.occlusion import covered
from .clip_fit import ClipFit
from .finish import HIDDEN_SHARE_OF_FEATURE
from .smoothing import smooth

# Set on 7 GRID clips and by eye, and checked by the miss and the jitter of the accuracy benchmark.
_QUIET_LIPS_M_S = 15 * MM  # slower motion of a landmark is taken for noise
_GAPS_M, _GAP_SHARES = (1 * MM, 4 * MM), (1.0, 0.0)  # how far the gap goes from the fit's to the landmarks'
_MISSED_M = (0.3 * MM, 1 * MM)  # a smaller difference of the two is noise
_FACING = (0.7, 0.87)  # cosines of the turn from the camera, over which the mouth's landmarks come to be trusted
_TEETH_MM_A_JAW = 27.5  # the built-in head's incisors part this far at jawOpen 1
_HIDDEN_TEETH_MM = (3.0, 0.3)  # of their gap, that lips hide when they are as near as `_SHOWING_M`
_SHOWING_M = (2 * MM, 6 * MM)
_JAW_SECONDS = 0.025  # the blur of what the teeth take from jawOpen
_NARROW_M, _PURSED_GUESS = (0.3 * MM, 1.8 * MM), (0.03, 0.12)
"""Lips are pursed as both rise: their narrowing beside the clip's usual width, and the network's mouthPucker."""
_PUCKER_M, _FUNNEL_SHARE = 10 * MM, 0.5  # how far that channel moves the lips; the share of it that opens an oo
_OO_GAP_M, _FRONTAL = (8 * MM, 14 * MM), (0.9, 0.97)  # a wider gap or a turned head also brings the corners together


def mouth_seen(fit: ClipFit, take: Take) -> Array:
    """(T,) from 0 to 1, how well the landmarks show the mouth: it is in the picture, uncovered and turned to us."""
    track, towards = fit.track, view_angles(take.motion(()))
    if not track.points.size:
        return np.zeros(len(take))
    outside = 1 - share_in_picture(track.points, take.camera.width, take.camera.height)
    shown = (1 - covered(track.occlusion_cues, towards)) * (1 - np.minimum(outside / HIDDEN_SHARE_OF_FEATURE, 1))
    return np.nan_to_num(track.found * np.isfinite(fit.apertures.lips) * shown * ramp(towards[:, 2], *_FACING))


def picture_goals(fit: ClipFit, take: Take, seen: Array, strength: float) -> tuple[MouthGoals, Array, Array]:
    """The goals, the weights (T, E) to start from, and (T,) how surely the lips are pursed.

    seen: of `mouth_seen`. strength: of the smoothing.
    """
    fitted = MouthGoals.of(take)
    if not seen.any():
        return fitted, take.weights, seen

    def steady(values: Array) -> Array:
        known = (np.isfinite(values) & (seen > 0)) * 1.0
        return smooth(np.nan_to_num(values)[:, None], take.times, known, np.eye(1), _QUIET_LIPS_M_S, strength)[:, 0]

    lips = steady(fit.apertures.lips) * ramp(np.nan_to_num(fit.apertures.lips), 0, _GAPS_M[0])
    missed: Array = lips - fitted.gap
    gap = fitted.gap + seen * np.interp(lips, _GAPS_M, _GAP_SHARES) * ramp(np.abs(missed), *_MISSED_M) * missed

    width = steady(fitted.width * _width_ratio(fit, take))
    narrow = seen * ramp(np.median(width[seen > 0]) - width, *_NARROW_M)
    guess = steady(fit.hints @ (np.array(take.names) == "mouthPucker") * _PUCKER_M) / _PUCKER_M
    pursed = narrow * ramp(guess, *_PURSED_GUESS)
    frontal = ramp(view_angles(take.motion(()))[:, 2], *_FRONTAL)
    rounded = pursed * frontal * (1 - ramp(gap, *_OO_GAP_M))
    funnel = _FUNNEL_SHARE * rounded * guess * ramp(gap, *_GAPS_M)
    wanted = np.maximum(take.weights, np.outer(funnel, np.array(take.names) == "mouthFunnel"))
    width = fitted.width - rounded * np.maximum(fitted.width - width, 0)
    return MouthGoals(gap, width, _jaw_ceiling(fit, take, seen, lips)), wanted, pursed


def _width_ratio(fit: ClipFit, take: Take) -> Array:
    """(T,) the distance of the mouth's corners in the picture, over that of the take's."""
    corners = list(lm.OUTER_LIP_CORNERS)
    rig = fit.subject.landmarks[corners]
    placed = BlendshapeRig(rig.rest, rig.shapes[: len(take.names)]).placed(take.motion(take.names))
    seen, fitted = fit.track.points[:, corners], take.camera.project(placed)
    return np.divide(*(np.linalg.norm(each[:, 1] - each[:, 0], axis=1) for each in (seen, fitted)))


def _jaw_ceiling(fit: ClipFit, take: Take, seen: Array, lips: Array) -> Array:
    """(T,) the most jawOpen that the teeth allow."""
    if fit.track.teeth is None:
        return np.ones(len(take))
    (apart, sure), jaw = fit.track.teeth.T, take.weights_of(("jawOpen",))[:, 0]
    most = BITE_JAW + (apart + np.interp(lips, _SHOWING_M, _HIDDEN_TEETH_MM)) / _TEETH_MM_A_JAW
    excess = gaussian_filter1d(seen * sure * np.maximum(jaw - most, 0), _JAW_SECONDS * take.rate, mode="nearest")
    return np.maximum(jaw - excess, np.minimum(jaw, BITE_JAW)) + 1 - ramp(seen * sure + 10 * excess, 0, 0.5)
