"""Whether the lips in the picture say what is heard, phrase by phrase, and how late the sound is.

The measure is the correlation, at the pace of syllables, of the lips' gap with an opening that is predicted half from
the phones and half from the loudness.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..face.average import average_face
from ..face.gaps import LIPS, gaps
from ..geometry.units import MM
from ..speech.listen import Speech
from ..speech.phones import Phone
from ..speech.visemes import spoken_weights
from ..speech.voice import STEPS_A_SECOND

# Set on 12 clips of speech. Their own sound gives 0.34 to 0.82, and that of another clip 0.14 in the median.
_CHANCE_IN_A_SECOND, _LEAST_CORRELATION = 0.5, 0.25  # the first falls with the root of the seconds compared
_TEXT_SHARE = 0.75  # of those limits, where the user has vouched for the words
_LEAST_IN_GOOD_CLIP = 0.15  # of a phrase, where the clip as a whole agrees
_LAG_STEPS, _LAG_COST_A_SECOND = np.arange(-12, 21), 0.5  # four of those clips have their sound 0.06 to 0.13 s late
_IN_STEP_SECONDS = 0.045  # the others lie within this, and are left as they are
_TREND_STEPS, _WIDE_M, _RANGE_DB = 7, 8 * MM, 35  # the high-pass; where a gap and a loudness saturate
_LOUDNESS_LEAD_STEPS, _LOUDNESS_BLUR_STEPS = 2, 2.5
# Round guesses:
_STILL = 0.04  # of `_WIDE_M`: lips that move less say nothing
_PAUSE_SECONDS, _LONGEST_PHRASE_SECONDS = 0.35, 6.0
_LEAST_SEEN_SECONDS = 0.6  # a phrase that is seen for less is judged with the whole clip


@dataclass(frozen=True, eq=False)
class Agreement:
    """phones: (N,) bool, those that the lips say. lag: the seconds by which the sound is later than the picture."""

    phones: Array
    lag: float


def phrases(phones: list[Phone]) -> list[range]:
    """The phones between pauses, with long runs in equal parts."""
    starts, ends = np.array([(phone.start, phone.end) for phone in phones]).T
    cuts = [0, *(np.flatnonzero(starts[1:] - ends[:-1] > _PAUSE_SECONDS) + 1), len(starts)]
    found = []
    for first, stop in pairwise(cuts):
        parts = min(int((ends[stop - 1] - starts[first]) / _LONGEST_PHRASE_SECONDS) + 1, stop - first)
        found += [range(part[0], part[-1] + 1) for part in np.array_split(np.arange(first, stop), parts)]
    return found


def agreement(speech: Speech, times: Array, gap: Array, seen: Array) -> Agreement:
    """Compare speech that has phones with the lips' gap (T,) in metres. seen: (T,) how much each frame counts."""
    phones, steps = speech.phones, np.arange(speech.voice.steps) / STEPS_A_SECOND
    parts = phrases(phones)
    spans = [slice(phones[part[0]].steps.start, phones[part[-1]].steps.stop) for part in parts]
    heard, lips = (
        _heard_opening(speech, steps, np.r_[tuple(spans)]),
        _quick(np.tanh(np.interp(steps, times, gap) / _WIDE_M)),
    )
    sums = []
    for lag in _LAG_STEPS / STEPS_A_SECOND:
        own, counts = np.interp(steps - lag, steps, lips), np.interp(steps - lag, times, seen)
        products = counts * [own * heard, own**2 + _STILL**2, heard**2, np.full(len(steps), 1 / STEPS_A_SECOND)]
        sums.append([products[:, span].sum(axis=1) for span in spans])
    by_lag, costs = np.array(sums), _LAG_COST_A_SECOND * np.abs(_LAG_STEPS) / STEPS_A_SECOND
    best = int((_correlation(by_lag.sum(axis=1)) - costs).argmax())
    each, share = by_lag[best], _TEXT_SHARE if speech.words else 1.0

    def beats_chance(sums: Array) -> Array:
        limit = np.maximum(_CHANCE_IN_A_SECOND / np.sqrt(sums[..., 3] + 1e-9), _LEAST_CORRELATION)
        return _correlation(sums) - costs[best] >= share * limit

    hardly_seen = each[:, 3] < _LEAST_SEEN_SECONDS
    if beats_chance(each.sum(axis=0)):
        good = hardly_seen | (_correlation(each) >= _LEAST_IN_GOOD_CLIP)
    else:
        good = ~hardly_seen & beats_chance(each)
    lag = float(_LAG_STEPS[best] / STEPS_A_SECOND)
    return Agreement(
        np.repeat(good, [len(part) for part in parts]), lag * bool(good.any() and abs(lag) > _IN_STEP_SECONDS)
    )


def _quick(curve: Array) -> Array:
    return curve - gaussian_filter1d(curve, _TREND_STEPS, mode="nearest")


def _heard_opening(speech: Speech, steps: Array, spoken: Array) -> Array:
    """How open the mouth sounds at each step's seconds, in standard deviations over the `spoken` steps."""
    by_phones = np.tanh(spoken_weights(speech, steps) @ gaps(average_face()[1:], LIPS)[:, 1] / _WIDE_M)
    decibels = speech.voice.bands[:, 0]
    loudness = np.roll(np.maximum(decibels, decibels.max() - _RANGE_DB), -_LOUDNESS_LEAD_STEPS)
    curves = _quick(by_phones), _quick(gaussian_filter1d(loudness, _LOUDNESS_BLUR_STEPS))
    return np.sum([curve / (curve[spoken].std() + 1e-9) for curve in curves], axis=0)


def _correlation(sums: Array) -> Array:
    """From sums (..., 4) of products, the squares of each side, and seconds."""
    return sums[..., 0] / np.sqrt(sums[..., 1] * sums[..., 2] + 1e-24)
