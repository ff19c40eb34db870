"""One view as a source of texture: its colours in two bands, and where it is not to be used."""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Array
from ...face import landmarks as lm
from ...face.template import Template
from ...geometry.mesh import unit
from ...geometry.surface import Surface
from ...geometry.units import MM
from .albedo import unlit_gains
from .light import even_gains
from .segmentation import find_clothes
from .sight import SIZE, Sight

# All are set by eye.
_BAND_M, _BROAD_M = 5 * MM, 10 * MM  # the low band's blur; shading finer than the second stays, as relief is ill fitted
_RIM_SINE = (0.68, 0.88)  # as skin turns this far aside, a photo's detail becomes stretched noise and its rim's shadow
_FEATURES_DEPTH_M, _NECK_LENGTH_M, _NECK_FADE_M, _ROUND_EAR_M = 25 * MM, 50 * MM, 25 * MM, 10 * MM
_CORNERS = (lm.RIGHT_EYE_CORNERS[0], lm.LEFT_EYE_CORNERS[1], *lm.OUTER_LIP_CORNERS)
_CORNER_RADII_M = np.array([20, 20, 14, 14]) * MM  # how far from each a profile may show it
_VALID_GAIN, _BEST_SEEN_POWER, _RIM_DETAIL_SHARE = 20, 8.0, 0.15  # on weights; the detail left at the rim
_PROFILE_LOSS_SHARE, _FEATURES_FROM = 0.8, 1.6  # what a profile loses, from so many depths behind the eye
_SEEN_GAIN = 3  # on the views' weights, up to 1
_EAR_REACH_SHARE, _LEAST_EAR_SINE = 1.5, 0.3


class Layer:
    """A view's colours in two bands. low: the crop, blurred in the picture, where no seam of the UVs is in the way.

    gains: (V, 3) for its colours. detail: (V,) how much is kept of what is finer than `low`.
    """

    def __init__(self, sight: Sight) -> None:
        self.sight, self.gains = sight, np.ones((len(sight.points), 3), np.float32)
        self.detail = np.ones(len(sight.points), np.float32)
        valid = np.minimum(_VALID_GAIN * sight.feathered, 1)[..., None] + np.float32(1e-4)
        reach = _BAND_M * sight.per_metre
        total, weight = (cv2.GaussianBlur(each, (0, 0), reach) for each in (sight.picture * valid, valid))
        self.low = total / weight[..., None]
        self.colours = sight.at_vertices(self.low)

    @classmethod
    def of_photo(cls, sight: Sight, template: Template) -> "Layer":
        """A photo's layer, with clothes and what it shows in the wrong place masked out."""
        sight.favour, sight.covered = _favour(sight, template), find_clothes(sight, template)
        if sight.view.points is not None:
            return cls(sight)
        sight.covered |= _corners(sight, template)
        layer = cls(sight)
        layer.detail = sight.at_vertices(sight.feathered)
        return layer

    @property
    def gain(self) -> Array:
        """(3,) the gain on the skin that the view sees best."""
        weights = self.sight.vertex_weights**_BEST_SEEN_POWER + 1e-20
        return np.average(self.gains, axis=0, weights=weights).astype(np.float32)

    def projection(self) -> Array:
        """(V, 4) each vertex's UV in the view's picture, its weight, and its brightness beside `gain`.

        A shader spreads weights over whole triangles, so those that reach a collar or the background get none.
        """
        sight = self.sight
        uv = sight.pixels / [sight.view.camera.width, -sight.view.camera.height] + [0, 1]
        astray = sight.at_vertices((sight.covered | ~sight.subject).astype(np.float32))
        triangles, weights = sight.topology.triangles, sight.vertex_weights.copy()
        weights[triangles[astray[triangles].any(axis=1)]] = 0
        return np.column_stack([uv, weights, (self.gains / self.gain).mean(axis=1)])


def even_out(layers: Sequence[Layer], skin: Surface, leading: Array) -> None:
    """Set the layers' gains so that they agree with the `leading` ones (L,), and those with each other."""
    skin, used = skin.part(skin.triangles)
    colours = np.array([layer.colours[used] for layer in layers], float)
    weights = np.array([layer.sight.vertex_weights[used] for layer in layers], float)
    turns = np.array([layer.sight.view.motion.rotation[0] for layer in layers])
    sideways = turns[:, 0] @ unit(skin.smoothed(skin.normals, _BROAD_M)).T
    for layer, gains, own in zip(layers, even_gains(skin, colours, weights, sideways, leading), sideways, strict=True):
        layer.gains[used] = gains
        layer.detail[used] *= np.interp(np.abs(own), _RIM_SINE, (1, _RIM_DETAIL_SHARE))


def take_out_light(layers: Sequence[Layer], skin: Surface, colours: Array, seen: Array, bare: Array) -> None:
    """Change the layers' gains so that their blend, these colours (V, 3), loses its shading. seen: (V,) its weights."""
    skin, used = skin.part(skin.triangles)
    gains = unlit_gains(skin, colours[used], np.minimum(_SEEN_GAIN * seen[used], 1), bare[used])
    for layer in layers:
        layer.gains[used] *= gains[:, None]


def _favour(sight: Sight, template: Template) -> Array:
    """(V,) scales a photo's weights.

    A profile is placed too roughly for eyes, nose and mouth. The foot of the neck stays with the shoulders when the
    head turns, so it fades. An ear comes from the photo that faces it (Pighin 5.2.4).
    """
    mean, marks = template.mean, template.marks
    favour = np.clip((mean[:, 1] - marks[lm.CHIN, 1] + _NECK_LENGTH_M) / _NECK_FADE_M, 0, 1)
    if sight.view.points is None:
        ahead = (mean[:, 2] - marks[lm.LEFT_EYE_CORNERS[1], 2]) / _FEATURES_DEPTH_M
        favour *= 1 - _PROFILE_LOSS_SHARE * np.clip(ahead + _FEATURES_FROM, 0, 1)
    for ear, facing in zip(template.ears, (sight.view.from_left, -sight.view.from_left), strict=True):
        near = np.clip(_EAR_REACH_SHARE - cdist(mean, mean[ear]).min(axis=1, initial=1) / _ROUND_EAR_M, 0, 1)
        favour *= 1 - near * (1 - np.clip(facing, _LEAST_EAR_SINE, 1) ** 2)
    return favour


def _corners(sight: Sight, template: Template) -> Array:
    """(SIZE, SIZE) true round the corners of eyes and mouth, which a profile would show a second time."""
    discs, places = np.zeros((SIZE, SIZE), np.uint8), template.model.landmarks.sample(sight.places)
    for mark, radius in zip(_CORNERS, _CORNER_RADII_M, strict=True):
        cv2.circle(discs, places[mark].astype(int).tolist(), round(radius * sight.per_metre), (1,), cv2.FILLED)
    return discs > 0
