"""Where the eyes look, from the irises."""

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.gaze import IRISES, gaze_channels, to_angles, to_vectors, weights_from_gaze
from ..face.learnt import learnt
from ..face.motion import Motion
from ..geometry.mesh import unit
from ..solver.terms import LinearTerm
from .subject import Subject

_CORNERS = np.array([lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS])
_RADIUS_SHARE = 0.19  # of the distance between the eyes: an eyeball of 12 mm in 63 mm
_SETBACK_RADII = 0.13  # how far the iris is seen behind the rim that a model draws: 1.5 mm, by eye
_MOST_SINE = 0.9  # of the angle between gaze and lens; a ray beyond it grazes the eyeball
_GAZE_CERTAINTY = 200.0  # per unit of weight: as good as fixed
_IRIS_SHOWS_OPENNESS = (0.1, 0.45)  # by eye


def eyeballs(subject: Subject) -> tuple[Array, float]:
    """The centres (2, 3) of the left eye and the right, and their radius."""
    irises = subject.on_mesh.rest[IRISES[:, 1:]].mean(axis=1)
    radius = _RADIUS_SHARE * float(np.linalg.norm(irises[0] - irises[1]))
    return irises - [0, 0, radius * (1 + _SETBACK_RADII)], radius


def iris_pixels(subject: Subject, motion: Motion, points: Array) -> Array:
    """(B, 2, 2) the irises among the landmarks (B, 478, 2), moved by half the fit's error at the eye corners."""
    corners = subject.camera.project(subject.landmarks[_CORNERS.ravel()].placed(motion))
    error = corners.reshape(-1, 2, 2, 2) - points[:, _CORNERS]
    return points[:, IRISES].mean(axis=2) + error.mean(axis=2) / 2


def directions(subject: Subject, motion: Motion, irises: Array, shift: Array | float = 0.0) -> Array:
    """(B, 2, 3) unit vectors from each eyeball's centre, moved by `shift` (2, 3), to the iris seen at these pixels."""
    centres, radius = eyeballs(subject)
    rays = unit(subject.camera.rays(irises) @ motion.rotation)
    lens = (-motion.translation[:, None] @ motion.rotation - centres - shift) / radius
    closest = lens - rays * (lens * rays).sum(axis=-1, keepdims=True)
    aside = np.linalg.norm(closest, axis=-1, keepdims=True)
    closest *= np.minimum(1, _MOST_SINE / np.maximum(aside, 1e-9))
    return closest - rays * np.sqrt(1 - np.minimum(aside, _MOST_SINE) ** 2)


def gaze_of(subject: Subject, motion: Motion, irises: Array, shift: Array | float) -> Array:
    """(B, 2, 2) the same as angles, which are 0 where an iris is not known."""
    return np.nan_to_num(to_angles(directions(subject, motion, irises, shift)))


def centre_shift(subject: Subject, motion: Motion, irises: Array, gaze: Array) -> Array:
    """(2, 3) where the eyeballs must sit for these frames to show the gaze (2, 2)."""
    shift, radius = np.zeros((2, 3)), eyeballs(subject)[1]
    for _ in range(4):
        error = directions(subject, motion, irises, shift).mean(axis=0) - to_vectors(gaze)
        shift[:, :2] += radius * error[:, :2]
    return shift


def eye_middles(subject: Subject) -> Array:
    """(2, 3) how far the middle between each eye's corners, as the network sees them, lies across from its eyeball."""
    return (subject.landmarks.rest[_CORNERS].mean(axis=1) - eyeballs(subject)[0]) * [1, 1, 0]


def usual_shift(subject: Subject) -> Array:
    """(2, 3) where the eyeballs sit if they lie behind the eyes' corners as those of the London set do."""
    return eye_middles(subject) + learnt("eyes")["from_corners"]


def gaze_term(gaze: Array, names: tuple[str, ...]) -> LinearTerm:
    """Holds the eyeLook channels at a measured gaze, so that the lids that follow it are not taken for a blink."""
    channels = gaze_channels(names)
    targets = weights_from_gaze(gaze, names)[:, channels]
    return LinearTerm("gaze", np.eye(len(names))[channels], targets, np.full(targets.shape, _GAZE_CERTAINTY))


def iris_trust(openness: Array) -> Array:
    """From 0 to 1, how well an iris can be placed behind lids that are this open."""
    return np.interp(np.nan_to_num(openness), _IRIS_SHOWS_OPENNESS, (0, 1))
