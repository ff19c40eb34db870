"""Any face of bones: the controls that move its skin are tried out, and posed for each ARKit channel."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.geometry.similarity import transformed
from ...core.retarget.bone_poses import WIDE_EYE_M, fit_poses, fit_shutting, moves_face
from ...core.retarget.control_rig import BLINKS
from ...core.retarget.identify import open_gaps
from ...core.retarget.lids import Lids
from .controls import Control, Dial, Turn
from .drivers import driver_of
from .face import FoundFace
from .probe import Probe

MAX_BONES = 400  # the nearest to the face are tried; it bounds the time of a study
# Round guesses, at a human head's scale. A movement at 1 is this shift or this turn, unless a limit says otherwise.
_SHIFT_M, _TURN_RAD, _MOST_AMOUNT, _MOST_TRAVEL_M, _NEAR_M = 0.01, 0.4, 2.0, 0.04, 0.2
_MOST_SHIFTS = 3.0  # of all the poses together
_ON_SKIN_M, _TWIST_STIFFNESS = 0.008, 30.0  # a bone that lies on the skin is meant to slide, not to turn
_COVERED_SHARE = 0.1  # of an eyeball, which may stay in sight in a blink
_WIDEST_RANGE = 100  # a property that goes further has no stated range, and is tried at 1
_MACHINERY = re.compile(r"(MCH|ORG|VIS)[-_]")
_WORN = re.compile("brow|lid|lash|lip|mouth", re.IGNORECASE)  # pieces of their own count for these, but not hair
_REPLACING = {
    "location": {"COPY_TRANSFORMS", "COPY_LOCATION", "FOLLOW_PATH"},
    "rotation": {"COPY_TRANSFORMS", "COPY_ROTATION", "DAMPED_TRACK", "TRACK_TO", "STRETCH_TO", "IK"},
}


@dataclass(frozen=True, eq=False)
class _Movement:
    """One way along one channel of a bone. limited: the rig allows no more than `part` gives.

    size: how many times a human's the feature is that it moves.
    """

    part: Dial | Turn
    limited: bool
    stiffness: float = 1.0
    size: float = 1.0


@dataclass(frozen=True, eq=False)
class _Trial:
    """The movements that move the face, and what `fit_poses` takes of them."""

    movements: list[_Movement]
    shapes: Array
    high: Array
    stiffness: Array
    effect: Callable[[Array], Array]


class FaceBones:
    """What the bones of a character at rest can do. They are tried out when that is first asked.

    busy: the bones that turn the head and the eyes. taken: the properties that are moved for their shape keys.
    """

    def __init__(
        self, rig: bpy.types.Object, found: FoundFace, probe: Probe, busy: Collection[str], taken: Collection[Dial]
    ) -> None:
        self._rig, self._found, self._probe, self._busy = rig, found, probe, busy
        self._used = {dial.plain for dial in taken}

    def poses(self, wanted: Array) -> dict[int, Control]:
        """A control for each of the `wanted` channels (52,) that they can make."""
        if not (trial := self._trial):
            return {}
        poses = fit_poses(self._found.face, trial.shapes, trial.high, trial.stiffness, wanted, trial.effect)
        controls = {channel: _pose(trial.movements, amounts) for channel, amounts in poses.items()}
        for eye, channel in enumerate(BLINKS):
            if wanted[channel] and (blink := self._sliding_blink(trial, eye, controls.get(channel, ()))):
                controls[channel] = blink
        return dict(sorted(controls.items()))

    def shutting(self) -> Control:
        """The pose that shuts a mouth which is modelled open; it is empty if there is none."""
        if not (self._found.face.lips_apart and (trial := self._trial)):
            return ()
        amounts = fit_shutting(self._found.face, trial.shapes, trial.high, trial.stiffness, trial.effect)
        return () if amounts is None else _pose(trial.movements, amounts)

    def _sliding_blink(self, trial: _Trial, eye: int, plain: Control) -> Control:
        """A blink that follows the eyeball, if the `plain` one leaves that in sight and this one does better."""
        probe = self._probe
        if not probe.eyeballs[eye].any() or (showing := probe.eyes_showing(plain)[eye]) < _COVERED_SHARE:
            return ()
        lids = Lids(self._found.merged, self._found.face, probe.eyeballs[eye], eye)
        chosen = lids.carried_by(trial.shapes)
        if not (movements := list(compress(trial.movements, chosen))):
            return ()
        amounts = lids.shut(
            np.array([probe.offsets_at((each.part,), lids.points) for each in movements]),
            trial.high[chosen],
            trial.stiffness[chosen],
            lambda amounts: probe.offsets_at(_pose(movements, amounts), lids.points),
        )
        pose = _pose(movements, amounts)
        return pose if probe.eyes_showing(pose)[eye] < showing - _COVERED_SHARE else ()

    @cached_property
    def _trial(self) -> _Trial | None:
        tried: dict[bpy.types.PoseBone, list[tuple[_Movement, Array]]] = {}
        worn = False
        for bone in _candidates(self._rig, self._found):
            parts = [*_properties(bone), *(() if bone.name in self._busy else _transforms(bone, self._found))]
            free = [each for each in parts if isinstance(each.part, Turn) or each.part.plain not in self._used]
            if measured := list(_measure(free, self._probe, bool(_WORN.search(bone.name)))):
                tried[bone], worn = measured, worn or bool(_WORN.search(bone.name))
        handles = [bone for bone in tried if not bone.bone.use_deform]  # a rig's controls are what to animate
        pairs = [pair for bone in tried if not handles or bone in handles or bone.custom_shape for pair in tried[bone]]
        if not pairs:
            return None
        movements, shapes = [pair[0] for pair in pairs], np.array([pair[1] for pair in pairs])
        reach = (
            _MOST_TRAVEL_M * np.array([each.size for each in movements]) / np.linalg.norm(shapes, axis=2).max(axis=1)
        )
        high = np.minimum([1 if each.limited else _MOST_AMOUNT for each in movements], reach)
        stiffness = np.array([each.stiffness for each in movements])
        return _Trial(
            movements, shapes, high, stiffness, lambda amounts: self._probe.effect(_pose(movements, amounts), worn=worn)
        )


def can_turn(bone: bpy.types.PoseBone) -> bool:
    return not all(bone.lock_rotation) and _is_free(bone, "rotation")


def _candidates(rig: bpy.types.Object, found: FoundFace) -> list[bpy.types.PoseBone]:
    """The bones in and about the head, and controls anywhere, such as a board of sliders beside it."""
    bones = [bone for bone in rig.pose.bones if not _MACHINERY.match(bone.name)]
    distances = np.linalg.norm(_places(bones, found) - found.face.points[lm.NOSE_TIP], axis=1) if bones else np.zeros(0)
    near = [bones[each] for each in distances.argsort() if distances[each] < _NEAR_M or not bones[each].bone.use_deform]
    return near[:MAX_BONES]


def _places(bones: Sequence[bpy.types.PoseBone], found: FoundFace) -> Array:
    joints = np.array([bone.bone.head_local for bone in bones])
    return found.face.to_head.points(transformed(joints, np.array(bones[0].id_data.matrix_world)))


def _is_free(bone: bpy.types.PoseBone, kind: str) -> bool:
    """Whether neither a driver nor a constraint sets the bone's location or rotation in place of its keys."""
    animation, path = bone.id_data.animation_data, f"{bone.path_from_id()}.{kind}"
    if animation and any(curve.data_path.startswith(path) and not curve.mute for curve in animation.drivers):
        return False
    return not any(
        each.type in _REPLACING[kind] and not each.mute and each.influence == 1
        and getattr(each, "mix_mode", "REPLACE") == "REPLACE" and not getattr(each, "use_offset", False)
        for each in bone.constraints
    )  # fmt: skip


