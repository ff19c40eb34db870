"""Finding a known head in a photo that the network cannot read, by comparing renders of it from the side."""

from dataclasses import replace
from itertools import product

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from .. import landmarks as lm
from ..appearance.shading import linear_to_srgb
from ..arrays import Array
from ..fitting.motion import MM, Motion
from ..geometry.camera import Camera
from ..scan.template import Template
from .evidence import drawn
from .portrait import Looks, View
from .sight import Sight

_YAW, _ROLLS = 80.0, (-10.0, 0.0, 10.0)
_PIXEL = 4.5 * MM
_CAMERA, _DISTANCE = Camera(512, 512, 1400.0), 1.5
_HEIGHTS = np.geomspace(0.21, 1.4, 40)
"""The metres that a photo's shorter side may span at the head."""
_FOUND = 0.3
_OTHER_SIZE = 0.3


def find_profile(template: Template, shapes: Array, looks: Looks, view: View) -> Motion | None:
    """The pose of the rig in a view, or None if it does not show this head. It is likeliest as far as in its motion."""
    usual = -view.motion.translation[0, 2] / view.camera.focal_px
    colours = _lab((255 * linear_to_srgb(looks.colours[None, template.is_face])).astype(np.uint8))[0]
    skin = np.median(colours, axis=0), np.maximum(1.5 * colours.std(axis=0), np.array([25, 4, 4], np.float32))

    angles, patterns = list(product((-_YAW, _YAW), _ROLLS)), []
    for each in angles:
        motion = Motion(_turn(each)[None], np.array([[0, 0, -_DISTANCE]]), view.motion.weights)
        sight = Sight(replace(view, camera=_CAMERA, motion=motion), shapes, template.model.topology)
        patterns.append(_pattern(template, sight, looks, skin))
    best, found = _FOUND, None
    for pixel in _HEIGHTS / min(view.picture.shape[:2]):
        scale = pixel / _PIXEL
        picture = _features(cv2.resize(view.picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA), *skin)
        for each, (pattern, mask, origin) in zip(angles, patterns, strict=True):
            if pattern.shape[0] <= picture.shape[0] and pattern.shape[1] <= picture.shape[1]:
                _, score, _, corner = cv2.minMaxLoc(_correlation(picture, pattern, mask))
                score *= 1 - _OTHER_SIZE * min(abs(np.log(pixel / usual)), 1)
                if score > best:
                    best, found = score, _pose(view, _turn(each), (corner + origin) / scale, pixel)
    return found


def _pose(view: View, turn: Array, origin: Array, pixel: float) -> Motion:
    """origin: the head's, in the photo. pixel: the metres that one pixel of the photo spans there."""
    place = view.camera.rays(origin) * view.camera.focal_px * pixel
    aim = Rotation.align_vectors(place[None], np.array([[0, 0, -1.0]]))[0].as_matrix()
    return Motion((aim @ turn)[None], place[None], view.motion.weights)


def _turn(angles: tuple[float, float]) -> Array:
    return Rotation.from_euler("yz", angles, degrees=True).as_matrix()


def _lab(picture: Array) -> Array:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2LAB).astype(np.float32)


def _features(picture: Array, usual: Array, spread: Array) -> Array:
    """(H, W, 2) where the skin ends; and what is darker than the skin round it, as eyes, brows and nostrils are."""
    lab = _lab(picture)
    skin = 1 / (1 + ((((lab - usual) / spread) ** 2).sum(axis=2) / 8) ** 2)
    around = cv2.GaussianBlur(skin, (0, 0), 2.5)
    level = cv2.GaussianBlur(lab[..., 0] * skin, (0, 0), 2.5) / (around + 1e-3)
    marks = np.clip(lab[..., 0] / (level + 5) - 1, -0.5, 0.15) * np.clip(5 * around - 2, 0, 1)
    return np.dstack([skin - around, marks])


def _correlation(picture: Array, pattern: Array, mask: Array) -> Array:
    """The geometric mean over the features, each normalised, but so that a flat part of the picture cannot score."""
    scores = []
    for seen, wanted in zip(cv2.split(picture), cv2.split(pattern * mask[..., None]), strict=True):
        squares = np.maximum(cv2.matchTemplate(seen**2, mask, cv2.TM_CCORR), (wanted**2).sum() / 2)
        scores.append(cv2.matchTemplate(seen, wanted, cv2.TM_CCORR) / np.sqrt(squares * (wanted**2).sum() + 1e-9))
    return np.sqrt(scores[0].clip(0) * scores[1].clip(0))


def _pattern(template: Template, sight: Sight, looks: Looks, skin: tuple[Array, Array]) -> tuple[Array, ...]:
    """A small picture of the face and the air before it, its mask, and the place of the head's origin in it."""
    scale, marks = 1 / (sight.per_metre * _PIXEL), template.model.landmarks.sample(sight.places)[: lm.SKIN_COUNT]
    ahead = marks + np.array([np.sign(sight.view.motion.rotation[0, 0, 2]) * 25 * MM * sight.per_metre, 0])
    rendered = np.where(sight.raster.mask[..., None], drawn(sight, looks), np.uint8(235))
    features = _features(cv2.resize(rendered, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA), *skin)
    hull = cv2.convexHull((np.vstack([marks, ahead]) * scale).astype(np.int32))
    mask = cv2.fillPoly(np.zeros(features.shape[:2], np.float32), [hull], (1.0,))
    x, y, width, height = cv2.boundingRect(mask.astype(np.uint8))
    origin = (sight.local(_CAMERA.project(sight.view.motion.translation[0])) + 0.5) * scale - [x, y]
    return features[y : y + height, x : x + width], mask[y : y + height, x : x + width], origin
