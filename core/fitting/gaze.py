"""Where the eyes look, from the irises."""

import numpy as np

from .. import arkit
from .. import landmarks as lm
from ..arrays import Array
from ..geometry.mesh import unit
from .motion import Motion
from .performer import Performer
from .terms import LinearTerm

IRISES = np.array([lm.LEFT_IRIS, lm.RIGHT_IRIS])
_CORNERS = np.array([lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS])
_RADIUS = 0.19
"""From the centre of an eyeball to its iris, as a share of the distance between the eyes."""
_SETBACK = 0.13
"""How far, in radii, an iris is seen behind the rim that a model draws on its eyeball."""
_CHANNELS = {
    "eyeLookOutLeft": (0, 0, 1), "eyeLookInLeft": (0, 0, -1), "eyeLookUpLeft": (0, 1, 1),
    "eyeLookDownLeft": (0, 1, -1), "eyeLookInRight": (1, 0, 1), "eyeLookOutRight": (1, 0, -1),
    "eyeLookUpRight": (1, 1, 1), "eyeLookDownRight": (1, 1, -1),
}  # fmt: skip
"""Each gaze channel's eye, axis and sign."""


def eyeballs(performer: Performer) -> tuple[Array, float]:
    """The centres (2, 3) of the left eye and the right, and their radius."""
    irises = performer.on_mesh.rest[IRISES[:, 1:]].mean(axis=1)
    radius = _RADIUS * float(np.linalg.norm(irises[0] - irises[1]))
    return irises - [0, 0, radius * (1 + _SETBACK)], radius


def iris_pixels(performer: Performer, motion: Motion, points: Array) -> Array:
    """(B, 2, 2) the irises among the landmarks (B, 478, 2), moved by half the fit's error at the eye corners."""
    corners = performer.camera.project(performer.landmarks[_CORNERS.ravel()].placed(motion))
    error = corners.reshape(-1, 2, 2, 2) - points[:, _CORNERS]
    return points[:, IRISES].mean(axis=2) + error.mean(axis=2) / 2


def directions(performer: Performer, motion: Motion, irises: Array, shift: Array | float = 0.0) -> Array:
    """(B, 2, 3) unit vectors from each eyeball's centre, moved by `shift` (2, 3), to the iris seen at these pixels."""
    centres, radius = eyeballs(performer)
    rays = unit(performer.camera.rays(irises) @ motion.rotation)
    lens = (-motion.translation[:, None] @ motion.rotation - centres - shift) / radius
    closest = lens - rays * (lens * rays).sum(axis=-1, keepdims=True)
    aside = np.linalg.norm(closest, axis=-1, keepdims=True)
    closest *= np.minimum(1, 0.9 / np.maximum(aside, 1e-9))
    return closest - rays * np.sqrt(1 - np.minimum(aside, 0.9) ** 2)


def to_angles(vectors: Array) -> Array:
    return np.stack([np.arctan2(vectors[..., 0], vectors[..., 2]), np.arcsin(np.clip(vectors[..., 1], -1, 1))], axis=-1)


def to_vectors(angles: Array) -> Array:
    aside, up = angles[..., 0], angles[..., 1]
    return np.stack([np.sin(aside) * np.cos(up), np.sin(up), np.cos(aside) * np.cos(up)], axis=-1)


def centre_shift(performer: Performer, motion: Motion, irises: Array, gaze: Array) -> Array:
    """(2, 3) where the eyeballs must sit for these frames to show the gaze (2, 2)."""
    shift, radius = np.zeros((2, 3)), eyeballs(performer)[1]
    for _ in range(4):
        error = directions(performer, motion, irises, shift).mean(axis=0) - to_vectors(gaze)
        shift[:, :2] += radius * error[:, :2]
    return shift


def _matrix(names: tuple[str, ...]) -> Array:
    """(E, 2, 2) the gaze of each channel at weight 1."""
    matrix = np.zeros((len(names), 2, 2))
    for index, name in enumerate(names):
        if name in _CHANNELS:
            eye, axis, sign = _CHANNELS[name]
            matrix[index, eye, axis] = sign * arkit.FULL_GAZE
    return matrix


def gaze_channels(names: tuple[str, ...]) -> Array:
    return np.array([name in _CHANNELS for name in names], bool)


def gaze_from_weights(weights: Array, names: tuple[str, ...]) -> Array:
    return np.tensordot(weights, _matrix(names), 1)


def weights_from_gaze(gaze: Array, names: tuple[str, ...]) -> Array:
    """(B, E) the eyeLook weights of a gaze (B, 2, 2); the other channels are 0."""
    return np.clip(np.tensordot(gaze, _matrix(names), ([-2, -1], [1, 2])) / arkit.FULL_GAZE**2, 0, 1)


def gaze_term(gaze: Array, names: tuple[str, ...]) -> LinearTerm:
    """Holds the eyeLook channels at a measured gaze, so that the lids that follow it are not taken for a blink."""
    channels = gaze_channels(names)
    targets = weights_from_gaze(gaze, names)[:, channels]
    return LinearTerm("gaze", np.eye(len(names))[channels], targets, np.full(targets.shape, 200.0))


def iris_trust(openness: Array) -> Array:
    """From 0 to 1, how well an iris can be placed behind lids that are this open."""
    return np.clip((np.nan_to_num(openness) - 0.1) / 0.35, 0, 1)
