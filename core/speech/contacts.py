"""The contacts that phones call for, as goals for a take's mouth.

A contact lasts about as long as a frame, so each is put on one frame in full, and eased in and out round it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..face.arkit import NAMES, weights_of
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from ..solver.expression_prior import from_arkit
from .lips import MouthGoals, reshaped
from .phones import BILABIALS, DENTALS, LABIODENTALS, LATERALS, ROUNDED, SIBILANTS, UNROUNDED_VOWELS, Phone
from .visemes import L_TONGUE, viseme

# All by eye, on renders beside footage of speech.
BITE_JAW = 0.035
"""jawOpen with the teeth together. The built-in head's part at 0.06."""
_TUCK_JAW, _TONGUE_JAW = 0.1, 0.14  # the most jawOpen in an f, and with the tongue at the teeth
_CEILING_FROM = 0.2  # the share of a contact from which the jaw may not open further
_EASE_SECONDS = {"shut": 0.07, "tuck": 0.08, "bite": 0.11, "rounded": 0.15, "opened": 0.08, "tongue": 0.07}
_PURSING_SECONDS = 0.03  # the blur of rounding that is taken from the picture
_REACH_SECONDS = 0.03  # a contact may be put this far outside its phone
_LEAST_GAPS_M = {"bite": 3 * MM, "rounded": 2.5 * MM, "opened": 5.5 * MM, "tuck": 2 * MM}
_TUCK_MOST_GAP_M, _NARROWING_M = 3 * MM, 6.5 * MM  # of an f; of an oo, beside the speaker's a, e and i
_ROUNDING = {"mouthPucker": 0.5, "mouthFunnel": 0.2}
_UNROUNDING = {"mouthStretch": 1.0, "mouthSmile": 0.4, "mouthDimple": 0.5, "mouthLowerDown": 0.5}  # the shares lost
_TUCK_SHARE = 0.7  # of the viseme
_SQUEEZE_M = 0.5 * MM  # lips press into each other, which also shuts them beside the middle
_PARTING = {"mouthUpperUp": 0.7, "mouthLowerDown": 0.7, "mouthFunnel": 0.7}  # the shares lost in a closure
_TONGUE_GAP_M, _TONGUE_ROOM_M = 22 * MM, 2.5 * MM  # between the lips for a unit of tongueOut; beyond a picture's gap
_SEEN_SHUT_M, _SEEN_APART_M = (2.0 * MM, 3.5 * MM), (7 * MM, 11 * MM)
"""Ramps of the lips' gap in the picture, over which a guessed closure is refused, and one from the text."""
_SEEN_WIDE_M = (0.5 * MM, 2.5 * MM)  # the same for a guessed oo, in width beyond that of a, e and i
_SEEN_JAW = (0.25, 0.4)  # and for a guessed s, in jawOpen


@dataclass(frozen=True, eq=False)
class Contacts:
    """How far, from 0 to 1, each of T frames makes each contact.

    shut: b, p and m. tuck: f and v. bite: s and sh. rounded: w and oo. opened: a, e and i.
    tongue: the weight of tongueOut, for th and l.
    vowel_width: the mouth's usual metres on a, e and i.
    """

    shut: Array
    tuck: Array
    bite: Array
    rounded: Array
    opened: Array
    tongue: Array
    vowel_width: float


@dataclass(frozen=True, eq=False)
class Sight:
    """What a picture tells, from 0 to 1 in T frames. seen: it shows the mouth. pursed: it shows rounded lips."""

    seen: Array | float = 0.0
    pursed: Array | float = 0.0


def find_contacts(phones: list[Phone], take: Take, mouth: MouthGoals, sight: Sight) -> Contacts:
    """Put each phone's contact on the frame where `mouth` comes nearest to it.

    A picture can refuse a contact, above all a guessed one. Sound alone seldom tells an oo from other vowels, so in
    guessed speech the lips are rounded wherever they are seen to purse.
    """
    times, jaw = take.times, np.minimum(mouth.jaw, take.weights_of(("jawOpen",))[:, 0])
    unseen = 1 - np.broadcast_to(sight.seen, times.shape)

    def eased(
        kind: str, group: frozenset[str], miss: Array, guessed: Array | float, exact: Array | float = 1.0
    ) -> Array:
        allowed = [np.maximum(each, unseen) for each in (guessed, exact)]
        own = (phone for phone in phones if phone.name in group)
        return _envelope(own, times, miss, lambda phone: allowed[phone.exact], _EASE_SECONDS[kind])

    gap = mouth.gap / MM
    near, not_far = (1 - ramp(mouth.gap, *limits) for limits in (_SEEN_SHUT_M, _SEEN_APART_M))
    shut = eased("shut", BILABIALS, gap, 0.0, not_far)
    shut = np.maximum(shut, np.minimum(eased("shut", BILABIALS, gap, near, 0.0), near + unseen))
    busy = 100 * (shut > 0.99) + 10 * shut  # other contacts keep off a closure
    vowels = frames_near([phone for phone in phones if phone.name in UNROUNDED_VOWELS], times, _REACH_SECONDS)
    vowel_width = float(np.median(mouth.width[vowels] if vowels.any() else mouth.width))
    wider = mouth.width - vowel_width
    parted = ramp(gap, 0.3, 1.5)
    bite = eased("bite", SIBILANTS, busy + 20 * jaw - 3 * parted, parted * (1 - ramp(jaw, *_SEEN_JAW)))
    rounded = eased("rounded", ROUNDED, wider / MM, 1 - ramp(wider, *_SEEN_WIDE_M))
    tuck = eased("tuck", LABIODENTALS, busy + gap, 0.0, not_far)
    opened = eased("opened", UNROUNDED_VOWELS, busy + 10 * tuck - gap, 0.0)
    dental, lateral = (eased("tongue", group, busy + 10 * bite, 0.0) for group in (DENTALS, LATERALS))
    tongue = np.maximum(dental * viseme("TH")[NAMES.index("tongueOut")], lateral * L_TONGUE)
    tongue = np.minimum(tongue, (mouth.gap + _TONGUE_ROOM_M * parted) / _TONGUE_GAP_M + unseen).clip(0)
    guessed = frames_near([phone for phone in phones if not phone.exact], times, _EASE_SECONDS["rounded"])
    blur = _PURSING_SECONDS * take.rate
    rounded = np.maximum(rounded, gaussian_filter1d(guessed * (1 - unseen) * sight.pursed, blur, mode="nearest"))
    shut = np.maximum(shut, guessed * (1 - unseen) * (1 - parted))  # a guess opens no lips that are seen to be shut
    return Contacts(shut, tuck, bite, rounded, opened, tongue, vowel_width)


