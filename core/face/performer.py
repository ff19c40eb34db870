"""One person, learnt once, against whose face every later capture is measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..tensor.model import FaceModel
from .head import Head
from .regions import FACE, covers, region_of
from .revisions import FOREIGN, KeySet, revision_of_model
from .take import Take

SHOWN_WEIGHT = 0.4
"""A channel that never got this far was not tried, so its range is unknown. It also bounds the gain, at 2.5."""


@dataclass(frozen=True, eq=False)
class RestingFace:
    """How the tracking sees a person at rest.

    offsets: (468, 3) metres from the mesh's landmarks to the network's.
    lids: (2,) metres between the left lids and the right. eye_shift: (2, 3) metres, the eyeballs beside the model's.
    skin: (H, W) the band-passed picture of the face's chart, and trust: (H / 6, W / 6) in each of its cells.
    """

    offsets: Array
    lids: Array
    eye_shift: Array
    skin: Array
    trust: Array


@dataclass(frozen=True, eq=False)
class Performer:
    """head: the shape in the model `model_name`, and the textures. rest: None where only the head is known.

    ranges: the greatest weight that each channel was seen to reach.
    key_revision: that of the keys which the ranges and the textures' weights are meant for.
    """

    name: str
    model_name: str
    head: Head
    rest: RestingFace | None = None
    ranges: dict[str, float] = field(default_factory=dict)
    key_revision: int = FOREIGN

    def fits(self, model: FaceModel) -> bool:
        shape = len(self.head.identity), len(self.head.sculpt)
        return self.model_name == model.name and shape == (model.identity_count, model.vertex_count)

    def for_keys_of(self, model: FaceModel) -> "Performer":
        """The same performer, with ranges and textures in the weights of this model's keys."""
        keys = KeySet(revision_of_model(model))

        def converted(weights: Array, names: Sequence[str]) -> Array:
            return np.minimum(keys.from_revision(weights, names, self.key_revision), 1)

        most = converted(np.array(list(self.ranges.values())), list(self.ranges))
        ranges = dict(zip(self.ranges, most.tolist(), strict=True))
        if looks := self.head.looks:
            names = model.expression_names
            expressions = tuple((converted(weights, names), picture) for weights, picture in looks.expressions)
            looks = replace(looks, expressions=expressions)
        return replace(self, head=replace(self.head, looks=looks), ranges=ranges, key_revision=keys.revision)

    def as_model(self, model: FaceModel) -> FaceModel:
        """A model with this face, and no identity left to fit."""
        return replace(self.head, looks=None).as_model(model, model.name)

    def own(self, take: Take, full_range: bool) -> Take:
        """A take that was fitted with `as_model`, in terms of the whole model.

        full_range: scale each channel so that the performer's greatest is 1. The jaw, blinks and gaze stay true.
        """
        scaled = {name: most for name, most in self.ranges.items() if covers(FACE, name) and region_of(name) != "jaw"}
        most = np.array([scaled.get(name, 0.0) for name in take.names])
        weights = np.minimum(take.weights / np.where(full_range & (most >= SHOWN_WEIGHT), most, 1), 1)
        sculpt = self.head.sculpt if self.head.sculpt.any() else np.zeros((0, 3))
        return replace(take, identity=self.head.identity, sculpt=sculpt, weights=weights)
