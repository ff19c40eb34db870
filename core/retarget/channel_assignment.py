"""Assigning ARKit channels to a character's keys, from their names, their effects and the user's mapping."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, gaps
from ..face.schemes import Recipe
from ..tracking.on_mesh.face import MeshFace
from .control_rig import (
    BLINKS,
    TONGUE,
    ControlRig,
    as_row,
    blink_keys,
    channel_counts,
    gaze_copies,
    main_channels,
    unseen_copies,
)
from .identify import MATCH_COSINE, as_rows, compare, guess_recipes, open_gaps
from .mapping import Choice

NAME, EFFECT, USER, SPARE, UNKNOWN = "name", "effect", "user", "spare", "unknown"
"""Why a key has its recipe. A spare key does what others do in more detail."""

# Thresholds, all round guesses.
FULL_SET_CHANNELS = 30
_AGREEING_COSINE, _FAINT_SHARE = 0.3, 0.15  # a key does as its name says from this cosine and this size
_RIVAL_COSINE, _RIVAL_LEAD = MATCH_COSINE + 0.1, 0.5  # it is misnamed if another channel fits so well, and so far ahead
_TRUSTED_SHARE = 0.3  # where fewer keys do as their names say, the face is too stylised for its landmarks
STILL_CHIN_M = 0.004
_OVERSHOOT_SHARE = 1.3  # of the eye's opening
_MOST_CHANNEL_WEIGHT, _MOST_KEY_WEIGHT = 1.1, 2.0  # for a key that was recognised by its effect


@dataclass(frozen=True, eq=False)
class ChannelAssignment:
    """reasons, recipes (K, 52) and used (K,) are for all keys. The rig has those that are used."""

    reasons: tuple[str, ...]
    recipes: Array
    used: Array
    rig: ControlRig


def needs_trying(named: Sequence[Recipe | None], choices: Sequence[Choice | None]) -> Array:
    """(K,) the keys that may be used. Beside a full set of known keys, the others are not looked at."""
    recipes, unknown = _rows(named), np.array([recipe is None for recipe in named], bool)
    main = main_channels(recipes)
    spare = (channel_counts(recipes) > 1) & ~(main & ~_covered(recipes)).any(axis=1)  # visemes beside single channels
    tried = (recipes.any(axis=1) & ~spare) | (unknown & (_covered(recipes).sum() < FULL_SET_CHANNELS))
    return np.array([each.use != "off" if each else auto for each, auto in zip(choices, tried, strict=True)], bool)


def assign_channels(
    face: MeshFace | None,
    shapes: Array,
    named: Sequence[Recipe | None],
    choices: Sequence[Choice | None],
    limits: Array,
    sketch: Callable[[Array], Array] | None = None,
) -> ChannelAssignment:
    """The recipe of each key, and the rig of those that are used.

    shapes: (K, 478, 3) what the keys that need trying do. named: their names' recipes. limits: (K,) weights.
    sketch: gives the `cartoon_recipes` of some keys (K,), for a face whose landmarks explain few of them.
    """
    tried, chosen = needs_trying(named, choices), {key: choice for key, choice in enumerate(choices) if choice}
    recipes, high, measured = _rows(named), limits.astype(float), np.zeros(len(named), bool)
    reasons = np.where([recipe is None for recipe in named], UNKNOWN, np.where(tried, NAME, SPARE)).astype(object)
    for key, choice in chosen.items():
        reasons[key] = USER
        recipes[key] = as_row({choice.channel: 1}) if choice.channel else recipes[key]
    if face is not None:
        measured, misnamed = _check_names(face, shapes, recipes)
        guessed = tried & (~recipes.any(axis=1) | (misnamed & (reasons == NAME)))
        recipes[guessed] = guess_recipes(face, shapes[guessed], _covered(recipes[tried & ~guessed]))
        if face.is_cartoon and shapes[:, lm.CHIN, 1].min(initial=0) > -STILL_CHIN_M:  # its skin would mislead
            measured &= recipes[:, BLINKS].any(axis=1)
        measured |= guessed
        if sketch and face.is_cartoon and recipes[guessed].any(axis=1).sum() < guessed.sum() / 2:
            drawn = sketch(guessed)
            keys = np.flatnonzero(guessed)[drawn.any(axis=1)]
            recipes[keys], measured[keys] = drawn[drawn.any(axis=1)], False
        automatic = guessed & (reasons != USER)
        reasons[automatic] = np.where(recipes[automatic].any(axis=1), EFFECT, UNKNOWN)
        whole = automatic & measured & (channel_counts(recipes) == 1)
        high[whole] = np.minimum(_MOST_CHANNEL_WEIGHT / recipes[whole].max(axis=1), _MOST_KEY_WEIGHT)
    used = tried & (reasons != UNKNOWN) & (recipes.any(axis=1) | measured)
    openings = np.zeros((2, 3)) if face is None else _openings(face, shapes, recipes, used & measured)
    copies = gaze_copies(recipes) + unseen_copies(recipes) * (reasons != EFFECT)[:, None]
    for key, choice in chosen.items():
        if choice.use == "copy":
            copies[key] = as_row({choice.channel: max(choice.gain, 1e-9)})
    rest = (face.points if face else average_face()[0])[: lm.SKIN_COUNT]
    columns = shapes[used, : lm.SKIN_COUNT], measured[used], recipes[used], high[used], copies[used]
    return ChannelAssignment(tuple(reasons), recipes, used, ControlRig(rest, *columns, openings, None, bool(face)))


def _rows(named: Sequence[Recipe | None]) -> Array:
    return np.array([as_row(recipe or {}) for recipe in named]).reshape(-1, len(arkit.NAMES))


def _covered(recipes: Array) -> Array:
    """(52,) the channels that have a key of their own."""
    return (recipes[channel_counts(recipes) == 1] > 0).any(axis=0)


def _check_names(face: MeshFace, shapes: Array, recipes: Array) -> tuple[Array, Array]:
    """(K,) the keys that do what their names say where the landmarks lie, and those that plainly do something else."""
    if face.clicked:
        return np.zeros(len(recipes), bool), np.zeros(len(recipes), bool)
    (rows, standard), named = as_rows(face, shapes), recipes.any(axis=1)
    (cosines, ratios), (others, sizes) = compare(rows, recipes @ standard), compare(rows[:, None], standard)
    best = (others * (sizes > _FAINT_SHARE) * ~TONGUE).max(axis=1, initial=0)
    misnamed = (best > _RIVAL_COSINE) & (cosines < best - _RIVAL_LEAD) & (channel_counts(recipes) == 1)
    misnamed &= ~unseen_copies(recipes).any(axis=1)
    misnamed = named if misnamed.sum() > named.sum() / 2 else misnamed
    agree = (cosines > _AGREEING_COSINE) & (ratios > _FAINT_SHARE)
    return agree & ((agree | misnamed).sum() > _TRUSTED_SHARE * (named & shapes.any(axis=(1, 2))).sum()), misnamed


def _openings(face: MeshFace, shapes: Array, recipes: Array, measured: Array) -> Array:
    """`ControlRig.openings` from the blink keys. One that overshoots has its recipe raised instead, in place."""
    openings = open_gaps(face)
    for eye, channel, key in blink_keys(recipes * measured[:, None]):
        travel = -gaps(shapes[key], LIDS)[eye] / recipes[key, channel]
        if travel.mean() > _OVERSHOOT_SHARE * openings[eye].mean() > 0:
            recipes[key, channel] *= travel.mean() / openings[eye].mean()
        else:
            openings[eye] = np.maximum(travel, 0)
    return openings
