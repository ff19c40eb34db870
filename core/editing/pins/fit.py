"""Fitting frames to pins by their reprojection residuals. The take's own projected skin stands for the tracking."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...capture.observations import pixels_per_metre
from ...face import landmarks as lm
from ...face.gaze import gaze_channels
from ...face.motion import POSE, Motion
from ...face.skin_mesh import PUPILS, separation
from ...face.take_landmarks import TakeLandmarks
from ...face.valid import closing_room, faults, valid_weights
from ...geometry.units import MM
from ...solver.bounds import Bounds
from ...solver.expression_prior import ExpressionPrior, closing_term
from ...solver.gauss_newton import SolverOptions, solve
from ...solver.losses import Squared
from ...solver.reprojection import Observations, ReprojectionTerm
from ...solver.terms import PosePrior, PriorTerm, Term
from .carry import Carried

# Round guesses; no benchmark measures pins.
_PIN_MM = 0.1  # a pin's standard deviation
_CACHED_MM, _LOOSE_MM = 6.0, 600.0  # that of each of the take's own points, and where a pin moves the whole head
_GIVING_WAY_MM = 45.0  # the radius round a pin in which the take's own points count less
_RELEVANT_SHARE = 0.25  # a pin uses the channels that move its point this share as far as the strongest does
_BONY_MM, _ROUND_THE_EYE_MM = 2.0, 25.0  # skin that moves less, and is farther from the pupils, lies on bone
_DETAIL_PRECISION, _MOST_DETAIL = 9.0, 0.5  # the prior and the bound of a change to a detail weight
_TURN_RAD, _DEPTH_SHARE = np.radians(12), 0.03  # the pose prior's deviations of rotation and of depth
_SOLVER = SolverOptions("pins", 4)
_BONE = (lm.NOSE_BRIDGE, 6, 197, 195, 5, lm.NOSE_TIP, *lm.LEFT_EYE_CORNERS, *lm.RIGHT_EYE_CORNERS)


def fit_pins(face: TakeLandmarks, carried: Carried, rows: Array) -> Motion:
    """Solve these rows of the frames that pins reach. The head moves only for a pin on bone, or in a lost frame."""
    take, strength = face.take, carried.strength[rows]
    start, channels = face.motion(carried.frames[rows]), len(take.names)
    moves = np.linalg.norm(face.rig.shapes[:channels, carried.points, :2], axis=2).T
    bony = _on_bone(face, carried.points, moves)
    loose = np.maximum((strength * bony).max(axis=1), carried.loose[rows])[:, None]

    cached, per_mm = face.pixels(start), MM * pixels_per_metre(take.camera, start)[:, None]
    near = np.exp(-((separation(face.rig, carried.points) / (_GIVING_WAY_MM * MM)) ** 2))
    held = (1 - np.sqrt(strength)[..., None] * near).prod(axis=1) ** 2
    certainty = held / ((_CACHED_MM + loose * _LOOSE_MM) * per_mm)
    targets = cached[:, carried.points] + carried.offsets[rows]
    pinned = Observations.isotropic(targets, np.sqrt(strength) / (_PIN_MM * per_mm), Squared())
    distance = np.abs(start.translation[:, 2:])
    pose_deviation = np.hstack([np.full((len(start), 3), _TURN_RAD), distance, distance, _DEPTH_SHARE * distance])
    room = closing_room(take.names)
    prior, detail = ExpressionPrior.of(take.names), start.weights[:, channels:]
    terms: list[Term] = [
        ReprojectionTerm("take", take.camera, face.rig, Observations.isotropic(cached, certainty)),
        ReprojectionTerm("pins", take.camera, face.rig[carried.points], pinned),
        PriorTerm("expression prior", start.weights[:, :channels], prior.precision),
        PriorTerm("detail prior", detail, _DETAIL_PRECISION * np.eye(detail.shape[1]), first=channels),
        PosePrior(start, (pose_deviation * np.where(loose > 0, loose, 1)) ** -2),
        closing_term(room, start.weights[:, :channels] @ room),
    ]
    usable = moves > _RELEVANT_SHARE * moves.max(axis=1, keepdims=True, initial=0)
    usable &= ~bony[:, None] & (prior.bounds.high > 0)
    usable &= np.isin(carried.points, PUPILS)[:, None] == gaze_channels(take.names)
    constant = (loose == 0) & (np.arange(POSE + len(face.rig.shapes)) < POSE)
    solved = solve(start, terms, _bounds(start.weights, strength, usable), _SOLVER, constant).motion
    valid = valid_weights(solved.weights[:, :channels], take.names, faults(start.weights[:, :channels], take.names))
    return replace(solved, weights=np.hstack([valid, solved.weights[:, channels:]]))


def _on_bone(face: TakeLandmarks, points: Array, moves: Array) -> Array:
    """(Q,) the ridge of the nose, the corners of the eyes, and skin away from the lids that no channel moves far."""
    from_eyes = np.linalg.norm(face.rig.rest[points, None] - face.rig.rest[list(PUPILS)], axis=2).min(axis=1)
    still = (moves.max(axis=1, initial=0) < _BONY_MM * MM) & (from_eyes > _ROUND_THE_EYE_MM * MM)
    return still | np.isin(points, _BONE)


def _bounds(weights: Array, strength: Array, usable: Array) -> Bounds:
    """Bounds that free only each pin's `usable` (Q, E) channels and a little detail, so a bad pin spoils no more."""
    channels, detail = np.split(weights, [usable.shape[1]], axis=1)
    room, spare = np.minimum(2 * strength @ usable, 1), _MOST_DETAIL * strength.max(axis=1, keepdims=True)
    low = np.minimum(np.maximum(channels - room, 0), channels)
    high = np.maximum(np.minimum(channels + room, 1), channels)
    return Bounds(np.hstack([low, detail - spare]), np.hstack([high, detail + spare]))
