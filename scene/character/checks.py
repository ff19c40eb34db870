"""Checking on the deformed meshes that a character blinks, opens and shuts its mouth, and smiles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face import landmarks as lm
from ...core.face.gaps import LIDS, LIPS, gaps
from ...core.face.gaze import IRISES
from ...core.geometry.units import MM
from ...core.retarget.control_rig import ControlRig, as_row
from ...core.retarget.poses import solve_poses
from ...core.retarget.teeth import left_behind
from .controls import Control, ControlSet, tried
from .members import Character
from .probe import Probe
from .rest import shown_meshes, world_vertices

_POSES = (
    {"eyeBlinkLeft": 1, "eyeBlinkRight": 1},
    {"jawOpen": 0.7},
    {"mouthPressLeft": 0.3, "mouthPressRight": 0.3},
    {"mouthSmileLeft": 0.8, "mouthSmileRight": 0.8},
)
# At a human head's scale, where these poses open the lips by 20 mm and lift their corners by 6. Round guesses.
_OPEN_EYE_SHARE, _LID_TRAVEL_WIDTHS = 0.35, 0.2
_OPEN_LIPS_M, _SHUT_LIPS_M, _LIFT_M, _LEAST_RECIPE = 5 * MM, 4 * MM, 1 * MM, 0.15
_STILL_SHARE = 1e-5  # of the character's size
_REMEDY = "give a key that channel under Mapping, or use Generate Shape Keys (`facetensor keys`)"
_STILL = "no shape key or bone is known to move its face; map its keys, or use Generate Shape Keys (`facetensor keys`)"
_EYES = f"its eyes do not shut in a blink; if it has lids, {_REMEDY.replace('that channel', 'eyeBlink')}"
_OPEN = f"its mouth does not open; {_REMEDY.replace('that channel', 'jawOpen')}"
_SHUT = "its lips stay {:.0f} mm apart when the performer's are shut; dial in a key that shuts them, as its rest"
_GAZE = "its eyeballs do not turn; give each a bone, or make each an object with its origin at its centre"
_TEETH = "its lower teeth stay behind when the jaw opens; give their key the channel jawOpen and Copy under Mapping"
_SMILE = f"its mouth's corners do not go up in a smile; {_REMEDY.replace('that channel', 'mouthSmile')}"


@dataclass(frozen=True, eq=False)
class _Trial:
    """A solved pose. meant: (52,) the channels that its keys stand for, if they move any vertex at all."""

    control: Control
    meant: Array


def find_faults(character: Character, controls: ControlSet, rig: ControlRig, probe: Probe | None) -> list[str]:
    """A line for each check that a character at rest fails, with what to do about it."""
    if not controls.controls:
        return [_STILL]
    if not (meshes := shown_meshes(character)):
        return []
    poses = np.array([as_row(pose) for pose in _POSES])
    rest, trials = np.concatenate([world_vertices(mesh) for mesh in meshes]), []
    for pose, weights in zip(poses, solve_poses(poses, replace(rig, exaggeration=1.0)), strict=True):
        with tried(control := controls.posed(weights)):
            travel = np.abs(np.concatenate([world_vertices(mesh) for mesh in meshes]) - rest).max()
        meant = pose if np.isinf(rig.high).any() else weights @ rig.recipes
        trials.append(_Trial(control, meant * (travel > _STILL_SHARE * np.ptp(rest, axis=0).max())))
    if probe is None:
        return list(_by_names(*trials))
    return [*_by_landmarks(probe, *trials), *[_GAZE] * _stares(controls, rig, probe)]


def _stares(controls: ControlSet, rig: ControlRig, probe: Probe) -> bool:
    """Whether it has gaze keys and eyeballs, and yet nothing turns those."""
    aside = rig.copies @ as_row({"eyeLookOutLeft": 1, "eyeLookInRight": 1})
    if controls.eyes or not aside.any() or not probe.face.eyeballs.all() or probe.face.is_cartoon:
        return False
    return bool(np.abs(probe.effect(controls.posed(aside))[IRISES]).max() < MM)


def _by_names(blink: _Trial, gape: _Trial, shut: _Trial, smile: _Trial) -> Iterator[str]:
    """Where no face is seen, only that the right keys move something can be told."""
    for trial, channel, fault in ((blink, "eyeBlinkLeft", _EYES), (gape, "jawOpen", _OPEN)):
        if trial.meant[arkit.NAMES.index(channel)] < _LEAST_RECIPE:
            yield fault
    if smile.meant[arkit.NAMES.index("mouthSmileLeft")] < 2 * _LEAST_RECIPE:
        yield _SMILE


def _by_landmarks(probe: Probe, *trials: _Trial) -> Iterator[str]:
    """A cartoon's landmarks may miss its features, so there the strain of all its vertices counts too."""
    face, controls = probe.face, [trial.control for trial in trials]
    blink, gape, shut, smile = map(probe.effect, controls)
    drawn = probe.sketch(controls) if face.is_cartoon else np.zeros((len(trials), len(arkit.NAMES)))
    opening = np.maximum(gaps(face.points, LIDS).mean(axis=1), MM)
    open_eyes = opening + gaps(blink, LIDS).mean(axis=1) > _OPEN_EYE_SHARE * opening
    exact = face.eyeballs & (not face.is_cartoon)  # elsewhere the landmarks only guess the lids' rims
    if (open_eyes & (exact | (probe.lid_travel(controls[0]) < _LID_TRAVEL_WIDTHS))).any():
        yield _EYES
    if gaps(gape, LIPS).mean() < _OPEN_LIPS_M and drawn[1, arkit.NAMES.index("jawOpen")] < _LEAST_RECIPE:
        yield _OPEN
    elif not face.is_cartoon and left_behind(gape, probe.teeth(controls[1])):
        yield _TEETH
    if not face.is_cartoon and (gap := gaps(face.points + shut, LIPS).mean()) > _SHUT_LIPS_M:
        yield _SHUT.format(gap / MM)
    lift = smile[list(lm.OUTER_LIP_CORNERS), 1].mean()
    if lift < _LIFT_M and drawn[3, arkit.NAMES.index("mouthSmileLeft")] < _LEAST_RECIPE:
        yield _SMILE
