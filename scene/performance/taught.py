"""A target's examples, added to what the solve gives its controls."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.regions import region_of
from ...core.face.take import Take
from ...core.retarget.control_regions import control_regions
from ...core.retarget.control_rig import as_row
from ...core.retarget.example import Example
from ...core.retarget.limits import JAW
from ...core.retarget.teaching import GROUPS, Moments, Taught, corrections
from ..blender.drivers import driven_paths
from ..character.board_drivers import board_drivers
from ..character.controls import Control, ControlSet, Dial
from ..character.members import examples_on
from .stance import bone_controls, name_of, shape_keys, stance_of
from .target import Solved, Target

_PARTING = np.char.startswith(arkit.NAMES, "jawOpen") | np.isin(
    [arkit.action_of(name) for name in arkit.NAMES], ("mouthUpperUp", "mouthLowerDown", "mouthFunnel", "mouthClose")
)


@dataclass(frozen=True, eq=False)
class Teachable:
    """solved: for each solved control that has properties of its own, its column and those, under its name.

    others: the shape keys that no control moves, and the shifts and turns of the face's bones, under their names.
    """

    solved: dict[str, tuple[int, list[Dial]]]
    others: dict[str, Control]


def own_dials(controls: Sequence[Control]) -> dict[int, list[Dial]]:
    """For each control that has any, the shape keys and properties that no other moves."""
    dials = [[part for part in control if isinstance(part, Dial) and part.index < 0] for control in controls]
    users = Counter(dial.plain for each in dials for dial in each)
    own = {column: [dial for dial in each if users[dial.plain] == 1] for column, each in enumerate(dials)}
    return {column: each for column, each in own.items() if each}


def teachable(target: Target, rig: ControlSet) -> Teachable:
    solved = {name_of(dials[0]): (column, dials) for column, dials in own_dials(rig.controls).items()}
    parts = [part for control in rig.controls for part in control]
    moved, others = {part.plain for part in parts if isinstance(part, Dial)}, dict[str, Control]()
    driven = {
        owner: driven_paths(owner) - {each.data_path for each in board_drivers([owner])} for owner in target.owners
    }
    for dial in shape_keys(target):
        if dial not in moved and dial.path not in driven[dial.owner] and name_of(dial) not in solved:
            others[name_of(dial)] = (*others.get(name_of(dial), ()), dial)
    turning = {joint.bone for joint in (*rig.head, *rig.eyes.values())}
    paths = {part.path.rpartition(".")[0] if isinstance(part, Dial) else part.bone.path_from_id() for part in parts}
    below = set(rig.head[-1].bone.children_recursive) if rig.head else set()
    for bone in target.root.pose.bones if target.root.pose else ():
        if bone not in turning and (bone in below or bone.path_from_id() in paths):
            others |= bone_controls(bone)
    return Teachable(solved, others)


def with_examples(target: Target, solved: Solved, examples: Sequence[Example] | None = None) -> Solved:
    """With None, the target's own examples. What they name and the target lacks is left out."""
    examples = examples_on(target.root) if examples is None else examples
    if not examples:
        return solved
    found, named = teachable(target, target.controls_for(solved.take)), {n for each in examples for n in each.changes}
    columns = {name: column for name, (column, _) in found.solved.items() if name in named}
    others = {name: control for name, control in found.others.items() if name in named}
    parting = {name for each in examples for name in each.parting}
    (recipes, homes), controls = _meanings(target, solved.take), list[Taught]()
    for name, column in columns.items():
        parts_lips = name in parting or bool(recipes[column] @ _PARTING)
        controls.append(Taught(name, GROUPS.get(homes[column], ""), parts_lips, bool(recipes[column, JAW])))
    controls += [Taught(name, "", name in parting) for name in others]
    plain = np.pad(solved.weights[:, list(columns.values())], ((0, 0), (0, len(others))))
    taught = plain + corrections(Moments.of(solved.take), plain, controls, examples)
    weights, stance = solved.weights.copy(), stance_of(target.root)
    for index, (name, column) in enumerate(columns.items()):
        weights[:, column] = _within(taught[:, index], found.solved[name][1][0], plain[:, index].max())
    extra = taught[:, len(columns) :]
    for index, (name, (part, *_)) in enumerate(others.items()):
        if isinstance(part, Dial):
            extra[:, index] = _within(extra[:, index] + stance.get(name, 0.0), part, 0.0)
    return replace(solved, weights=weights, extra=list(others.values()), extra_weights=extra)


def _within(weights: Array, dial: Dial, reached: float) -> Array:
    """Held to a shape key's slider, or to what the solve has reached beyond that."""
    if (key := dial.shape_key) is None or dial.amount <= 0:
        return weights
    return weights.clip(key.slider_min / dial.amount, max(key.slider_max / dial.amount, reached))


def _meanings(target: Target, take: Take) -> tuple[Array, list[str]]:
    """The ARKit recipes (K, 52) of the solved controls, and their regions."""
    if target.rigging:
        return target.rigging.control_rig.recipes, control_regions(target.rigging.control_rig)
    names = [name_of(control[0]) if control else "" for control in target.controls_for(take).controls]  # type: ignore[arg-type]
    return np.array([as_row({name: 1.0}) for name in names]), [region_of(name) for name in names]
