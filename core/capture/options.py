"""The options of each stage of a capture. The benchmark `ablation` switches the terms off in turn."""

from dataclasses import dataclass

from ..face.performer import RestingFace
from ..geometry.units import MM


@dataclass(frozen=True)
class ReferenceOptions:
    """What counts against a frame as the reference, in millimetres of expression. Round guesses.

    alike_m: a frame whose landmarks lie this near to the reference's shows the same.
    """

    turn_mm: float = 20.0  # for each unit of one minus the cosine to the lens
    hidden_mm: float = 10.0
    alike_m: float = 0.4 * MM


@dataclass(frozen=True)
class RestOptions:
    """These were set on the benchmarks `cuts` and `portraits`, without the clips and people that are set aside.

    frames: how many independent frames a clip counts as; 0 takes the rest from the reference frame alone.
    near_m: a keyframe whose skin lies this far from the reference's counts half, as both its measures err more.
    prior: how many frames the expression's prior counts as. The predictions have used that prior already.
    calm: the cost of a unit of weight in the reference frames, times its channel's rarity.
    faint: the norm of their weights that halves this cost. So a calm face gets zeros, and an emotion stays whole.
    """

    frames: float = 2.0
    near_m: float = 1 * MM
    prior: float = 0.38
    calm: float = 4.5
    faint: float = 0.12


@dataclass(frozen=True)
class TermOptions:
    """Each term's certainty, as a multiple of its usual one. The first was set on the benchmark `accuracy`."""

    prediction: float = 0.3
    prior: float = 1.0
    lids: float = 1.0
    irises: float = 1.0  # their absence, as a sign of a shut eye
    lips: float = 1.0
    teeth: float = 1.0
    pucker: float = 1.0
    occlusion: float = 1.0
    time: float = 1.0
    phones: float = 1.0


@dataclass(frozen=True)
class FitOptions:
    """guard: the kind of expression prior. lens_known: the focal length is held. rest_frame: None solves the rest.

    known: the resting face of a performer, whose own model is fitted.
    frames_to_a_key: so many frames add a keyframe of each kind. On the benchmark `cuts` a line gains nothing from more.
    """

    guard: str = "bounded"
    lens_known: bool = False
    rest_frame: int | None = None
    known: RestingFace | None = None
    frames_to_a_key: int = 20
    reference: ReferenceOptions = ReferenceOptions()
    rest: RestOptions = RestOptions()
    terms: TermOptions = TermOptions()

    @property
    def rest_is_given(self) -> bool:
        return self.known is not None or self.rest_frame is not None
