"""Making contacts: the pose of the lips for each, and its goals for the gap, the width and the jaw."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face.arkit import weights_of
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from ..solver.expression_prior import from_arkit
from ..solver.terms import LinearTerm
from .contacts import TONGUE_GAP_M, Contacts
from .lips import MouthGoals, goal_term, reshaped
from .visemes import L_TONGUE, SPEAKING

# All by eye, on renders beside footage of speech.
BITE_JAW = 0.035
"""jawOpen with the teeth together. The built-in head's part at 0.06."""
_TUCK_JAW, _TUCK_GAP_M = 0.1, 3 * MM
"""The most jawOpen in an f, and the widest gap of the lips."""
_TONGUE_JAW = 0.14  # the most jawOpen with the tongue at the teeth
_CEILING_FROM = 0.2  # the share of a contact from which the jaw may not open further
_LEAST_GAPS_M = {"bite": 3 * MM, "rounded": 2.5 * MM, "opened": 5.5 * MM, "tuck": 2 * MM}
_NARROWING_M = 6.5 * MM  # of an oo, beside the speaker's a, e and i
_SQUEEZE_M = 0.5 * MM  # lips press into each other, which also shuts them beside the middle
_POSE_DEVIATION = 0.005  # of a weight, beside the picture's evidence; set on the benchmark `lips`
# The least weights of each pose, and the shares of other channels that it takes away:
_ROUNDING = {"mouthPucker": 0.5, "mouthFunnel": 0.2}
_UNROUNDING = {
    "mouthStretch": 1.0, "mouthSmile": 0.4, "mouthDimple": 0.5, "mouthLowerDown": 0.8, "mouthUpperUp": 0.8,
    "mouthShrugUpper": 0.8, "mouthRollLower": 0.8, "mouthRollUpper": 0.6,
}  # fmt: skip
_TUCKING = {"mouthRollLower": 0.6, "mouthUpperUp": 0.25}
_UNTUCKING = {"mouthLowerDown": 1.0, "mouthRollUpper": 0.7, "mouthFunnel": 0.7}
_PARTING = {"mouthUpperUp": 0.7, "mouthLowerDown": 0.7, "mouthFunnel": 0.7}


def _row(actions: Mapping[str, float], take: Take) -> Array:
    return from_arkit(np.array(weights_of(actions)), take.names)


def _posed_lips(take: Take, rounded: Array, tuck: Array) -> Array:
    """The take's weights (T, E) with the lips so far (T,) in the pose of an oo, and in that of an f."""
    weights = take.weights
    for share, least, lost in ((rounded, _ROUNDING, _UNROUNDING), (tuck, _TUCKING, _UNTUCKING)):
        weights = np.maximum(weights * (1 - np.outer(share, _row(lost, take))), np.outer(share, _row(least, take)))
    return weights


def _jaw_ceiling(jaw: Array, share: Array, most: float) -> Array:
    """(T,) the bound on jawOpen that brings it a `share` of the way down to `most`. With no share it is above 1."""
    return most + (1 - share) * np.maximum(jaw - most, 0) + 1 - ramp(share, 0, _CEILING_FROM)


def articulated(take: Take, contacts: Contacts) -> Take:
    """The take with the least change that makes the contacts."""
    return reshaped(take, *_goals(take, contacts))


def contact_terms(take: Take, contacts: Contacts, hidden: Array) -> tuple[Array, list[LinearTerm]]:
    """The take's weights (T, E) in the contacts' poses, and terms that make the contacts in a clip's cost.

    hidden: (T,) how far the take's whole mouth is to be kept, as it comes from the sound.
    """
    goals, weights = _goals(take, contacts)
    shares = np.maximum(np.outer(hidden, from_arkit(SPEAKING * 1.0, take.names)), np.abs(weights - take.weights))
    pose = LinearTerm("phones", np.eye(len(take.names)), weights, np.sqrt(shares) / _POSE_DEVIATION)
    goal = goal_term(take, goals)
    gap_and_width = replace(goal, certainty=goal.certainty * np.column_stack([contacts.any, contacts.rounded]))
    bounded = np.maximum(1 - goals.jaw, 0)[:, None] / _POSE_DEVIATION
    jaw = LinearTerm("phones", -_row({"jawOpen": 1}, take)[None], -goals.jaw[:, None], bounded, at_least=True)
    return weights, [pose, gap_and_width, jaw]


def _goals(take: Take, contacts: Contacts) -> tuple[MouthGoals, Array]:
    """The gap, width and jaw of the contacts, and the take's weights (T, E) in their poses."""
    goals = MouthGoals.of(take)
    open_lips, is_tongue = 1 - contacts.shut, _row({"tongueOut": 1}, take)
    weights = _posed_lips(take, contacts.rounded, contacts.tuck * open_lips)
    weights *= 1 - np.outer(contacts.shut, _row(_PARTING, take))
    tongue = np.maximum(weights @ is_tongue, contacts.tongue * is_tongue.any())
    tongue *= open_lips * (1 - contacts.bite) * (1 - contacts.tuck)
    weights = np.where(is_tongue > 0, tongue[:, None], weights)

    gap = goals.gap - contacts.tuck * np.maximum(goals.gap - _TUCK_GAP_M, 0)
    for kind, least in _LEAST_GAPS_M.items():
        gap += getattr(contacts, kind) * np.maximum(least - gap, 0)
    gap = np.maximum(gap * open_lips, tongue * TONGUE_GAP_M) - _SQUEEZE_M * contacts.shut
    jaw, ceiling = weights @ _row({"jawOpen": 1}, take), goals.jaw
    reaching = np.minimum(tongue / L_TONGUE, 1)
    for share, most in ((reaching, _TONGUE_JAW), (contacts.tuck, _TUCK_JAW), (contacts.bite, BITE_JAW)):
        ceiling = np.minimum(ceiling, _jaw_ceiling(jaw, share, most))
    width = goals.width - contacts.rounded * np.maximum(goals.width - contacts.vowel_width + _NARROWING_M, 0)
    return MouthGoals(gap, width, ceiling), weights
