"""Carrying weights between the revisions of the built-in model's keys, so that a stored face stays as it is.

The revisions differ in how far the two smile keys move the skin. A weight is converted so that the skin moves equally
far with the key that plays it as with the key that it was meant for. A take and a model show their revision by their
own shapes. A head and a performer record it, as the one may be sculpted and the other has no shapes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..assets import BUILTIN_NAME
from ..geometry.units import MM
from ..tensor.model import FaceModel
from .arkit import NAMES
from .average import average_face
from .landmarks import SKIN_COUNT
from .motion import Motion
from .take import Take

FOREIGN = 0
"""The keys of a character or of another model. Weights go to them and come from them as they are."""
SCULPTED = 1
"""The smile keys are an artist's, and a head may have the combination shapes "smiling cheek"."""
MEASURED = 2
"""The smile keys are measured on real smiles. The built-in model has these."""

_SMILES = ("mouthSmileLeft", "mouthSmileRight")
_GAUGE = ("mouthStretchLeft", "mouthStretchRight", "mouthDimpleLeft", "mouthDimpleRight")
"""Keys that are the same in every revision, and that grow with a mouth as its smile does."""

# Measured by `_size` on the mean face of the model that has the sculpted keys:
_SCULPTED_M = 5.305 * MM
_CHEEK_M = 0.55 * MM  # what "smiling cheek" adds to that
_CHEEK_WEIGHT = 0.4  # the smile from which it is whole, by its driver

_SAME_KEY_M = 1e-6  # above the rounding of a take's single precision


@dataclass(frozen=True)
class KeySet:
    """The keys that play weights. combined: combination shapes act beside them, as on a head that is shown."""

    revision: int = FOREIGN
    combined: bool = False

    def from_revision(self, weights: Array, names: Sequence[str], revision: int) -> Array:
        """The weights (..., E) that make on these keys what the given ones make in a revision. They may exceed 1."""
        return _converted(weights, names, revision, self.revision, self.combined)

    def to_revision(self, weights: Array, names: Sequence[str], revision: int) -> Array:
        """The inverse of `from_revision`."""
        return _converted(weights, names, self.revision, revision, self.combined)


def revision_of_model(model: FaceModel) -> int:
    if model.name != BUILTIN_NAME or not _has_smile(model.expression_names):
        return FOREIGN
    return _revision(model.landmarks[:SKIN_COUNT].sample(model.shapes()[1:]), model.expression_names)


def revision_of_take(take: Take) -> int:
    """That of the keys which the take's skin has, whether they are a performer's or the mean face's."""
    shapes, names = take.skin.shapes, take.names
    if not _has_smile(names):
        return FOREIGN
    on_mean_face = np.abs(_together(_GAUGE, shapes, names) - _on_mean_face(_GAUGE)).max() < _SAME_KEY_M
    return _revision(shapes, names) if on_mean_face or take.model_name == BUILTIN_NAME else FOREIGN


def unrecorded_revision(model_name: str) -> int:
    """That of a head or a performer that records none."""
    return SCULPTED if model_name == BUILTIN_NAME else FOREIGN


def motion_on(take: Take, model: FaceModel, shown: bool = False) -> Motion:
    """A take's poses, with the weights of the model's keys that make its face as it was fitted, or as it is `shown`."""
    keys = KeySet(revision_of_model(model), shown and bool(model.combinations))
    motion = take.motion(model.expression_names)
    weights = keys.from_revision(motion.weights, model.expression_names, revision_of_take(take))
    return replace(motion, weights=weights)


def sized_for(take: Take, model: FaceModel) -> FaceModel:
    """The model with its keys scaled in place of a take's weights, for a head that acts this take alone.

    The weights then stay within 0 and 1, to which game engines may hold them.
    """
    names = model.expression_names
    factors = KeySet(revision_of_model(model)).from_revision(np.ones(len(names)), names, revision_of_take(take))
    if (factors == 1).all():
        return model
    growth = (factors - 1)[:, None, None] * model.shapes()[1:]
    common = growth if model.common is None else model.common + growth
    return replace(model, common=common.astype(np.float32))


def _converted(weights: Array, names: Sequence[str], source: int, target: int, combined: bool) -> Array:
    if source == target or FOREIGN in (source, target):
        return weights
    cheek = _CHEEK_M if combined else 0.0
    measured = _size(_on_mean_face(_SMILES))
    if source == SCULPTED:
        size = weights * _SCULPTED_M + cheek * np.minimum(weights / _CHEEK_WEIGHT, 1)
        smiles = size / measured
    else:
        size = weights * measured
        smiles = np.maximum(size / (_SCULPTED_M + cheek / _CHEEK_WEIGHT), (size - cheek) / _SCULPTED_M)
    return np.where(np.isin(names, _SMILES), smiles, weights)


def _has_smile(names: Sequence[str]) -> bool:
    return {*_SMILES, *_GAUGE} <= set(names)


def _revision(shapes: Array, names: Sequence[str]) -> int:
    """The one whose smile is nearer in size to that among some face's keys (E, P, 3), for the size of its mouth.

    The revisions lie a fifth apart. A face's build changes the measure by up to a twentieth.
    """
    smile = _size(_together(_SMILES, shapes, names))
    mouth = _size(_together(_GAUGE, shapes, names)) / _size(_on_mean_face(_GAUGE))
    between = (_SCULPTED_M + _size(_on_mean_face(_SMILES))) / 2
    return SCULPTED if smile > mouth * between else MEASURED


def _size(motion: Array) -> float:
    """The root mean square of the lengths of offsets (P, 3)."""
    return float(np.sqrt((motion**2).sum(axis=1).mean()))


def _together(keys: Sequence[str], shapes: Array, names: Sequence[str]) -> Array:
    """(P, 3) these keys at 1, from the offsets (E, P, 3) of the channels in `names`."""
    return shapes[[names.index(key) for key in keys]].sum(axis=0)


def _on_mean_face(keys: Sequence[str]) -> Array:
    return _together(keys, average_face()[1:, :SKIN_COUNT], NAMES)