def _transforms(bone: bpy.types.PoseBone, found: FoundFace) -> Iterator[_Movement]:
    to_head = found.face.to_head.matrix @ np.array(bone.id_data.matrix_world @ bone.bone.matrix_local)
    on_skin = np.linalg.norm(found.face.points - to_head[:3, 3], axis=1).min() < _ON_SKIN_M
    size = _eye_size_at(to_head[:3, 3], found)
    slides, turns = not bone.bone.use_connect and _is_free(bone, "location"), _is_free(bone, "rotation")
    for axis, way in ((axis, way) for axis in range(3) for way in (1, -1)):
        if slides and not bone.lock_location[axis] and (limit := _limit(bone, "LOCATION", axis, way)) != 0:
            step = size * _SHIFT_M / max(float(np.linalg.norm(to_head[:3, axis])), 1e-12)
            back, ahead = (_limit(bone, "LOCATION", axis, each) for each in (-1, 1))
            limits = -(_MOST_SHIFTS * step if back is None else back), _MOST_SHIFTS * step if ahead is None else ahead
            dial = Dial(bone.id_data, bone.path_from_id("location"), axis, way * (limit or step), limits)
            yield _Movement(dial, bool(limit), size=size)
        if turns and not bone.lock_rotation[axis] and (limit := _limit(bone, "ROTATION", axis, way)) != 0:
            angle, slid = min(limit or _TURN_RAD, _MOST_AMOUNT * _TURN_RAD), slides and not all(bone.lock_location)
            stiffness = _TWIST_STIFFNESS if on_skin and slid else 1.0
            yield _Movement(Turn(bone, way * angle * np.eye(3)[axis]), bool(limit), stiffness, size)


