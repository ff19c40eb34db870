"""From a character's vertices and landmarks to its 52 shapes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..face.arkit import NAMES
from ..geometry.ramp import ramp
from ..geometry.similarity import Similarity
from ..geometry.surface import Surface
from ..geometry.units import MM
from ..geometry.weld import weld
from ..progress import Progress, silent
from ..tensor.model import FaceModel
from .anatomy import HEAD_BOX_MM, Anatomy, find_anatomy
from .donor import Donor, make_donor
from .frame import align_landmarks
from .mouth import Jaw, find_tongue, follow_lips, hollow_mouth, line_mouth, move_mouth
from .new_mouth import NewMouth, fit_mouth
from .openings import in_box
from .riders import move_riders
from .seam import Seam, crease_of
from .shut import clear_eyeball, shut_lids, shut_lips
from .skin import transfer

MOST_VERTICES, _FEWEST_VERTICES = 300_000, 50  # in the head alone, once seams are joined
_SEAM_MM, _STILL_MM = 0.01, (0.01, 0.05)


@dataclass(frozen=True, eq=False)
class Shapes:
    """moving: (M,) rising, the vertices that any shape moves.
    offsets: (52, M, 3) in the order of the ARKit names, and in the character's own frame and units.
    notes: what the artist should know, one line each.
    mouth: the teeth, tongue and lining to add, in the same frame, if they were asked for and are lacking.
    """

    moving: Array
    offsets: Array
    notes: tuple[str, ...]
    mouth: NewMouth | None = None


def generate_shapes(
    model: FaceModel,
    character: Surface,
    landmarks: Array,
    subject: str,
    progress: Progress = silent,
    add_mouth: bool = False,
    was_cut: bool = False,
) -> Shapes:
    """The shapes of all of a character's meshes, given as one, with the landmarks (478, 3) on its face.

    The model is the built-in one, whose parts and channels are known. Refusals name `subject`.
    was_cut: whether cutting the lips has been tried.
    """
    progress("Finding lips, lids, eyes and teeth", 0.05)
    to_head, welded, anatomy = _dissect(model, character, landmarks, subject)
    progress("Wrapping the head", 0.2)
    whole, donor, back = anatomy.whole, make_donor(model, anatomy), to_head.inverse()
    progress("Making the shapes", 0.6)
    indices, parts = zip(*_move(donor, anatomy), strict=True)
    mouth = None
    if add_mouth and not anatomy.mouth and not anatomy.lips.sealed:
        skin = next(part for index, part in zip(indices, parts, strict=True) if index is anatomy.skin_vertices)
        mouth = fit_mouth(donor, anatomy, skin)
        moves = mouth.offsets * ramp(np.linalg.norm(mouth.offsets, axis=2, keepdims=True), *_STILL_MM)
        pouch = np.flatnonzero(np.isin(welded, mouth.pouch))
        mouth = replace(mouth, vertices=back.points(mouth.vertices), offsets=back.vectors(moves), pouch=pouch)
    offsets = np.concatenate(parts, axis=1, dtype=np.float32)
    del parts
    for shape in offsets:
        shape[:] = back.vectors(shape * ramp(np.linalg.norm(shape, axis=1, keepdims=True), *_STILL_MM))
    column = np.full(len(whole), -1)
    column[np.concatenate(indices)] = np.where(offsets.any(axis=(0, 2)), np.arange(offsets.shape[1]), -1)
    moving = np.flatnonzero(column[welded] >= 0)
    notes = list(_notes(anatomy, add_mouth, was_cut or add_mouth))
    if mouth and len(mouth.pouch):
        notes.append("The skin inside the mouth was deleted, to make way for the new lining")
    return Shapes(moving, offsets[:, column[welded[moving]]], tuple(notes), mouth)


def find_seam(model: FaceModel, character: Surface, landmarks: Array, subject: str) -> Seam | None:
    """Where to cut the character's lips, or None if they are apart. The arguments are those of `generate_shapes`."""
    to_head, _, anatomy = _dissect(model, character, landmarks, subject)
    return Seam(crease_of(anatomy.lips), to_head.matrix) if anatomy.lips.sealed else None


def _dissect(model: FaceModel, character: Surface, landmarks: Array, subject: str) -> tuple[Similarity, Array, Anatomy]:
    """The way into the head's frame in mm, each vertex's index once seams are joined, and the head's parts."""
    to_head, landmarks = align_landmarks(landmarks, model.landmarks.sample(model.synthesise()) / MM, subject)
    whole, welded = weld(to_head.points(character.vertices), character.triangles, _SEAM_MM)
    if (count := in_box(whole.vertices, HEAD_BOX_MM).sum()) > MOST_VERTICES:
        raise InputError(subject, f"its head has {count:,} vertices; keys are made for at most {MOST_VERTICES:,}")
    anatomy = find_anatomy(whole, landmarks)
    if len(anatomy.skin) < _FEWEST_VERTICES:
        raise InputError(subject, f"its head has only {len(anatomy.skin)} vertices; subdivide it first")
    return to_head, welded, anatomy


def _move(donor: Donor, anatomy: Anatomy) -> Iterator[tuple[Array, Array]]:
    """The vertices and the offsets (52, n, 3) of each part that moves."""
    whole, skin, lips, eyes = anatomy.whole, anatomy.skin, anatomy.lips, anatomy.eyes
    offsets, jaw = transfer(donor, anatomy), Jaw(donor)
    if lips.sealed:
        hollow_mouth(offsets, lips)
    else:
        line_mouth(offsets, anatomy, jaw)
        shut_lips(offsets, lips)
    for side, lids in eyes.items():
        shut_lids(offsets, lids, side)
    for side, ball in anatomy.eyeballs.items():
        turns = ball.offsets(side)
        if eyes[side].lidless:
            turns[NAMES.index(f"eyeBlink{side}")] = ball.squashed()
        else:
            clear_eyeball(offsets, skin, ball, side)
        yield ball.vertices, turns
    yield anatomy.skin_vertices, offsets
    for piece, moves in move_mouth(jaw, whole, anatomy.mouth):
        yield piece, follow_lips(moves, whole.vertices[piece], offsets, lips)
    if anatomy.riders:
        riders = np.concatenate(anatomy.riders)
        yield riders, move_riders(whole, riders, skin, offsets, list(eyes.values()))


def _notes(anatomy: Anatomy, add_mouth: bool, was_cut: bool) -> Iterator[str]:
    whole, lips, eyes = anatomy.whole, anatomy.lips, anatomy.eyes
    if lips.sealed:
        again = "undo this, and generate the keys with Cut Lips or Add Mouth (--add-mouth)"
        advice = "they could not be cut, so undo this and part them in Edit Mode" if was_cut else again
        yield f"The lips are joined, so the skin between them stretches when the mouth opens; {advice}"
    elif not anatomy.mouth and not add_mouth:
        yield "No separate teeth or tongue were found; Add Mouth (--add-mouth) gives it the built-in head's"
    elif anatomy.mouth and add_mouth:
        yield "The mouth has teeth or a tongue already, so none were added"
    elif anatomy.mouth and find_tongue(whole, anatomy.mouth) is None:
        yield "No separate tongue was found, so tongueOut only parts the jaws"
    if any(lids.lidless for lids in eyes.values()):
        yield "The eyes have no lids, so a blink flattens them"
    elif any(lids.sealed for lids in eyes.values()):
        yield "The eyes have no opening, so a blink stretches the skin over them"
    if len(anatomy.eyeballs) < len(eyes):
        yield "No separate eyeballs were found, so the eyeLook keys move only the lids"
