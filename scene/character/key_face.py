"""The controls of a face that is made of shape keys, with its bones where those do not suffice."""

from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face import landmarks as lm
from ...core.face.gaze import IRISES
from ...core.face.schemes import Recipe
from ...core.io.vrm import Rule
from ...core.retarget.channel_assignment import (
    EFFECT,
    FULL_SET_CHANNELS,
    NAME,
    STILL_CHIN_M,
    UNKNOWN,
    ChannelAssignment,
    assign_channels,
    needs_trying,
)
from ...core.retarget.control_rig import GAZE, ControlRig, is_blink, is_viseme, main_channels
from ...core.retarget.emotions import EMOTIONS
from ...core.retarget.expression_rules import BLEND, BLOCK
from ...core.retarget.mapping import Choice
from ...core.retarget.teeth import following_weights, left_behind
from .controls import Control, Dial, Joint, Turn
from .face import FoundFace
from .key_group import DRIVEN, PLACEHOLDER, KeyGroup
from .probe import Probe
from .rivals import PLACEHOLDER_SHARE
from .shape_keys import dials_of

BONE_POSE, EYEBALL_POSE = "{} (bones)", "{} (eyeball)"
"""The names in the mapping of a channel that bones make, or an eyeball that is an object."""
TEETH = "teeth"
"""The reason of a key that takes the teeth along with others."""

_SMILE_KEY_WEIGHT = 0.6  # the mouthSmile of a key that is a smile; by eye
_JAW_OPEN_DEG = 22.0  # about 35 mm at teeth 90 mm from the hinge
_JAW_ASIDE_SHARE = 0.25  # of that turn; a round guess
_JAW_TURNS = {"jawOpen": (1, 0, 0), "jawLeft": (0, _JAW_ASIDE_SHARE, 0), "jawRight": (0, -_JAW_ASIDE_SHARE, 0)}
_STILL_M = 0.001  # a round guess


@dataclass(frozen=True)
class MappedKey:
    """A line of the mapping: what a key is taken for and why, and whether it is keyed."""

    key: str
    reason: str
    recipe: Recipe
    used: bool = False
    scheme: str = ""


@dataclass(frozen=True, eq=False)
class _Tried:
    """A control, what it does to the landmarks (478, 3), and what its name and the user say of it."""

    name: str
    control: Control
    shape: Array
    recipe: Recipe | None
    choice: Choice | None
    limit: float = 1.0
    scheme: str = ""
    emotion: str = ""
    rule: Rule = field(default_factory=Rule)


@dataclass(frozen=True, eq=False)
class KeyFace:
    controls: list[Control]
    control_rig: ControlRig
    parts: list[MappedKey]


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
    probe: Probe | None,
    jaw: Joint | None,
    bones: Callable[[Array], dict[int, Control]],
) -> KeyFace:
    """bones: gives the poses of bones and eyeballs for some channels (52,). They make those that no key is for."""
    tried = [_try_group(group, control, choices, probe, jaw) for group, control in movable.items()]
    opens = any(each.shape[lm.CHIN, 1] < -STILL_CHIN_M or "jawOpen" in (each.recipe or {}) for each in tried)
    if jaw and not opens:
        turn = (Turn(jaw.bone, jaw.axes[:, 0] * np.radians(_JAW_OPEN_DEG) * ~np.array(jaw.bone.lock_rotation)),)
        lone = _Tried(jaw.bone.name, turn, _effect(probe, turn), {"jawOpen": 1}, choices.get(jaw.bone.name))
        tried += [lone] * bool(not probe or lone.shape[lm.CHIN, 1] < -STILL_CHIN_M)
    assigned = _assign(tried, probe)
    if faint := _faint_blinks(tried, assigned, probe):
        tried = [each for each in tried if each not in faint]
        assigned = _assign(tried, probe)
    covered = main_channels(assigned.recipes[assigned.used]).any(axis=0)
    wanted = ~covered & (covered.sum() < FULL_SET_CHANNELS)
    looks = compress(tried, assigned.used & assigned.recipes[:, GAZE].any(axis=1))
    if probe and probe.face.eyeballs.any() and not any(_moves_a_pupil(each.shape) for each in looks):
        wanted |= GAZE  # its gaze keys, if it has any, move only the lids
    if poses := bones(wanted):
        for channel, pose in poses.items():
            name = (EYEBALL_POSE if _turns_object(pose) else BONE_POSE).format(arkit.NAMES[channel])
            tried.append(_Tried(name, pose, _effect(probe, pose), {arkit.NAMES[channel]: 1}, choices.get(name)))
        assigned = _assign(tried, probe)
    used = list(compress(tried, assigned.used))
    parts = [
        MappedKey(each.name, reason, _as_recipe(row), bool(in_use), each.scheme)
        for each, reason, row, in_use in zip(tried, assigned.reasons, assigned.recipes, assigned.used, strict=True)
    ]
    parts += [MappedKey(each.name, PLACEHOLDER, {}) for each in faint]
    rig = _with_rules(_with_feeling(assigned.rig, used, probe), [each.rule for each in used])
    return KeyFace([each.control for each in used], rig, parts)


