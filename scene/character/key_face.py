"""The controls of a face that is made of shape keys, with the jaw's bone where they need it."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face import landmarks as lm
from ...core.face.gaze import IRISES
from ...core.face.schemes import Recipe
from ...core.retarget.channel_assignment import assign_channels, needs_trying
from ...core.retarget.control_rig import GAZE, ControlRig
from ...core.retarget.mapping import Choice
from .controls import Control, Dial, Joint, Turn
from .face import FoundFace
from .probe import Probe
from .shape_keys import DRIVEN, KeyGroup, dials_of

_JAW_OPEN_DEG = 22.0  # about 35 mm at teeth 90 mm from the hinge
_JAW_ASIDE_SHARE = 0.25  # of that turn; a round guess
_JAW_TURNS = {"jawOpen": (1, 0, 0), "jawLeft": (0, _JAW_ASIDE_SHARE, 0), "jawRight": (0, -_JAW_ASIDE_SHARE, 0)}
_STILL_JAW_M = 0.004  # a round guess
_STILL_IRIS_M = 0.001  # a round guess


@dataclass(frozen=True)
class Part:
    """A line of the mapping: what a key is taken for and why, and whether it is keyed."""

    key: str
    reason: str
    recipe: Recipe
    used: bool = False
    scheme: str = ""


@dataclass(frozen=True, eq=False)
class KeyFace:
    controls: list[Control]
    control_rig: ControlRig
    parts: list[Part]


def key_controls(stack: ExitStack, groups: list[KeyGroup], choices: Mapping[str, Choice]) -> dict[KeyGroup, Control]:
    """The groups that can be moved. What drives their keys is held at rest until the stack closes."""
    free = sorted((group for group in groups if not group.obstacle), key=lambda group: group.match is None)
    wanted = needs_trying([_recipe(group) for group in free], [_choice(group, choices) for group in free])
    taken: set[tuple[Dial, bool]] = set()
    controls: dict[KeyGroup, Control] = {}
    for group, want in zip(free, wanted, strict=True):
        controls[group] = dials_of(stack, group, taken) if want else ()
        if want and not controls[group]:
            group.obstacle = DRIVEN
    return {group: controls[group] for group in groups if not group.obstacle}


def key_face(
    movable: Mapping[KeyGroup, Control],
    choices: Mapping[str, Choice],
    found: FoundFace | None,
    probe: Probe | None,
    jaw: Joint | None,
) -> KeyFace:
    groups, controls = list(movable), list(movable.values())
    names, named = [group.name for group in groups], [_recipe(group) for group in groups]
    chosen, limits = [_choice(group, choices) for group in groups], [group.limit for group in groups]
    shapes = [_effect(probe, control, limit) for control, limit in zip(controls, limits, strict=True)]
    for index, group in enumerate(groups):
        if jaw and controls[index] and (turn := _jaw_turn(group, shapes[index] if probe else None, jaw)):
            controls[index] += (turn,)
            shapes[index] = _effect(probe, controls[index])
    moves_chin = any(shape[lm.CHIN, 1] < -_STILL_JAW_M for shape in shapes)
    if jaw and not moves_chin and not any("jawOpen" in (recipe or {}) for recipe in named):
        controls.append((Turn(jaw.bone, jaw.axes[:, 0] * np.radians(_JAW_OPEN_DEG)),))
        names, named = [*names, jaw.bone.name], [*named, {"jawOpen": 1}]
        chosen, limits = [*chosen, choices.get(jaw.bone.name)], [*limits, 1]
        shapes.append(_effect(probe, controls[-1]))
    table = np.reshape(shapes, (len(shapes), lm.COUNT, 3))
    sketch = (lambda keys: probe.sketch([controls[key] for key in np.flatnonzero(keys)])) if probe else None
    assigned = assign_channels(found.face if found else None, table, named, chosen, np.array(limits), sketch)
    schemes = {group.name: group.match.scheme.name for group in groups if group.match}
    parts = [
        Part(name, reason, _as_recipe(row), bool(used), schemes.get(name, ""))
        for name, reason, row, used in zip(names, assigned.reasons, assigned.recipes, assigned.used, strict=True)
    ]
    return KeyFace(list(compress(controls, assigned.used)), assigned.rig, parts)


def share_gaze(face: KeyFace, found: FoundFace | None, probe: Probe | None) -> bool:
    """Whether eye bones may turn. If so, gaze keys are left out on the eyeballs' own meshes, or both would add up."""
    looks = np.flatnonzero(face.control_rig.copies[:, GAZE].any(axis=1))
    if found is None or probe is None:
        return len(looks) == 0
    owners = found.owners(found.face.ties.vertices[:, 0])[0]
    eyes = {found.meshes[mesh].data.shape_keys for mesh in set(owners[IRISES.ravel()]) - set(owners[: lm.SKIN_COUNT])}
    lids = {key: tuple(part for part in face.controls[key] if getattr(part, "owner", 0) not in eyes) for key in looks}
    if any(np.abs(probe.effect(control)[IRISES]).max() > _STILL_IRIS_M for control in lids.values()):
        return False
    for key, control in lids.items():
        face.controls[key] = control
    return True


def _recipe(group: KeyGroup) -> Recipe | None:
    return group.match.recipe if group.match else None


def _choice(group: KeyGroup, choices: Mapping[str, Choice]) -> Choice | None:
    return next((choices[key.name] for key in group.keys if key.name in choices), None)


def _as_recipe(row: Array) -> Recipe:
    channels = np.argsort(-row, kind="stable")
    return {arkit.NAMES[channel]: float(row[channel]) for channel in channels if row[channel] > 0}


def _effect(probe: Probe | None, control: Control, weight: float = 1.0) -> Array:
    return probe.effect(control, weight) if probe and control else np.zeros((lm.COUNT, 3))


def _jaw_turn(group: KeyGroup, shape: Array | None, jaw: Joint) -> Turn | None:
    """The bone's part in a jaw key: where the scheme says so, or where the key alone leaves the chin still."""
    if group.match is None or len(group.match.recipe) != 1 or (channel := min(group.match.recipe)) not in _JAW_TURNS:
        return None
    still = shape is not None and np.abs(shape[lm.CHIN]).max() < _STILL_JAW_M * np.linalg.norm(_JAW_TURNS[channel])
    needs_bone = group.match.scheme.jaw_degrees or (_JAW_OPEN_DEG if still else 0)
    return Turn(jaw.bone, jaw.axes @ _JAW_TURNS[channel] * np.radians(needs_bone)) if needs_bone else None
