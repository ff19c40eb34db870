"""Placing the iris by its edge against the white of the eye, more exactly than the network does."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...arrays import Array
from ...capture import gaze as eyes
from ...face import landmarks as lm
from ...face.gaze import IRISES
from ...face.motion import Motion
from ...geometry.mesh import unit
from ...image.sampling import resample
from ...image.snapshot import Snapshot
from ..clip_fit import ClipFit
from ..frame_fits import FrameFits
from ..subject import Subject

_RADIUS_PX, _HALF_PX, _REACH_PX = 12, 28, 9  # the iris, half the patch that is searched, and the farthest shift
_SPREAD_PX = 0.6 * _RADIUS_PX  # the deviation of the network's guess, by eye
_ANGLES = np.radians(np.concatenate([np.arange(-60, 61, 10), np.arange(120, 241, 10)]))  # sides only
_RING = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).astype(np.float32)
_SIZES = (0.88, 1.0, 1.12)  # irises are 10 to 13 mm wide
_IRIS_SHARE = 0.49  # of the eyeball's radius: 5.85 mm of 12
_CLEAR_EDGE = 0.07  # the score of an edge that is plain to see in the test footage
_GONE_SHARE = (0.1, 0.22)  # of the resting eye's edge: a shut eye and an open one, by eye
_NARROWED_OPENNESS = (0.6, 0.8)  # a wider eye is never shut for want of an iris
_BLUR_PX, _PEAK_SHARE = 1.2, 0.8  # against noise; offsets that score this share of the best are averaged; by eye
_OFFSETS = np.dstack(np.meshgrid(*[np.arange(-_REACH_PX, _REACH_PX + 1)] * 2)).astype(np.float32)
_NEARNESS = np.exp(-(_OFFSETS**2).sum(axis=2) / (2 * _SPREAD_PX**2))
_PATCH = np.dstack(np.meshgrid(*[np.arange(-_HALF_PX, _HALF_PX + 1)] * 2)).astype(np.float32)
_CIRCLES = np.rint(
    _OFFSETS + _RADIUS_PX * np.multiply.outer(_RING, _SIZES).transpose(0, 2, 1)[:, :, None, None] + _HALF_PX
)
_PLACES = _CIRCLES.astype(int) @ [1, len(_PATCH)]
"""For each angle, size and offset, where that point of a circle is in the flattened patch."""


@dataclass(frozen=True, eq=False)
class RestingEyes:
    """shift: (2, 3) where the eyeballs sit, beside the model's. edges: (2,) how strong the irises' edges are."""

    shift: Array
    edges: Array

    @classmethod
    def of(cls, fit: ClipFit, snapshots: list[Snapshot]) -> "RestingEyes":
        """From the snapshots of the keyframes, which start with the reference frames."""
        count = fit.keys.resting
        irises, edges = find_irises(fit.subject, fit.keys.motion[:count], fit.keys.points[:count], snapshots[:count])
        return cls(fit.eyeballs(irises), edges.mean(axis=0))

    def look(self, fit: ClipFit, frames: Array, snapshots: list[Snapshot], solved: FrameFits) -> FrameFits:
        """Take gaze from the pictures, and shut a narrowed eye in which no iris shows."""
        irises, edges = find_irises(fit.subject, solved.motion, fit.track.points[frames], snapshots)
        gone = np.interp(edges / np.maximum(self.edges, 1e-6), _GONE_SHARE, [1, 0]) * (self.edges > _CLEAR_EDGE)
        gone *= np.interp(solved.openness, _NARROWED_OPENNESS, [fit.options.terms.irises, 0])
        gaze = eyes.gaze_of(fit.subject, solved.motion, irises, self.shift)
        return replace(solved, gaze=gaze, openness=fit.openness(frames) * (1 - gone))


def find_irises(subject: Subject, motion: Motion, points: Array, snapshots: list[Snapshot]) -> tuple[Array, Array]:
    """The irises (B, 2, 2) and their edges' strength (B, 2). Where an edge is faint, the landmarks' place stands."""
    centres, radius = eyes.eyeballs(subject)
    irises = points[:, IRISES].mean(axis=2)
    looking = np.nan_to_num(eyes.directions(subject, motion, irises))
    sideways = unit(np.cross([0, 1, 0], looking))
    rim = np.stack([np.zeros_like(looking), sideways, np.cross(looking, sideways)], axis=2) * radius * _IRIS_SHARE
    ring = (centres + radius * looking)[:, :, None] + rim
    ring = subject.camera.project(motion.to_camera(ring.reshape(-1, 6, 3))).reshape(-1, 2, 3, 2)
    axes = (ring[:, :, 1:] - ring[:, :, :1]).transpose(0, 1, 3, 2)
    edges = np.zeros((len(motion), 2))
    for frame, snapshot in enumerate(snapshots):
        for eye, lids in enumerate(lm.EYE_RINGS):
            guess = irises[frame, eye]
            found, edges[frame, eye] = find_iris(snapshot, guess, axes[frame, eye], points[frame, list(lids)])
            guess += min(edges[frame, eye] / _CLEAR_EDGE, 1) * (found - guess)
    return irises, edges


def find_iris(snapshot: Snapshot, centre: Array, axes: Array, opening: Array) -> tuple[Array, float]:
    """The iris's centre in the frame's pixels, and the strength of its edge.

    centre: (2,) a first guess. axes: (2, 2) columns from the centre to the rim, sideways and upwards.
    opening: (n, 2) the ring of the lids.
    """
    to_frame = axes / _RADIUS_PX
    if not (np.isfinite(centre).all() and np.isfinite(opening).all() and abs(np.linalg.det(to_frame)) > 1e-6):
        return centre, 0.0
    patch = cv2.GaussianBlur(
        resample(snapshot.grey, snapshot.crop.local(centre + _PATCH @ to_frame.T)), (0, 0), _BLUR_PX
    )
    mask: Array = np.zeros(patch.shape, np.float32)
    cv2.fillPoly(mask, [np.rint((opening - centre) @ np.linalg.inv(to_frame).T + _HALF_PX).astype(np.int32)], (1.0,))
    mask = cv2.blur(cv2.erode(mask, np.ones((3, 3), np.uint8)), (3, 3))
    patch = np.log(patch + 0.5 * patch.mean() + 1)
    across, down = (cv2.Sobel(patch, cv2.CV_32F, *order, scale=1 / 8) * mask for order in ((1, 0), (0, 1)))
    score = _ring_score(across, down) * _NEARNESS
    best = float(score.max())
    if best <= 0:
        return centre, 0.0
    share = np.maximum(score - _PEAK_SHARE * best, 0)
    offset = (_OFFSETS * share[..., None]).sum(axis=(0, 1)) / share.sum()
    return centre + to_frame @ offset, best


def _ring_score(across: Array, down: Array) -> Array:
    """For each offset, how much the picture brightens straight outwards along the sides of the best circle there.

    A point counts the root of its edge's strength, times the fourth power of the cosine to the radius.
    """
    softened = (cv2.magnitude(across, down) + np.float32(1e-6)) ** np.float32(-7 / 8)
    outwards = (across * softened).take(_PLACES) * _RING[:, 0, None, None, None]
    outwards += (down * softened).take(_PLACES) * _RING[:, 1, None, None, None]
    return np.square(np.square(np.maximum(outwards, 0))).mean(axis=0).max(axis=0)
