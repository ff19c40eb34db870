"""Telling the loose pieces of a character apart, by their shape and place alone."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import landmarks as names
from ..geometry.surface import Surface
from .eyeballs import Eyeball, find_eyeball
from .front import FrontView
from .openings import LIDS, LIPS, Opening, find_lids, find_lips, onto_lids
from .riders import find_riders

HEAD = np.array([[-140.0, -190.0, -130.0], [140.0, 170.0, 220.0]])
"""Nothing outside this box moves."""
_HIDDEN = 0.8


@dataclass(frozen=True, eq=False)
class Anatomy:
    """The arrays of indices are into `whole`. What is in none of them stays still.

    skin: the skin within the head's box, whose vertices are `skin_vertices`.
    eyes, eyeballs: by side. mouth: teeth, gums and tongue. riders: lashes, brows and all else that lies on the face.
    """

    whole: Surface
    landmarks: Array
    skin: Surface
    skin_vertices: Array
    lips: Opening
    eyes: dict[str, Opening]
    eyeballs: dict[str, Eyeball]
    mouth: list[Array]
    riders: list[Array]


def in_head(points: Array) -> Array:
    return ((points > HEAD[0]) & (points < HEAD[1])).all(axis=-1)


def find_anatomy(whole: Surface, landmarks: Array) -> Anatomy:
    is_skin = np.isin(whole.pieces, _skin_pieces(whole, landmarks))
    skin, skin_vertices = whole.around(is_skin & in_head(whole.vertices))
    loose = [piece for piece in _pieces(whole) if not is_skin[piece[0]] and _by_face(whole.vertices[piece], landmarks)]
    eyes, eyeballs = {}, {}
    for side, rows in LIDS.items():
        if ball := find_eyeball(whole, loose, landmarks[rows.ring]):
            eyeballs[side], taken = ball, set(whole.pieces[ball.vertices])
            loose = [piece for piece in loose if whole.pieces[piece[0]] not in taken]
        eyes[side] = find_lids(skin, ball.surface if ball else None, landmarks, rows)
    landmarks = onto_lids(landmarks, skin, eyes)
    hidden = in_mouth(whole.vertices, skin, landmarks)
    mouth = [piece for piece in loose if hidden[piece].mean() > _HIDDEN]
    outside = [piece for piece in loose if hidden[piece].mean() <= _HIDDEN]
    riders = find_riders(whole.vertices, outside, skin, landmarks, list(eyes.values()))
    return Anatomy(whole, landmarks, skin, skin_vertices, find_lips(skin, landmarks), eyes, eyeballs, mouth, riders)


def _skin_pieces(whole: Surface, landmarks: Array) -> Array:
    """The pieces that bear the lower face, where neither glasses nor a fringe get in the way."""
    skin = landmarks[: names.SKIN_COUNT]
    found = whole.nearest(skin[skin[:, 1] < skin[names.NOSE_TIP, 1]])
    votes = np.bincount(whole.pieces[found.vertices[:, 0]])
    return np.flatnonzero(votes >= 0.4 * votes.max())


def _pieces(whole: Surface) -> list[Array]:
    return np.split(np.argsort(whole.pieces, kind="stable"), np.cumsum(np.bincount(whole.pieces))[:-1])


def _by_face(points: Array, landmarks: Array) -> bool:
    """Hair rises above the forehead."""
    return bool(in_head(points).all() and points[:, 1].max() < landmarks[names.FOREHEAD, 1])


def in_mouth(points: Array, skin: Surface, landmarks: Array) -> Array:
    """(P,) whether each point is behind the lips or the skin round them."""
    lips = landmarks[LIPS.ring]
    view = FrontView(skin.vertices, skin.triangles, lips, 60, 1.0)
    x, y, z = (points - lips.mean(axis=0)).T
    between_lips = (z < 0) & (abs(x) < np.ptp(lips[:, 0]) / 2) & (abs(y) < np.ptp(lips[:, 1]) / 2 + 2)
    covered = (points[:, 2] < view.depth[view.pixels(points)]) | between_lips
    return covered & (abs(x) < 50) & (abs(y + 5) < 45) & (z > -125)
