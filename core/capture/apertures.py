"""The gaps between the lids, the lips and the teeth, and their terms. An audience sees a millimetre here."""

import numpy as np

from ..arrays import Array
from ..face.gaps import MIDDLES, gaps
from ..face.motion import Motion
from ..face.regions import BLINKS
from ..face.rig import BlendshapeRig
from ..geometry.camera import Camera
from ..geometry.ramp import ramp
from ..geometry.units import MM
from ..solver.terms import LinearTerm
from ..speech.articulation import BITE_JAW

_UPPER, _LOWER = MIDDLES[:, 0], MIDDLES[:, 1]

_SHUT_LIDS_SHARE = 0.23  # of their resting gap: what the network leaves between shut lids in the test footage
_TRUE_LIDS_SHARE = 0.6  # from here on its gap is true; set on the accuracy benchmark
_SHUT_LIPS_MM = (0.7, 3.0)  # the least and the most that it leaves between shut lips there
_SHUT_LIPS_QUANTILE = 0.03  # of a clip's gaps: its shut lips, past a few misread frames; a round guess
_LID_MM, _SEALED_MM, _PARTED_MM, _TEETH_MM = 0.4, 0.15, 1.5, 0.5  # standard deviations of the gaps, by eye
_SHUT_OPENNESS = 0.3  # a narrower eye is shut by a blink; set on the accuracy benchmark
_SHUT_CERTAINTY = 100  # of that blink's weight, as good as a bound
_TEETH_MM_A_JAW = 27.5  # the built-in head's incisors part this far at jawOpen 1


def measure_gaps(camera: Camera, rest: Array, motion: Motion, points: Array) -> Array:
    """(B, 3) metres between the left lids, the right lids and the lips, along the head's vertical; NaN if unseen."""
    middle = rest[_UPPER].mean(axis=1)
    up = (
        camera.project(motion.to_camera(middle + np.array([0, MM, 0]))) - camera.project(motion.to_camera(middle))
    ) / MM
    apart = (points[:, _UPPER] - points[:, _LOWER]).mean(axis=2)
    return (apart * up).sum(axis=-1) / (up**2).sum(axis=-1)


def rig_gaps(rig: BlendshapeRig) -> tuple[Array, Array]:
    """The three gaps of a landmark rig at rest (3,), and their change with each weight (3, W)."""
    apart = gaps(np.concatenate([rig.rest[None], rig.shapes]), MIDDLES).mean(axis=2)
    return apart[0], apart[1:].T


def seen_lip_gap(gaps: Array, found: Array) -> Array:
    """(T,) metres between the lips, exactly 0 where they are as shut as this clip shows them."""
    seen = gaps[found & np.isfinite(gaps[:, 2]), 2]
    least, most = (limit * MM for limit in _SHUT_LIPS_MM)
    shut = np.clip(np.quantile(seen, _SHUT_LIPS_QUANTILE) + least if len(seen) else 0, least, most)
    return np.interp(gaps[:, 2], [shut, 4 * shut, 1], [0, 4 * shut, 1])


def lid_openness(gaps: Array, at_rest: Array) -> Array:
    """(T, 2) 0 for a shut eye and 1 for one as open as `at_rest` (2,).

    The network cannot measure narrow gaps, so two eyes that are both narrow are given their mean. A wink opens one.
    """
    share = gaps[:, :2] / np.maximum(at_rest, 3 * MM)
    measured = ramp(share.max(axis=1, keepdims=True), 2 * _SHUT_LIDS_SHARE, _TRUE_LIDS_SHARE)
    share += np.nan_to_num((1 - measured) * (share.mean(axis=1, keepdims=True) - share))
    return np.maximum(share - np.interp(share, (_SHUT_LIDS_SHARE, _TRUE_LIDS_SHARE), (_SHUT_LIDS_SHARE, 0)), 0)


def _term(name: str, matrix: Array, targets: Array, certainty: Array | float, at_least: bool = False) -> LinearTerm:
    """A term that leaves out the targets that are NaN."""
    return LinearTerm(name, matrix, np.nan_to_num(targets), np.nan_to_num(certainty + 0 * targets), at_least)


def _shut(openness: Array) -> Array:
    return np.clip(1 - openness / _SHUT_OPENNESS, 0, 1)


def lid_term(rig: BlendshapeRig, names: tuple[str, ...], openness: Array, trust: float) -> LinearTerm:
    """The lids of a rig of landmarks are as open (B, 2) as they are seen to be, unless a blink shuts them."""
    at_rest, matrix = rig_gaps(rig)
    left_to_blink = _shut(openness) * np.isin(BLINKS, names)
    return _term("lids", matrix[:2], (openness - 1) * at_rest[:2], trust * (1 - left_to_blink) / (_LID_MM * MM))


def blink_term(names: tuple[str, ...], openness: Array, trust: float) -> LinearTerm:
    blinks = np.array([[name == blink for name in names] for blink in BLINKS], float)
    return _term("blinks", blinks, np.ones(openness.shape), trust * _SHUT_CERTAINTY * _shut(openness))


def lip_terms(rig: BlendshapeRig, apart: Array, trust: float) -> list[LinearTerm]:
    """The lips are so many metres apart (B,), the more surely the nearer, and never pass through each other."""
    matrix, apart = rig_gaps(rig)[1][2:], apart[:, None]
    deviation = np.interp(apart, [0, 4 * MM], [_SEALED_MM, _PARTED_MM]) * MM
    uncrossed = _term("crossed lips", matrix, np.zeros(apart.shape), 1 / (2 * _SEALED_MM * MM), at_least=True)
    return [_term("lips", matrix, apart, trust / deviation), uncrossed]


def teeth_term(names: tuple[str, ...], teeth: Array, trust: Array) -> LinearTerm:
    """The jaw opens no further than the teeth (B, 2) of `teeth_gap` allow."""
    most, certainty = BITE_JAW + teeth[:, :1] / _TEETH_MM_A_JAW, teeth[:, 1:] * _TEETH_MM_A_JAW / _TEETH_MM
    is_jaw = np.array([[name == "jawOpen" for name in names]], float)
    return _term("teeth", -is_jaw, -most, trust[:, None] * certainty, at_least=True)
