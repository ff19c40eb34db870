"""The contacts that phones call for, and the frames on which they are made.

A contact lasts about as long as a frame, so each is put on one frame in full, and eased in and out round it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..face.arkit import NAMES
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from .lips import MouthGoals
from .phones import BILABIALS, DENTALS, LABIODENTALS, LATERALS, ROUNDED, SIBILANTS, UNROUNDED_VOWELS, Phone
from .visemes import L_TONGUE, viseme

# All by eye, on renders beside footage of speech.
TONGUE_GAP_M = 22 * MM
"""The room between the lips that a unit of tongueOut needs."""
_TONGUE_ROOM_M = 2.5 * MM  # that it may take beyond a picture's gap
_EASE_SECONDS = {"shut": 0.07, "tuck": 0.08, "bite": 0.11, "rounded": 0.15, "opened": 0.08, "tongue": 0.07}
_PURSING_SECONDS = 0.04  # the blur of rounding that is taken from the picture
_REACH_SECONDS = 0.03  # a contact may be put this far outside its phone
_LONGEST_GUESS_SECONDS = 0.3  # a guessed phone that lasts longer is a note or a noise, and makes no contact
# A contact is an outlier where the picture lies further from it than this:
_SHUT_M = 0.9 * MM  # lips that are nearer are not parted for a guess
_GUESSED_SHUT_M, _GUESSED_TUCK_M, _KNOWN_SHUT_M = 2.75 * MM, 6 * MM, 9 * MM  # the gap in a b, an f, or one of the text
_GUESSED_WIDE_M, _GUESSED_JAW = 1.5 * MM, 0.32  # the width of an oo beyond that of a, e and i; jawOpen in an s
_PURSED_WEIGHT = 0.035  # the predicted mouthPucker, beyond the clip's usual, that show an oo
# What counts against a frame, in millimetres of a missed gap or width:
_SHUT_COST_MM, _TAKEN_COST_MM = 100, 10  # it is the peak of a closure; it has all of another contact
_JAW_COST_MM, _UNPARTED_COST_MM = 20, 3  # for an s: a unit of jawOpen; lips that hide the teeth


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

    @property
    def any(self) -> Array:
        """(T,) how far each frame makes some contact."""
        return np.max([self.shut, self.tuck, self.bite, self.rounded, self.opened, self.tongue > 0], axis=0)


@dataclass(frozen=True, eq=False)
class Sight:
    """What a picture tells, in T frames. seen: it shows the mouth, from 0 to 1. pursed: the weight of rounding."""

    seen: Array | float = 0.0
    pursed: Array | float = 0.0


def find_contacts(phones: list[Phone], take: Take, sight: Sight) -> Contacts:
    """Put each phone's contact on the frame where the take's mouth comes nearest to it.

    A picture can refuse a contact, above all a guessed one. Sound alone seldom tells an oo from other vowels, so in
    guessed speech the lips are rounded wherever they are seen to purse.
    """
    times, mouth, jaw = take.times, MouthGoals.of(take), take.weights_of(("jawOpen",))[:, 0]
    phones = [phone for phone in phones if phone.exact or phone.end - phone.start < _LONGEST_GUESS_SECONDS]
    unseen = 1 - np.broadcast_to(sight.seen, times.shape)

    def eased(
        kind: str, group: frozenset[str], miss: Array, guessed: Array | float, exact: Array | float = 1.0
    ) -> Array:
        allowed = [np.maximum(each, unseen) for each in (guessed, exact)]
        own = (phone for phone in phones if phone.name in group)
        return _envelope(own, times, miss, lambda phone: allowed[phone.exact], _EASE_SECONDS[kind])

    vowels = frames_near([phone for phone in phones if phone.name in UNROUNDED_VOWELS], times, _REACH_SECONDS)
    vowel_width = float(np.median(mouth.width[vowels] if vowels.any() else mouth.width))
    gap, wider = mouth.gap / MM, mouth.width - vowel_width
    near, not_far = _inlier(mouth.gap, _GUESSED_SHUT_M), _inlier(mouth.gap, _KNOWN_SHUT_M)
    parted = 1 - _inlier(mouth.gap, _SHUT_M)
    not_wide, guessed_speech = _inlier(wider, _GUESSED_WIDE_M), [phone for phone in phones if not phone.exact]
    seen_guess = frames_near(guessed_speech, times, _EASE_SECONDS["rounded"]) * (1 - unseen)

    shut = eased("shut", BILABIALS, gap, 0.0, not_far)
    shut = np.maximum(shut, np.minimum(eased("shut", BILABIALS, gap, near, 0.0), near + unseen))
    busy = _SHUT_COST_MM * np.isclose(shut, 1, atol=0.01) + _TAKEN_COST_MM * shut
    unlike_s = busy + _JAW_COST_MM * jaw + _UNPARTED_COST_MM * (1 - parted)
    bite = eased("bite", SIBILANTS, unlike_s, parted * _inlier(jaw, _GUESSED_JAW))
    tuck = eased("tuck", LABIODENTALS, busy + gap, parted * _inlier(mouth.gap, _GUESSED_TUCK_M), not_far)
    opened = eased("opened", UNROUNDED_VOWELS, busy + _TAKEN_COST_MM * tuck - gap, 0.0)
    pursed = seen_guess * not_wide * (1 - _inlier(sight.pursed, _PURSED_WEIGHT))
    pursed = gaussian_filter1d(pursed, _PURSING_SECONDS * take.rate, mode="nearest")
    rounded = np.maximum(eased("rounded", ROUNDED, wider / MM, not_wide), pursed)
    dental, lateral = (eased("tongue", group, busy + _TAKEN_COST_MM * bite, 0.0) for group in (DENTALS, LATERALS))
    tongue = np.maximum(dental * viseme("TH")[NAMES.index("tongueOut")], lateral * L_TONGUE)
    tongue = np.minimum(tongue, (mouth.gap + _TONGUE_ROOM_M * parted) / TONGUE_GAP_M + unseen).clip(0)
    shut = np.maximum(shut, seen_guess * (1 - parted))  # a guess opens no lips that are seen to be shut
    return Contacts(shut, tuck, bite, rounded, opened, tongue, vowel_width)


def _inlier(distance: Array | float, limit: float) -> Array:
    """The weight of a robust loss: 1 well within a limit, a half at it, and 0 from a third beyond it."""
    return ramp(np.divide(distance, limit), 4 / 3, 2 / 3)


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