def add_teeth(stack: ExitStack, face: KeyFace, groups: Collection[KeyGroup], probe: Probe) -> None:
    """Where a control moves the chin and leaves the teeth, add the unknown keys that move those along, in place."""
    shapes, idle = face.control_rig.shapes, {part.key for part in face.parts if part.reason == UNKNOWN}
    behind = [key for key, control in enumerate(face.controls) if left_behind(shapes[key], probe.teeth(control))]
    inner: dict[str, tuple[Dial, ...]] = {}
    for group in (group for group in groups if behind and group.name in idle):
        dials = dials_of(stack, group, set())
        if np.abs(probe.teeth(dials)).max() > _STILL_M > np.abs(probe.effect(dials, worn=False)).max():
            inner[group.name] = dials
    moves, joined = np.array([probe.teeth(dials) for dials in inner.values()]), set[str]()
    for key in behind if inner else ():
        for name, weight in zip(inner, following_weights(shapes[key], moves), strict=True):
            face.controls[key] += tuple(replace(dial, amount=dial.amount * weight) for dial in inner[name] if weight)
            joined |= {name} if weight else set()
    face.parts[:] = [MappedKey(part.key, TEETH, {}) if part.key in joined else part for part in face.parts]


def _faint_blinks(tried: list[_Tried], assigned: ChannelAssignment, probe: Probe | None) -> list[_Tried]:
    """The keys that are blinks by their names, and hardly move the lids beside one that is a blink by its effect."""
    blinks, reasons = assigned.used & is_blink(assigned.recipes), np.array(assigned.reasons, object)
    named, seen = (list(compress(tried, blinks & (reasons == reason))) for reason in (NAME, EFFECT))
    if not (probe and named and seen):
        return []
    least = PLACEHOLDER_SHARE * max(probe.lid_travel(each.control).max() for each in seen)
    return [each for each in named if probe.lid_travel(each.control).max() < least]


def _turns_object(pose: Control) -> bool:
    return any(isinstance(part, Dial) and part.path.startswith("delta_") for part in pose)


def _try_group(
    group: KeyGroup, control: Control, choices: Mapping[str, Choice], probe: Probe | None, jaw: Joint | None
) -> _Tried:
    shape = _effect(probe, control, group.limit)
    if jaw and control and (turn := _jaw_turn(group, shape if probe else None, jaw)):
        shape = _effect(probe, control := (*control, turn))
    scheme, choice = group.match.scheme.name if group.match else "", _choice(group, choices)
    return _Tried(group.name, control, shape, _recipe(group), choice, group.limit, scheme, group.emotion, group.rule)


def _assign(tried: list[_Tried], probe: Probe | None) -> ChannelAssignment:
    table = np.reshape([each.shape for each in tried], (len(tried), lm.COUNT, 3))
    sketch = (lambda keys: probe.sketch([each.control for each in compress(tried, keys)])) if probe else None
    named, chosen, limits = ([getattr(each, name) for each in tried] for name in ("recipe", "choice", "limit"))
    return assign_channels(probe.face if probe else None, table, named, chosen, np.array(limits), sketch)


