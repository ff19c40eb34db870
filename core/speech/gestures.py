"""What the rest of the face does in speech: blinks, and nods and raised brows on the stresses. All sizes are by eye."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Array
from ..geometry.ramp import ramp
from .listen import Speech
from .phones import VOWELS
from .visemes import loudness_of

_STRESS_SPACING_SECONDS, _DB_A_DOUBLING = 0.7, 4.0  # a vowel twice as long is as prominent as one so much louder
_LEAST_STRESS = 0.5  # the strength of a stress that is no more prominent than the median vowel
_NOD_RAD, _NOD_SECONDS = np.radians(2.0), (0.22, 0.4)  # down to the stress, and up again
_DRIFT_RAD, _DRIFT_SECONDS = np.radians([0.8, 2.0, 1.0]), 1.7  # about X, Y and Z; between changes of direction
_BROW_WEIGHT, _BROW_SECONDS, _BROW_SPACING_SECONDS = 0.25, (0.25, 0.55), 2.0
_BLINK_SPACING_SECONDS, BLINK_SECONDS, _PAUSE_SECONDS = (1.5, 4.5), (0.09, 0.18), 0.25


def stresses(speech: Speech, spacing: float) -> list[tuple[float, float]]:
    """The seconds and the strength, up to 1, of the most prominent vowels that are `spacing` seconds apart."""
    vowels = [phone for phone in speech.phones if phone.name in VOWELS]
    if not vowels:
        return []
    prominence = loudness_of(vowels, speech) + _DB_A_DOUBLING * np.log2([phone.end - phone.start for phone in vowels])
    middles, above = np.array([phone.middle for phone in vowels]), prominence - np.median(prominence)
    found, free = [], above >= 0
    for index in np.argsort(-above):
        if free[index]:
            found.append(
                (float(middles[index]), float(np.interp(above[index], (0, _DB_A_DOUBLING), (_LEAST_STRESS, 1))))
            )
            free &= np.abs(middles - middles[index]) >= spacing
    return found


def bumps(times: Array, peaks: list[tuple[float, float]], seconds: tuple[float, float]) -> Array:
    """(T,) a bump at each peak's time and of its height, which rises and falls in these seconds."""
    curve, (rise, fall) = np.zeros(len(times)), seconds
    for time, height in peaks:
        near = slice(*np.searchsorted(times, [time - rise, time + fall]))
        bump = height * ramp(times[near], time - rise, time) * ramp(times[near], time + fall, time)
        curve[near] = np.maximum(curve[near], bump)
    return curve


def head_turns(speech: Speech, times: Array) -> Array:
    """(T, 3) rotation vectors: a slow drift from facing the camera, and the nods."""
    count = int(times[-1] / _DRIFT_SECONDS) + 2
    poses = np.random.default_rng(speech.voice.steps).uniform(-1, 1, (count, 3)) * _DRIFT_RAD
    poses[0] = 0
    turns = PchipInterpolator(np.arange(count) * _DRIFT_SECONDS, poses)(times)
    turns[:, 0] += _NOD_RAD * bumps(times, stresses(speech, _STRESS_SPACING_SECONDS), _NOD_SECONDS)
    return turns


def brow_raise(speech: Speech, times: Array) -> Array:
    """(T,) the weight of the raised brows."""
    return _BROW_WEIGHT * bumps(times, stresses(speech, _BROW_SPACING_SECONDS), _BROW_SECONDS)


def blinks(speech: Speech, times: Array) -> Array:
    """(T,) the lids' weight. They blink as a phrase ends, or after some seconds without, and shut on a frame."""
    starts = [phone.start for phone in speech.phones[1:]] + [np.inf] * bool(speech.phones)
    pauses = [
        phone.end for phone, start in zip(speech.phones, starts, strict=True) if start - phone.end > _PAUSE_SECONDS
    ]
    (soonest, latest), random = _BLINK_SPACING_SECONDS, np.random.default_rng(speech.voice.steps)
    peaks: list[tuple[float, float]] = []
    last = -soonest / 2
    while True:
        due = last + random.uniform((soonest + latest) / 2, latest)
        last = next((pause + BLINK_SECONDS[0] for pause in pauses if last + soonest < pause < due), due)
        if last + BLINK_SECONDS[1] > times[-1]:
            return bumps(times, peaks, BLINK_SECONDS)
        peaks.append((float(times[np.searchsorted(times, last)]), 1.0))
