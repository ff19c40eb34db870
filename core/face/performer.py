"""One person, learnt once, against whose face every later capture is measured."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..tensor.model import FaceModel
from .head import Head
from .regions import FACE, covers, region_of
from .take import Take

SHOWN_WEIGHT = 0.4
"""A channel that never got this far was not tried, so its range is unknown. It also bounds the gain, at 2.5."""


@dataclass(frozen=True, eq=False)
class RestingFace:
    """How the tracking sees a person at rest.

    offsets: (468, 3) metres from the mesh's landmarks to the network's. guess: (52,) the network's weights.
    lids: (2,) metres between the left lids and the right. eye_shift: (2, 3) metres, the eyeballs beside the model's.
    skin: (H, W) the band-passed picture of the face's chart, and trust: (H / 6, W / 6) in each of its cells.
    """

    offsets: Array
    guess: Array
    lids: Array
    eye_shift: Array
    skin: Array
    trust: Array


@dataclass(frozen=True, eq=False)
class Performer:
    """head: the shape in the model `model_name`, and the textures. rest: None where only the head is known.

    ranges: the greatest weight that each channel was seen to reach.
    """

    name: str
    model_name: str
    head: Head
    rest: RestingFace | None = None
    ranges: dict[str, float] = field(default_factory=dict)

    def fits(self, model: FaceModel) -> bool:
        shape = len(self.head.identity), len(self.head.sculpt)
        return self.model_name == model.name and shape == (model.identity_count, model.vertex_count)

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
