"""Measures of a face in each frame that tell a held expression from a calm face, whoever the person is."""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.motion import Motion
from ..geometry.camera import Camera
from ..tracking import skin_cues
from ..tracking.in_picture import WHOLE_SHARE, share_in_picture
from ..tracking.track import Track

_INNER_BROWS, _OUTER_BROWS = (55, 285, 107, 336), (70, 300, 46, 276)
_INNER_EYE_CORNERS = (lm.RIGHT_EYE_CORNERS[1], lm.LEFT_EYE_CORNERS[0])
_UPPER_LIDS, _LOWER_LIDS = (159, 386), (145, 374)
_HEIGHTS = {
    "brow height": (_INNER_BROWS, _INNER_EYE_CORNERS),
    "brow slant": (_INNER_BROWS, _OUTER_BROWS),
    "eye opening": (_UPPER_LIDS, _LOWER_LIDS),
    "lip droop": ((0, 13), lm.OUTER_LIP_CORNERS),
}
"""How far the first landmarks lie above the second."""
_GUESSED = ("browDown", "browInnerUp", "eyeSquint", "mouthFrown")
NAMES = (*_HEIGHTS, *_GUESSED, *skin_cues.NAMES)
_SMOOTH_SKIN = np.array([0.006, 0.007, 0.07])  # the skin cues of a calm face: the median of the London portraits


def measure_cues(track: Track, camera: Camera, marks: Array, motion: Motion) -> Array:
    """(T, len(NAMES)), NaN where not known, given the mean face's landmarks (478, 3) and its pose in each frame.

    Lengths are millimetres in the head's frame, for eyes of the usual span. The network's guesses are square roots and
    the skin's cues logarithms, in which calm faces scatter about evenly.
    """

    def place(points: tuple[int, ...]) -> Array:
        """(T, 2) the points' mean, each where its ray meets the mean face's depth."""
        rays = camera.rays(track.points[:, list(points)]) @ motion.rotation
        lens = -motion.translation[:, None] @ motion.rotation
        return (lens + rays * (marks[list(points), 2:] - lens[..., 2:]) / rays[..., 2:])[..., :2].mean(axis=1)

    lengths = [(place(upper) - place(lower))[:, 1] for upper, lower in _HEIGHTS.values()]
    scale = skin_cues.EYE_SPAN_MM / (place(lm.LEFT_EYE_CORNERS[1:]) - place(lm.RIGHT_EYE_CORNERS[:1]))[:, :1]
    guesses, skin = np.full((len(track), len(_GUESSED)), np.nan), np.full((len(track), len(_SMOOTH_SKIN)), np.nan)
    if track.hints is not None:
        guesses = np.sqrt(np.column_stack([track.hints[:, arkit.sides_of(name)].mean(axis=1) for name in _GUESSED]))
    if track.skin is not None and (measured := np.isfinite(track.skin[:, 0])).any():
        depths = np.log(np.maximum(track.skin[measured] / _SMOOTH_SKIN, 1))
        skin = np.column_stack([np.interp(track.times, track.times[measured], each) for each in depths.T])
    skin[share_in_picture(track.points, camera.width, camera.height) < WHOLE_SHARE] = np.nan
    return np.column_stack([np.column_stack(lengths) * scale, guesses, skin])