def frames_near(phones: list[Phone], times: Array, seconds: float) -> Array:
    """(T,) bool, the frames within some seconds of a phone."""
    near = np.zeros(len(times), bool)
    for phone in phones:
        near[slice(*np.searchsorted(times, [phone.start - seconds, phone.end + seconds]))] = True
    return near


def _frames_of(phone: Phone, times: Array) -> slice:
    """The frames in a phone or just beside it; else the nearest one, unless the phone is outside the take."""
    first, stop = np.searchsorted(times, [phone.start - _REACH_SECONDS, phone.end + _REACH_SECONDS])
    if first == stop and 0 < first < len(times):
        first -= phone.middle - times[first - 1] < times[first] - phone.middle
        return slice(first, first + 1)
    return slice(first, stop)


def _envelope(
    phones: Iterable[Phone], times: Array, miss: Array, allowed: Callable[[Phone], Array], ease: float
) -> Array:
    """(T,) for each phone a bump that is `allowed` high on the frame with the least `miss`, or the most central."""
    envelope = np.zeros(len(times))
    for phone in phones:
        frames = _frames_of(phone, times)
        if frames.start == frames.stop:
            continue
        off_centre = np.abs(times[frames] - phone.middle) / max(phone.end - phone.start, _REACH_SECONDS)
        peak = frames.start + int((miss[frames] + off_centre).argmin())
        first, last = min(times[peak], phone.start + ease / 2), max(times[peak], phone.end - ease)
        near = slice(*np.searchsorted(times, [first - ease, last + ease]))
        outside = np.maximum(first - times[near], times[near] - last)
        envelope[near] = np.maximum(envelope[near], allowed(phone)[peak] * ramp(outside, ease, 0))
    return envelope


def articulated(take: Take, goals: MouthGoals, contacts: Contacts, wanted: Array | None = None) -> Take:
    """The take with its mouth at `goals`, but for the contacts. wanted: as for `reshaped`."""
    weights, open_lips = take.weights if wanted is None else wanted, 1 - contacts.shut

    def row(actions: dict[str, float]) -> Array:
        return from_arkit(np.array(weights_of(actions)), take.names)

    rounded, tuck = contacts.rounded[:, None], (contacts.tuck * open_lips)[:, None]
    weights = np.maximum(weights * (1 - rounded * row(_UNROUNDING)), rounded * row(_ROUNDING))
    weights = np.maximum(weights, _TUCK_SHARE * tuck * from_arkit(viseme("FF"), take.names) * (1 - row({"jawOpen": 1})))
    weights *= 1 - contacts.shut[:, None] * row(_PARTING)
    is_tongue = row({"tongueOut": 1})
    tongue = np.maximum(weights @ is_tongue, contacts.tongue * is_tongue.any())
    tongue *= open_lips * (1 - contacts.bite) * (1 - contacts.tuck)
    weights = np.where(is_tongue > 0, tongue[:, None], weights)

    gap, jaw = goals.gap.copy(), np.minimum(goals.jaw, weights @ row({"jawOpen": 1}))
    gap -= contacts.tuck * np.maximum(gap - _TUCK_MOST_GAP_M, 0)
    for kind, least in _LEAST_GAPS_M.items():
        gap += getattr(contacts, kind) * np.maximum(least - gap, 0)
    gap = np.maximum(gap * open_lips, tongue * _TONGUE_GAP_M) - _SQUEEZE_M * contacts.shut
    ceiling = goals.jaw
    reaching = np.minimum(tongue / L_TONGUE, 1)
    for share, most in ((reaching, _TONGUE_JAW), (contacts.tuck, _TUCK_JAW), (contacts.bite, BITE_JAW)):
        eased = most + (1 - share) * np.maximum(jaw - most, 0) + (1 - ramp(share, 0, _CEILING_FROM))
        ceiling = np.minimum(ceiling, eased)
    width = goals.width - contacts.rounded * np.maximum(goals.width - contacts.vowel_width + _NARROWING_M, 0)
    return reshaped(take, replace(goals, gap=gap, width=width, jaw=ceiling), weights)