def _with_feeling(rig: ControlRig, used: list[_Tried], probe: Probe | None) -> ControlRig:
    """The rig with its emotion keys marked. A cartoon that has only visemes smiles with those that look like it."""
    emotions = np.array([[each.emotion == name and not each.choice for name in EMOTIONS] for each in used], float)
    recipes, sides = rig.recipes.copy(), [arkit.NAMES.index(f"mouthSmile{side}") for side in ("Left", "Right")]
    visemes = np.flatnonzero(is_viseme(recipes) & ~rig.measured & np.array([not each.choice for each in used], bool))
    if probe and probe.face.is_cartoon and len(visemes) and recipes[:, sides].max() < _SMILE_KEY_WEIGHT:
        shares = probe.smiles([used[key].control for key in visemes])
        recipes[visemes[:, None], sides] = _SMILE_KEY_WEIGHT * shares[:, None]
    measured = rig.measured | np.array([_turns_object(each.control) for each in used], bool)  # it moves no skin
    return replace(rig, measured=measured, recipes=recipes, emotions=emotions if emotions.any() else None)


def _with_rules(rig: ControlRig, rules: list[Rule]) -> ControlRig:
    ways, binary = {"blend": BLEND, "block": BLOCK}, np.array([rule.binary for rule in rules], bool)
    overrides = np.array([[ways.get(way, 0) for way in (rule.blink, rule.mouth, rule.look)] for rule in rules])
    return replace(rig, binary=binary if binary.any() else None, overrides=overrides if overrides.any() else None)


def _moves_a_pupil(shape: Array) -> bool:
    """An iris's rim would not tell, as it may lie on a lid."""
    return bool(np.abs(shape[IRISES[:, 0]]).max() > _STILL_M)


def share_gaze(face: KeyFace, found: FoundFace | None, probe: Probe | None) -> bool:
    """Whether eye bones may turn. If so, gaze keys are left out on the eyeballs' own meshes, or both would add up."""
    looks = np.flatnonzero(face.control_rig.copies[:, GAZE].any(axis=1))
    if found is None or probe is None:
        return len(looks) == 0
    owners = found.owners(found.face.ties.vertices[:, 0])[0]
    eyes = {found.meshes[mesh].data.shape_keys for mesh in set(owners[IRISES.ravel()]) - set(owners[: lm.SKIN_COUNT])}
    lids = {key: tuple(part for part in face.controls[key] if getattr(part, "owner", 0) not in eyes) for key in looks}
    if any(_moves_a_pupil(probe.effect(control)) for control in lids.values()):
        return False
    for key, control in lids.items():
        face.controls[key] = control
    return True


def _recipe(group: KeyGroup) -> Recipe | None:
    return group.match.recipe if group.match else None


def _choice(group: KeyGroup, choices: Mapping[str, Choice]) -> Choice | None:
    return next(filter(None, map(choices.get, (group.name, *(key.name for key in group.keys)))), None)


def _as_recipe(row: Array) -> Recipe:
    channels = np.argsort(-row, kind="stable")
    return {arkit.NAMES[channel]: float(row[channel]) for channel in channels if row[channel] > 0}


def _effect(probe: Probe | None, control: Control, weight: float = 1.0) -> Array:
    return probe.effect(control, weight) if probe and control else np.zeros((lm.COUNT, 3))


def _jaw_turn(group: KeyGroup, shape: Array | None, jaw: Joint) -> Turn | None:
    """The bone's part in a jaw key: where the scheme says so, or where the key alone leaves the chin still."""
    if group.match is None or len(group.match.recipe) != 1 or (channel := min(group.match.recipe)) not in _JAW_TURNS:
        return None
    still = shape is not None and np.abs(shape[lm.CHIN]).max() < STILL_CHIN_M * np.linalg.norm(_JAW_TURNS[channel])
    needs_bone = group.match.scheme.jaw_degrees or (_JAW_OPEN_DEG if still else 0)
    return Turn(jaw.bone, jaw.axes @ _JAW_TURNS[channel] * np.radians(needs_bone)) if needs_bone else None
