"""Learning a smooth correction of a character's controls from a few examples, by kernel regression on the difference.

A control's kernel is a sum of three: on its own solved weight, on the expression of its region, and on the whole face.
Each is a dot product times a Gaussian. So half an expression gets about half of its correction, rest gets none, and a
correction fades far from the examples. A fourth lets examples at rest move the rest. Frames that blink, or make a contact
of speech, learn only from examples that do.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import arkit
from ..face.contact import GAP, JAW
from ..face.regions import region_of
from ..face.take import Take
from ..face.valid import shut_share
from ..geometry.ramp import ramp
from ..speech.keeping import contacts_of
from .arkit_weights import as_arkit
from .control_rig import BLINKS, as_row
from .example import Example

GROUPS = {"brows": "brows", "eyes": "eyes", "cheeks": "mouth", "nose": "mouth", "jaw": "mouth", "mouth": "mouth"}
"""The group that each region is taught in. A control of any other region learns from all three."""
_IN_GROUP = {
    group: np.array([GROUPS.get(region_of(name)) == group for name in arkit.NAMES]) for group in set(GROUPS.values())
}
_FEELING = ("brow", "eyeSquint", "eyeWide", "cheek", "nose", "mouthSmile", "mouthFrown", "jawOpen")
_IS_FEELING = np.array([name.startswith(_FEELING) for name in arkit.NAMES])
_COUNTS = np.array([region_of(name) != "gaze" and "Blink" not in name for name in arkit.NAMES])
_CONTACT_SECONDS = 0.09  # into a contact and out of it, as in a clean-up
_CALM, _ACTING = 0.12, 0.3  # lengths of an expression: it is the rest, and it plainly is not; by eye
_CANDIDATES = 400  # frames among which the next to teach is chosen


@dataclass(frozen=True)
class KernelOptions:
    """Set on the benchmark `teaching`, without the takes and styles that it sets aside.

    reach, own_reach: the Gaussians' deviations, in weights. own, face: those kernels' shares, beside the region's.
    speech: what the channels that mostly speak count beside those of feeling. noise: the variance of an example.
    """

    reach: float = 1.2
    own_reach: float = 0.8
    own: float = 10.0
    face: float = 0.05
    speech: float = 0.4
    noise: float = 1e-4


@dataclass(frozen=True, eq=False)
class Moments:
    """Frames or examples. expressions: (T, 52). contacts: (T, 2) how far the lips are shut, and the teeth together."""

    expressions: Array
    contacts: Array

    @classmethod
    def of(cls, take: Take) -> "Moments":
        shares, times = np.zeros((len(take), 2)), take.times
        for contact in (each for each in contacts_of(take) if each.measure in (GAP, JAW)):
            if contact.end - contact.start < 3 * _CONTACT_SECONDS:  # a longer one is a pose, which may be taught
                near, column = contact.rows_near(times, _CONTACT_SECONDS), int(contact.measure == JAW)
                share = ramp(np.maximum(contact.start - times[near], times[near] - contact.end), _CONTACT_SECONDS, 0)
                shares[near, column] = np.maximum(shares[near, column], share)
        return cls(as_arkit(take).weights_of(arkit.NAMES), shares)

    @classmethod
    def of_examples(cls, examples: Sequence[Example]) -> "Moments":
        expressions = np.reshape([as_row(each.expression) for each in examples], (-1, len(arkit.NAMES)))
        return cls(expressions, np.reshape([each.contacts for each in examples], (-1, 2)))

    def features(self, options: KernelOptions) -> Array:
        return self.expressions * _COUNTS * np.where(_IS_FEELING, 1, options.speech)


@dataclass(frozen=True)
class Taught:
    """One control. group: one of the values of `GROUPS`, or "". It may part the lips, and may open the jaw."""

    name: str
    group: str
    parts_lips: bool = False
    opens_jaw: bool = False

    def held(self, moments: Moments) -> Array:
        """(T,) how far each moment is a blink or a contact that this control must not undo."""
        blink = shut_share(moments.expressions[:, BLINKS].max(axis=1)) * (self.group == "eyes")
        return np.maximum(blink, (moments.contacts * [self.parts_lips, self.opens_jaw]).max(axis=1))


def corrections(
    frames: Moments,
    solved: Array,
    controls: Sequence[Taught],
    examples: Sequence[Example],
    options: KernelOptions | None = None,
) -> Array:
    """(T, K) what to add to the controls' solved weights (T, K)."""
    options, taught, added = options or KernelOptions(), Moments.of_examples(examples), np.zeros(solved.shape)
    shared = [_shared_kernels(each.features(options), taught.features(options), options) for each in (frames, taught)]
    for column, control in enumerate(controls):
        changes = np.array([each.strength * each.changes.get(control.name, 0.0) for each in examples])
        if not changes.any():
            continue
        own, held = np.array([[each.solved.get(control.name, 0.0)] for each in examples]), control.held(taught)
        kernels = []
        for moments, weights, by_group in zip((frames, taught), (solved[:, [column]], own), shared, strict=True):
            alike = np.outer(control.held(moments), held) + np.outer(1 - control.held(moments), 1 - held)
            kernels.append(alike * (by_group[control.group] + options.own * _kernel(weights, own, options.own_reach)))
        added[:, column] = kernels[0] @ np.linalg.solve(kernels[1] + options.noise * np.eye(len(examples)), changes)
    return added


def worth_teaching(frames: Moments, examples: Sequence[Example], count: int) -> list[int]:
    """The frames that would tell most about the others, best first. Blinks and contacts are passed over."""
    options = KernelOptions()
    is_plain = (frames.contacts.max(axis=1) == 0) & (shut_share(frames.expressions[:, BLINKS].max(axis=1)) == 0)
    rows = np.flatnonzero(is_plain) if is_plain.any() else np.arange(len(is_plain))
    rows = rows[:: len(rows) // _CANDIDATES + 1]
    features = np.vstack([Moments.of_examples(examples).features(options), frames.features(options)[rows]])
    unknown = sum(_kernel(features * chosen, features * chosen, options.reach) for chosen in _IN_GROUP.values())
    unknown, found = np.asarray(unknown), list[int]()
    for step in range(len(examples) + min(count, len(rows))):
        told = (unknown[len(examples) :] ** 2).sum(axis=0) / (np.diag(unknown) + _CALM**2)
        told[[*range(len(examples)), *found]] = -1
        best = step if step < len(examples) else int(told.argmax())
        found += [best] * (step >= len(examples))
        unknown = unknown - np.outer(unknown[best], unknown[best]) / (unknown[best, best] + options.noise)
    return [int(rows[each - len(examples)]) for each in found]


def _kernel(one: Array, other: Array, reach: float) -> Array:
    return one @ other.T * np.exp(-cdist(one, other, "sqeuclidean") / (2 * reach**2))


def _shared_kernels(one: Array, other: Array, options: KernelOptions) -> dict[str, Array]:
    """For each group and for "", the part (T, N) of the kernel that all its controls have."""
    calm = [ramp(np.linalg.norm(each, axis=1), _ACTING, _CALM) for each in (one, other)]
    common = options.face * _kernel(one, other, options.reach) + np.outer(*calm)
    own = {group: _kernel(one * chosen, other * chosen, options.reach) for group, chosen in _IN_GROUP.items()}
    return {group: kernel + common for group, kernel in own.items()} | {"": sum(own.values()) + common}
