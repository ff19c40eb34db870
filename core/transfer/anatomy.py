"""Classifying the loose pieces of a character, by their shape and place alone."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..geometry.surface import Surface
from .eyeballs import Eyeball, find_eyeball
from .front import FrontView
from .openings import Opening, find_lids, find_lips, in_box, onto_lids
from .riders import find_riders

HEAD_BOX_MM = (-140, -190, -130), (140, 170, 220)  # nothing outside it moves
_MOUTH_BOX_MM = (-50, -50, -125), (50, 40, np.inf)  # about the middle of the lips
_HIDDEN_SHARE, _SKIN_VOTES_SHARE, _LIP_MARGIN_MM, _VIEW_MARGIN_MM, _PIXEL_MM = 0.8, 0.4, 2, 60, 1.0


@dataclass(frozen=True, eq=False)
class Anatomy:
    """The parts of a head, as arrays of indices into `whole`. What is in none of them stays still.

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

    @property
    def openings(self) -> list[Opening]:
        return [self.lips, *self.eyes.values()]


def find_anatomy(whole: Surface, landmarks: Array) -> Anatomy:
    """The skin is the pieces that bear the lower face, where neither glasses nor a fringe get in the way."""
    face = landmarks[: lm.SKIN_COUNT]
    votes = np.bincount(whole.pieces[whole.nearest(face[face[:, 1] < face[lm.NOSE_TIP, 1]]).vertices[:, 0]])
    is_skin = np.isin(whole.pieces, np.flatnonzero(votes >= _SKIN_VOTES_SHARE * votes.max()))
    skin, skin_vertices = whole.around(is_skin & (in_head := in_box(whole.vertices, HEAD_BOX_MM)))
    by_face = ~is_skin & in_head & (whole.vertices[:, 1] < face[lm.FOREHEAD, 1])  # hair rises higher
    pieces = np.split(np.argsort(whole.pieces, kind="stable"), np.cumsum(np.bincount(whole.pieces))[:-1])
    loose, eyes, eyeballs = [piece for piece in pieces if by_face[piece].all()], {}, {}
    for side, ring in zip(("Left", "Right"), lm.EYE_RINGS, strict=True):
        if ball := find_eyeball(whole, loose, landmarks[list(ring)]):
            eyeballs[side], taken = ball, set(whole.pieces[ball.vertices])
            loose = [piece for piece in loose if whole.pieces[piece[0]] not in taken]
        eyes[side] = find_lids(skin, ball.surface if ball else None, landmarks, ring)
    landmarks = onto_lids(landmarks, list(eyes.values()))
    hidden = in_mouth(whole.vertices, skin, landmarks)
    inside = np.array([hidden[piece].mean() > _HIDDEN_SHARE for piece in loose], bool)
    riders = find_riders(whole.vertices, list(compress(loose, ~inside)), skin, landmarks, list(eyes.values()))
    mouth = list(compress(loose, inside))
    return Anatomy(whole, landmarks, skin, skin_vertices, find_lips(skin, landmarks), eyes, eyeballs, mouth, riders)


def in_mouth(points: Array, skin: Surface, landmarks: Array) -> Array:
    """(P,) whether each point is behind the lips or the skin round them."""
    lips = landmarks[list(lm.MOUTH_RING)]
    view = FrontView(skin.vertices, skin.triangles, lips, _VIEW_MARGIN_MM, _PIXEL_MM)
    places, (x, y, _) = points - lips.mean(axis=0), np.ptp(lips, axis=0) / 2 + (0, _LIP_MARGIN_MM, 0)
    between_lips = in_box(places, ((-x, -y, -np.inf), (x, y, 0)))
    return ((points[:, 2] < view.depth_at(points)) | between_lips) & in_box(places, _MOUTH_BOX_MM)
