"""Where a recording has speech, between its pauses.

A phrase is a voiced sound that is loud beside its neighbourhood, with the quieter consonants at its ends. So a soft
line is found between shouted ones, and a clap, a breath or the room is none.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import binary_closing, binary_dilation, maximum_filter1d

from ..speech.voice import RATE, STEP_SAMPLES, Voice
from ..tracking.stretches import stretches

# Round guesses, checked by the benchmark `split`:
_FLOOR_AND_PEAK = (0.05, 0.999)  # quantiles of the loudness
_OVER_FLOOR_DB, _VOWEL_DB, _CONSONANT_DB = 8.0, 20.0, 32.0  # above the noise; under the nearby peak
_SOFTEST_LINE_DB = 18.0  # a nearby peak counts as no further than this under the recording's
_NEARBY_STEPS, _CONSONANT_STEPS, _SHORTEST_PAUSE_STEPS = 150, 15, 25
_WINDOW_STEPS, _PITCH_HZ = 4, (70, 500)
_VOICED_CORRELATION, _LEAST_VOICED_WINDOWS = 0.45, 2  # at one period of the pitch; as in a short vowel


def phrases_of(voice: Voice) -> list[range]:
    """The steps of each phrase."""
    if not voice.steps:
        return []
    floor, peak = np.quantile(voice.bands, _FLOOR_AND_PEAK, axis=0)
    nearby = np.maximum(maximum_filter1d(voice.bands[:, 0], 2 * _NEARBY_STEPS), peak[0] - _SOFTEST_LINE_DB)
    audible = voice.bands > floor + _OVER_FLOOR_DB
    vowels = audible[:, 0] & (voice.bands[:, 0] > nearby - _VOWEL_DB)
    consonants = (audible & (voice.bands > nearby[:, None] - _CONSONANT_DB)).any(axis=1)
    speech = consonants & binary_dilation(vowels, iterations=_CONSONANT_STEPS)
    margin = _SHORTEST_PAUSE_STEPS
    joined = binary_closing(np.pad(speech, margin), np.ones(margin))[margin:-margin]
    return [steps for steps in stretches(joined) if _is_voiced(voice, steps)]


def _is_voiced(voice: Voice, steps: range) -> bool:
    size = _WINDOW_STEPS * STEP_SAMPLES
    windows = voice.samples[steps.start * STEP_SAMPLES :][: len(steps) // _WINDOW_STEPS * size].reshape(-1, size)
    power = np.abs(fft.rfft(windows, 2 * size)) ** 2 * (fft.rfftfreq(2 * size, 1 / RATE) > 2 * _PITCH_HZ[0])
    correlation = fft.irfft(power)
    periodic = correlation[:, RATE // _PITCH_HZ[1] : RATE // _PITCH_HZ[0]].max(axis=1)
    return bool((periodic > _VOICED_CORRELATION * correlation[:, 0]).sum() >= _LEAST_VOICED_WINDOWS)
