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
from ...core.tracking.on_mesh.face import SHUT_LIPS_M
from .advice import GAZE, TEETH, Advice
from .controls import Control, ControlSet, tried
from .members import Character
from .probe import Probe
from .rest import shown_meshes, world_vertices

_POSES: tuple[dict[str, float], ...] = (
    {},
    {"eyeBlinkLeft": 1, "eyeBlinkRight": 1},
    {"jawOpen": 0.7},
    {"mouthPressLeft": 0.3, "mouthPressRight": 0.3},
    {"mouthSmileLeft": 0.8, "mouthSmileRight": 0.8},
)
# At a human head's scale, where these poses open the lips by 20 mm and lift their corners by 6. Round guesses.
_OPEN_EYE_SHARE, _LID_TRAVEL_WIDTHS = 0.35, 0.2
_OPEN_LIPS_M, _LIFT_M, _LEAST_RECIPE = 5 * MM, 1 * MM, 0.15
_STILL_SHARE = 1e-5  # of the character's size
_CARTOON_EYE_SHARE = 0.5  # of an eyeball that may stay in sight, as one that blinks by flattening does


@dataclass(frozen=True, eq=False)
class _Trial:
    """A solved pose. meant: (52,) the channels that its keys stand for, if they move any vertex at all."""

    control: Control
    meant: Array


def find_faults(character: Character, controls: ControlSet, rig: ControlRig, probe: Probe | None) -> list[str]:
    """A line for each check that a character at rest fails, with what to do about it."""
    advice = Advice(character, probe.face if probe else None)
    if not controls.controls:
        return [advice.still()]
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
        return list(_by_names(advice, *trials))
    return [*_by_landmarks(advice, probe, *trials), *[GAZE] * _stares(controls, rig, probe)]


def _stares(controls: ControlSet, rig: ControlRig, probe: Probe) -> bool:
    """Whether it has gaze keys and eyeballs, and yet nothing turns those."""
    aside = rig.copies @ as_row({"eyeLookOutLeft": 1, "eyeLookInRight": 1})
    if controls.eyes or not aside.any() or not probe.face.eyeballs.all() or probe.face.is_cartoon:
        return False
    return bool(np.abs(probe.effect(controls.posed(aside))[IRISES[:, 0]]).max() < MM)


def _by_names(advice: Advice, _: _Trial, blink: _Trial, gape: _Trial, shut: _Trial, smile: _Trial) -> Iterator[str]:
    """Where no face is seen, only that the right keys move something can be told."""
    if blink.meant[arkit.NAMES.index("eyeBlinkLeft")] < _LEAST_RECIPE:
        yield advice.eyes()
    if gape.meant[arkit.NAMES.index("jawOpen")] < _LEAST_RECIPE:
        yield advice.gape(chin_drops=False)
    if smile.meant[arkit.NAMES.index("mouthSmileLeft")] < 2 * _LEAST_RECIPE:
        yield advice.smile()


def _by_landmarks(advice: Advice, probe: Probe, calm: _Trial, *trials: _Trial) -> Iterator[str]:
    """A cartoon's landmarks may miss its features, so there the strain of all its vertices counts too."""
    face, controls = probe.face, [trial.control for trial in trials]
    at_calm = probe.effect(calm.control)
    blink, gape, shut, smile = (probe.effect(control) - at_calm for control in controls)
    drawn = probe.sketch(controls) if face.is_cartoon else np.zeros((len(trials), len(arkit.NAMES)))
    if _open_eyes(probe, controls[0], blink).any():
        yield advice.eyes()
    if gaps(gape, LIPS).mean() < _OPEN_LIPS_M and drawn[1, arkit.NAMES.index("jawOpen")] < _LEAST_RECIPE:
        yield advice.gape(chin_drops=gape[lm.CHIN, 1] < -_OPEN_LIPS_M)
    elif not face.is_cartoon and left_behind(gape, probe.teeth(controls[1]) - probe.teeth(calm.control)):
        yield TEETH
    gap = gaps(face.points + at_calm + shut, LIPS).mean()
    if (face.lips_apart or not face.is_cartoon) and gap > SHUT_LIPS_M:
        yield advice.lips(gap)
    lift = smile[list(lm.OUTER_LIP_CORNERS), 1].mean()
    if lift < _LIFT_M and drawn[3, arkit.NAMES.index("mouthSmileLeft")] < _LEAST_RECIPE:
        yield advice.smile()


def _open_eyes(probe: Probe, control: Control, blink: Array) -> Array:
    """(2,) the eyes that stay open. Without eyeballs the landmarks only guess the lids' rims."""
    face = probe.face
    opening = np.maximum(gaps(face.points, LIDS).mean(axis=1), MM)
    apart = opening + gaps(blink, LIDS).mean(axis=1) > _OPEN_EYE_SHARE * opening
    still = apart & (probe.lid_travel(control) < _LID_TRAVEL_WIDTHS)
    if face.is_cartoon and face.eyeballs.any():
        apart = probe.eyes_showing(control) > _CARTOON_EYE_SHARE
    return np.where(face.eyeballs, apart, still)
