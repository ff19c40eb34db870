"""Giving each of a character's keys its part, from its name, what it does, and the user's word."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.gaps import LIDS, gaps
from ..face.schemes import Recipe
from ..tracking.on_mesh.face import MeshFace
from .control_rig import BLINKS, ControlRig, as_row, gaze_copies
from .identify import ALIKE, guess_recipes, key_rows, likeness, open_gaps, standard_rows
from .mapping import Choice

NAME, EFFECT, USER, SPARE, UNKNOWN = "name", "effect", "user", "spare", "unknown"
"""Why a key has its part. A spare key does what others do in more detail."""

_RICH = 30
_UNLIKE = 0.3
_FAINT = 0.15
_TRUSTED = 0.3
"""Where fewer keys than this share do as their names say, the face is too stylised for its landmarks."""
_OVERSHOOT = 1.3
_MOST = 2.0


@dataclass(frozen=True, eq=False)
class Casting:
    """reasons, recipes (K, 52) and used (K,) are for all keys. The puppet has those that are used."""

    reasons: tuple[str, ...]
    recipes: Array
    used: Array
    puppet: ControlRig


def needs_trying(named: Sequence[Recipe | None], choices: Sequence[Choice | None]) -> Array:
    """(K,) the keys that may get a part. Beside a full set of known keys, the others are not looked at."""
    recipes = _rows(named)
    unknown = np.array([recipe is None for recipe in named], bool)
    tried = (recipes.any(axis=1) & ~_spare(recipes)) | (unknown & (_covered(recipes).sum() < _RICH))
    return np.array(
        [choice.use != "off" if choice else auto for choice, auto in zip(choices, tried, strict=True)], bool
    )


def cast_keys(
    face: MeshFace | None,
    shapes: Array,
    named: Sequence[Recipe | None],
    choices: Sequence[Choice | None],
    limits: Array,
    sketch: Callable[[Array], Array] | None = None,
) -> Casting:
    """shapes: (K, 478, 3) what the keys that need trying do. named: their names' recipes. limits: (K,) weights.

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
        measured |= guessed
        if sketch and face.is_cartoon and recipes[guessed].any(axis=1).sum() < guessed.sum() / 2:
            drawn = np.zeros_like(recipes)
            drawn[guessed] = sketch(guessed)
            recipes[drawn.any(axis=1)], measured[drawn.any(axis=1)] = drawn[drawn.any(axis=1)], False
        automatic = guessed & (reasons != USER)
        reasons[automatic] = np.where(recipes[automatic].any(axis=1), EFFECT, UNKNOWN)
        whole = automatic & measured & ((recipes > 0).sum(axis=1) == 1)
        high[whole] = np.minimum(1.1 / recipes[whole].max(axis=1), _MOST)
    used = tried & (reasons != UNKNOWN) & (recipes.any(axis=1) | measured)
    openings = np.zeros((2, 3)) if face is None else _openings(face, shapes, recipes, used & measured)
    rest = None if face is None else face.points[: lm.SKIN_COUNT]
    copies = _copies(recipes, chosen)[used]
    puppet = ControlRig(
        rest, shapes[used, : lm.SKIN_COUNT], measured[used], recipes[used], high[used], copies, openings
    )
    return Casting(tuple(reasons), recipes, used, puppet)


def _rows(named: Sequence[Recipe | None]) -> Array:
    return np.array([as_row(recipe or {}) for recipe in named]).reshape(-1, len(arkit.NAMES))


def _covered(recipes: Array) -> Array:
    """(52,) the channels that have a key of their own."""
    return (recipes[(recipes > 0).sum(axis=1) == 1] > 0).any(axis=0)


def _spare(recipes: Array) -> Array:
    """(K,) the mixes, such as visemes, that keys of single channels can make as well."""
    main = recipes > 0.45 * recipes.max(axis=1, keepdims=True)
    return ((recipes > 0).sum(axis=1) > 1) & ~(main & ~_covered(recipes)).any(axis=1)


def _check_names(face: MeshFace, shapes: Array, recipes: Array) -> tuple[Array, Array]:
    """(K,) the keys that do what their names say where the landmarks lie, and those that plainly do something else."""
    rows, standard = key_rows(shapes), standard_rows(face)
    cosines, ratios = likeness(rows, recipes @ standard)
    others, sizes = likeness(rows[:, None], standard)
    best = (others * (sizes > _FAINT)).max(axis=1, initial=0)
    misnamed = (best > ALIKE + 0.1) & (cosines < best - 0.5) & ((recipes > 0).sum(axis=1) == 1) & (not face.clicked)
    if misnamed.sum() > recipes.any(axis=1).sum() / 2:
        misnamed = recipes.any(axis=1)
    agree = (cosines > _UNLIKE) & (ratios > _FAINT) & (not face.clicked)
    moving = recipes.any(axis=1) & shapes.any(axis=(1, 2))
    return agree & ((agree | misnamed).sum() > _TRUSTED * moving.sum()), misnamed


def _openings(face: MeshFace, shapes: Array, recipes: Array, measured: Array) -> Array:
    """The lids' travel is that of the key that is named a blink. One that plainly overshoots has its recipe raised."""
    openings = open_gaps(face)
    for eye, channel in enumerate(BLINKS):
        blinks = recipes[:, channel] * measured / np.maximum(recipes.sum(axis=1), 1e-9)
        if blinks.max(initial=0) > 0.3:
            key = blinks.argmax()
            travel = -gaps(shapes[key], LIDS)[eye] / recipes[key, channel]
            if travel.mean() > _OVERSHOOT * openings[eye].mean() > 0:
                recipes[key, channel] *= travel.mean() / openings[eye].mean()
            else:
                openings[eye] = np.maximum(travel, 0)
    return openings


def _copies(recipes: Array, chosen: Mapping[int, Choice]) -> Array:
    copies = gaze_copies(recipes)
    for key, choice in chosen.items():
        if choice.use == "copy":
            copies[key] = as_row({choice.channel: max(choice.gain, 1e-9)})
    return copies