def _eye_size_at(place: Array, found: FoundFace) -> float:
    """For a place by an eye that opens wider than a human's, how many times; else 1."""
    openings, rings = open_gaps(found.face).max(axis=1), found.face.points[np.array(lm.EYE_RINGS)]
    near = np.linalg.norm(rings.mean(axis=1) - place, axis=1) < openings
    return float(np.max(near * openings / WIDE_EYE_M, initial=1))


def _limit(bone: bpy.types.PoseBone, kind: str, axis: int, way: int) -> float | None:
    """How far the bone's Limit constraints let it go from rest this way, or None if they do not say."""
    end, letter = "max" if way > 0 else "min", "xyz"[axis]
    switch = f"use_{end}_{letter}" if kind == "LOCATION" else f"use_limit_{letter}"
    limits = [
        max(way * getattr(each, f"{end}_{letter}"), 0)
        for each in bone.constraints
        if each.type == f"LIMIT_{kind}" and each.owner_space == "LOCAL" and not each.mute and getattr(each, switch)
    ]
    return min(limits, default=None)


def _properties(bone: bpy.types.PoseBone) -> Iterator[_Movement]:
    """The bone's custom properties that are numbers and rest at 0, each to the ends of its range."""
    for name, value in bone.items():
        dial = Dial(bone.id_data, f'{bone.path_from_id()}["{bpy.utils.escape_identifier(name)}"]')
        if isinstance(value, float) and value == 0 and not driver_of(dial):
            stated = bone.id_properties_ui(name).as_dict()
            dial = replace(dial, limits=(stated["min"], stated["max"]))
            for end in (stated["soft_min"], stated["soft_max"]):
                if end:
                    amount = end if abs(end) <= _WIDEST_RANGE else float(np.sign(end))
                    yield _Movement(replace(dial, amount=amount), True)


def _measure(movements: Sequence[_Movement], probe: Probe, worn: bool) -> Iterator[tuple[_Movement, Array]]:
    """Those of one bone's movements that move the face, each with its offsets. Two trials rule most bones out."""
    halves = (np.arange(len(movements)) % 2 == side for side in (0, 1))
    uneven = np.linspace(1, 0.5, len(movements))  # so that opposite movements do not cancel
    if not any(probe.effect(_pose(movements, half * uneven), worn=worn).any() for half in halves if half.any()):
        return
    for movement in movements:
        if moves_face(shape := probe.effect((movement.part,), worn=worn)):
            yield movement, shape


def _pose(movements: Sequence[_Movement], amounts: Array) -> Control:
    """The movements at these amounts, summed for each property and each bone."""
    values: dict[Dial, float] = defaultdict(float)
    turns: dict[bpy.types.PoseBone, Array] = defaultdict(lambda: np.zeros(3))
    for index in np.flatnonzero(amounts):
        if isinstance(part := movements[index].part, Dial):
            values[replace(part, amount=1.0)] += float(amounts[index] * part.amount)
        else:
            turns[part.bone] = turns[part.bone] + amounts[index] * part.vector
    return (*(replace(dial, amount=value) for dial, value in values.items()), *map(Turn, turns, turns.values()))
