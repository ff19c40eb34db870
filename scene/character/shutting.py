"""The control that shuts a mouth which is modelled open."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from ...core.face import landmarks as lm
from ...core.face.gaps import LIPS, gaps
from ...core.retarget.bone_poses import SHUT_SHARE
from ...core.retarget.control_rig import with_shutting
from ...core.retarget.mapping import Choice
from ...core.tracking.on_mesh.face import SHUT_LIPS_M
from .controls import Control
from .key_face import KeyFace, MappedKey
from .key_group import KeyGroup, offsets_of
from .probe import Probe
from .shape_keys import dials_of

SHUTS = "shuts"
"""The reason of that control in the mapping."""

# Round guesses.
_LEAST_SILENCE_SHARE = 0.05  # of the travel of the widest viseme; a key for silence that moves less is a placeholder
_UPPER_FACE_SHARE = 0.25  # of the lips' gap: a key that moves the eyes' surroundings further is an expression


@dataclass(frozen=True, eq=False)
class Shutting:
    """weight: the one at which the lips meet. group: its keys, if it is made of keys."""

    name: str
    control: Control
    weight: float = 1.0
    group: KeyGroup | None = None


def shutting_key(
    stack: ExitStack, groups: Collection[KeyGroup], choices: Mapping[str, Choice], probe: Probe | None
) -> Shutting | None:
    """The key for silence, or else the key of no other use that best brings the lips together."""
    free = [group for group in groups if not group.recipe and group.name not in choices]
    silent = [group for group in free if group.match and group.match.is_silence]
    if probe and probe.face.lips_apart:
        found = (_measured(group, dials_of(stack, group, set()), probe) for group in silent + free)
        if best := min(filter(None, found), key=lambda each: (each[0].group not in silent, each[1]), default=None):
            return best[0]
    if not silent or (probe and not probe.face.is_cartoon):
        return None
    widest = max((_travel(group) for group in groups if "jawOpen" in group.recipe), default=np.inf)
    if _travel(group := max(silent, key=_travel)) < _LEAST_SILENCE_SHARE * widest:
        return None
    control = dials_of(stack, group, set())
    opens = probe and gaps(probe.effect(control), LIPS).mean() > SHUT_LIPS_M
    return Shutting(group.name, control, group.limit, group) if control and not opens else None


def add_shutting(face: KeyFace, shutting: Shutting, probe: Probe | None) -> KeyFace:
    shape = probe.effect(shutting.control, shutting.weight) if probe else np.zeros((lm.COUNT, 3))
    rig = with_shutting(face.control_rig, shape[: lm.SKIN_COUNT], shutting.weight)
    parts = [*face.parts, MappedKey(shutting.name, SHUTS, {}, True)]
    return replace(face, controls=[*face.controls, shutting.control], control_rig=rig, parts=parts)


def _measured(group: KeyGroup, control: Control, probe: Probe) -> tuple[Shutting, float] | None:
    """If the key shuts the lips and leaves the upper face alone, with how much it moves the skin to do so."""
    shape, gap = probe.effect(control, group.limit), probe.face.lips_apart
    closing = -float(gaps(shape, LIPS).mean())
    if closing * group.limit < SHUT_SHARE * gap:
        return None
    weight = min(gap / closing, group.limit)
    travel = weight * np.linalg.norm(shape, axis=1)
    if travel[[*lm.LEFT_BROW, *lm.RIGHT_BROW, *np.ravel(lm.EYE_RINGS)]].max() > _UPPER_FACE_SHARE * gap:
        return None
    return Shutting(group.name, control, weight, group), float(travel.sum())


def _travel(group: KeyGroup) -> float:
    return float(sum(np.linalg.norm(offsets_of(key), axis=1).sum() for key in group.keys))
