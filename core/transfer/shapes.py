"""From a character's vertices and landmarks to its 52 shapes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..face.arkit import NAMES
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from ..geometry.weld import weld
from ..progress import Progress, silent
from ..tensor.model import FaceModel
from .anatomy import Anatomy, find_anatomy, in_head
from .donor import make_donor
from .frame import head_frame
from .lining import follow_lips, hollow_mouth, line_mouth
from .mouth import Jaw, find_tongue, move_mouth
from .openings import LIDS, LIPS
from .riders import move_riders
from .shut import clear_eyeball, shut_lids, shut_lips
from .skin import transfer

MOST_VERTICES = 300_000
"""In the head alone, once seams are joined."""

_FEWEST_VERTICES = 50
_MILLIMETRES = 1000.0
_SEAM = 0.01
_STILL = (0.01, 0.05)


@dataclass(frozen=True, eq=False)
class Shapes:
    """moving: (M,) rising, the vertices that any shape moves.
    offsets: (52, M, 3) in the order of the ARKit names, and in the character's own frame and units.
    notes: what the artist should know, one line each.
    """

    moving: Array
    offsets: Array
    notes: tuple[str, ...]


def generate_shapes(
    model: FaceModel, character: Surface, landmarks: Array, subject: str, progress: Progress = silent
) -> Shapes:
    """The shapes of all of a character's meshes, given as one, with the landmarks (478, 3) on its face.

    The model is the built-in one, whose parts and channels are known. Refusals name `subject`.
    """
    placement, landmarks = head_frame(landmarks, model.landmarks.sample(model.synthesise()) * _MILLIMETRES, subject)
    whole, welded = weld(placement.points(character.vertices), character.triangles, _SEAM)
    _require_size(whole, subject)
    progress("Finding lips, lids, eyes and teeth", 0.05)
    anatomy = find_anatomy(whole, landmarks)
    if len(anatomy.skin) < _FEWEST_VERTICES:
        raise InputError(subject, f"its head has only {len(anatomy.skin)} vertices; subdivide it first")
    indices, parts = zip(*_move(model, anatomy, progress), strict=True)
    offsets = np.concatenate(parts, axis=1, dtype=np.float32)
    for shape in offsets:
        shape[:] = placement.inverse().vectors(shape * ramp(np.linalg.norm(shape, axis=1, keepdims=True), *_STILL))
    column = np.full(len(whole), -1)
    column[np.concatenate(indices)] = np.where(offsets.any(axis=(0, 2)), np.arange(offsets.shape[1]), -1)
    moving = np.flatnonzero(column[welded] >= 0)
    return Shapes(moving, offsets[:, column[welded[moving]]], tuple(_notes(anatomy)))


def _require_size(whole: Surface, subject: str) -> None:
    count = in_head(whole.vertices).sum()
    if count > MOST_VERTICES:
        raise InputError(subject, f"its head has {count:,} vertices; keys are made for at most {MOST_VERTICES:,}")


def _move(model: FaceModel, anatomy: Anatomy, progress: Progress) -> Iterator[tuple[Array, Array]]:
    """The vertices and the offsets (52, n, 3) of each part that moves."""
    whole, skin, landmarks, lips, eyes = anatomy.whole, anatomy.skin, anatomy.landmarks, anatomy.lips, anatomy.eyes
    openings = [(LIPS, lips), *((LIDS[side], lids) for side, lids in eyes.items())]
    progress("Wrapping the head", 0.2)
    donor = make_donor(model, skin, landmarks, openings)
    progress("Making the shapes", 0.6)
    offsets, jaw = transfer(donor, skin, openings), Jaw(donor)
    if lips.sealed:
        hollow_mouth(offsets, skin, lips)
    else:
        line_mouth(offsets, skin, lips, jaw, landmarks)
        shut_lips(offsets, skin, lips)
    for side, lids in eyes.items():
        shut_lids(offsets, skin, lids, side)
    for side, ball in anatomy.eyeballs.items():
        turns = ball.offsets(side)
        if eyes[side].lidless:
            turns[NAMES.index(f"eyeBlink{side}")] = ball.squashed()
        else:
            clear_eyeball(offsets, skin, ball, side)
        yield ball.vertices, turns
    yield anatomy.skin_vertices, offsets
    for piece, moves in move_mouth(jaw, whole, anatomy.mouth):
        yield piece, follow_lips(moves, whole.vertices[piece], skin, offsets, lips)
    if anatomy.riders:
        riders = np.concatenate(anatomy.riders)
        yield riders, move_riders(whole, riders, skin, offsets, list(eyes.values()))


def _notes(anatomy: Anatomy) -> Iterator[str]:
    whole, lips, eyes = anatomy.whole, anatomy.lips, anatomy.eyes
    if lips.sealed:
        yield "The lips are joined, so the skin between them stretches when the mouth opens"
    elif find_tongue(whole, anatomy.mouth) is None:
        yield "No separate tongue was found, so tongueOut only parts the jaws"
    if any(lids.lidless for lids in eyes.values()):
        yield "The eyes have no lids, so a blink flattens them"
    elif any(lids.sealed for lids in eyes.values()):
        yield "The eyes have no opening, so a blink stretches the skin over them"
    if len(anatomy.eyeballs) < len(eyes):
        yield "No separate eyeballs were found, so the eyeLook keys move only the lids"
