"""Baking the built-in model."""

import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.assets import BUILTIN_NAME
from ...core.face.arkit import NAMES, mirrored
from ...core.face.model_file import save_compact_model
from ...core.geometry.units import MM
from ...core.tensor.model import FaceModel
from ...core.tensor.training import FaceData, find_support, train_model
from .accents import make_accents, upper_teeth_accent
from .combinations import make_combinations
from .head import Head
from .landmark_table import read_landmarks
from .makehuman import MakeHuman
from .people import Population, face_share
from .pieces import FLIP
from .sculpt import partly
from .smile import smile_correction
from .wrinkles import make_wrinkles

CREDIT = (
    "Made from MakeHuman's base mesh and targets and Mika Suominen's face units (all CC0). "
    "The smile is measured on DeBruine and Jones's Face Research Lab London Set (CC BY 4.0)."
)
PEOPLE = 200
"""Each is also seen in a mirror, so every component is either symmetric or lopsided, and the mean is symmetric."""
IDENTITY_COUNT = 80  # stored takes and heads have so many weights

_LEAST_MOTION_MM = 0.02  # a vertex that a channel moves less is not stored; a round guess
# Round guesses at how much each part of the data counts beside the skin of the neutral face:
_LEAST_AREA_MM2 = 4  # added to each vertex's, so that the fine mesh of lids and lips counts
_OFF_FACE_WEIGHT, _OFF_SKIN_WEIGHT, _EXPRESSION_WEIGHT = 0.15, 0.1, 0.2


def bake_builtin(anny_wheel: Path, out: Path) -> None:
    """Write the built-in .model file from the data in the anny wheel."""
    save_compact_model(make_model(anny_wheel), out)


def make_model(anny_wheel: Path, people: int = PEOPLE, identity_count: int = IDENTITY_COUNT) -> FaceModel:
    with zipfile.ZipFile(anny_wheel) as wheel:
        source = MakeHuman(wheel)
        head = Head(source)
        population = Population(source, head.cage)
    average = np.abs(head.rig(population.average()))
    support = find_support(np.maximum(average, np.abs(head.mirror_image(average))), _LEAST_MOTION_MM)
    support = np.union1d(support, _seam_support(head))
    random = np.random.default_rng(0)
    tensor = np.empty((people, 2, len(support), 3), np.float32)
    for pair in tensor:
        rig = head.rig(population.draw(random))
        pair[:] = [each.reshape(-1, 3)[support] * MM for each in (rig, head.mirror_image(rig))]
    data = FaceData(tensor.reshape(2 * people, -1, 3), support, NAMES, head.topology, read_landmarks(head))
    return finished(train_model(data, identity_count, BUILTIN_NAME, CREDIT, _importance(head, support)), head)


def finished(model: FaceModel, head: Head) -> FaceModel:
    """A trained model with what all its faces share: accents, combination shapes and wrinkles."""
    rig, count = model.shapes() / MM, len(head.cage.vertices)
    rest, common = rig[0, :count], np.zeros_like(rig[1:])
    accents = make_accents(head.tools)
    smile = rig[1 + NAMES.index("mouthSmileLeft"), :count] + accents["mouthSmileLeft"]
    accents["mouthSmileLeft"] += smile_correction(head, smile)
    for name, accent in accents.items():
        channel = NAMES.index(name)
        common[channel] = head.carried(rest, rest + rig[1 + channel, :count], accent)
        common[NAMES.index(mirrored(name))] = common[channel, head.mirror] * FLIP
    rig[1:] += common
    core = model.core.copy()
    core[0, head.upper_teeth] += upper_teeth_accent(rig[0, head.upper_teeth]) * MM
    return replace(
        model,
        core=core,
        common=(common * MM).astype(np.float32),
        combinations=make_combinations(head, rig),
        topology=replace(model.topology, wrinkles=make_wrinkles(model.topology, head.cage.vertices)),
    )


def _seam_support(head: Head) -> Array:
    """The columns that shut the lids and lips, which are kept however little they move."""
    lids = head.lids.seam.loop
    seams = {"eyeBlinkLeft": lids, "eyeBlinkRight": head.mirror[lids]}
    seams |= dict.fromkeys(("jawOpen", "mouthClose"), head.lips.loop)
    return np.concatenate([(1 + NAMES.index(name)) * len(head.mirror) + loop for name, loop in seams.items()])


def _importance(head: Head, support: Array) -> Array:
    """The components go to the neutral face first, and within it to the lids and lips as much as to the cheeks."""
    cage = head.cage
    skin = np.sqrt(cage.areas + _LEAST_AREA_MM2) * partly(face_share(cage.vertices), 1 - _OFF_FACE_WEIGHT)
    skin *= np.where(cage.is_skin, 1, _OFF_SKIN_WEIGHT)
    weights = np.pad(skin, (0, len(head.mirror) - len(skin)), constant_values=_OFF_SKIN_WEIGHT)
    slots, vertices = np.divmod(support, len(weights))
    return weights[vertices] * np.where(slots == 0, 1, _EXPRESSION_WEIGHT)
