"""A recording as the recogniser takes it, in one channel at 16 kHz, and its loudness."""

from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import binary_closing, binary_opening, gaussian_filter1d

from ..arrays import Array
from ..io.sound import SAMPLE_RATE, Sound, read_sound

RATE = 16_000
STEPS_A_SECOND = 100
"""The recogniser's frames a second. They are called steps, to tell them from a take's frames."""
STEP_SAMPLES = RATE // STEPS_A_SECOND

_DECIMATION = SAMPLE_RATE // RATE
_LOW_PASS = np.sinc(np.arange(-30, 31) * 2 * 7400 / SAMPLE_RATE) * np.hamming(61)  # the recogniser stops at 6,800 Hz
_VOWEL_BAND_HZ, _HISS_BAND_HZ = (300, 2500), (3500, 7000)  # the first two formants; s and sh
_SILENT_DB = -75.0  # of full scale, near the noise of 16 bits
# Round guesses, checked on the test clips:
_RANGE_DB, _OVER_FLOOR_DB = 28.0, 8.0  # speech lies within so much of its peaks, and so far above the noise
_SHORTEST_PAUSE_STEPS, _SHORTEST_SOUND_STEPS = 25, 5


@dataclass(frozen=True, eq=False)
class Voice:
    """samples: (N,) float32 from -1 to 1, a whole number of steps long."""

    samples: Array

    @property
    def steps(self) -> int:
        return len(self.samples) // STEP_SAMPLES

    @property
    def seconds(self) -> float:
        return self.steps / STEPS_A_SECOND

    @cached_property
    def bands(self) -> Array:
        """(steps, 2) decibels of full scale in the band of vowels, and in that of hissing."""
        steps, window = self.samples.reshape(-1, STEP_SAMPLES), np.hanning(STEP_SAMPLES)
        hertz = np.fft.rfftfreq(STEP_SAMPLES, 1 / RATE)[:, None]
        low, high = np.transpose([_VOWEL_BAND_HZ, _HISS_BAND_HZ])
        parts = np.array_split(steps, 1 + len(steps) // 10_000)
        power = np.vstack(
            [np.abs(np.fft.rfft(part * window)) ** 2 @ ((hertz >= low) & (hertz <= high)) for part in parts]
        )
        return 10 * np.log10(gaussian_filter1d(power, 1.0, axis=0) / window.sum() ** 2 + 1e-12)

    @cached_property
    def sounding(self) -> Array:
        """(steps,) bool, where something stands out from the background. Steady noise and silence have nothing."""
        if not self.steps:
            return np.zeros(0, bool)
        floor, peak = np.quantile(self.bands, [0.05, 0.995], axis=0)
        loud = (self.bands > np.maximum(np.maximum(floor + _OVER_FLOOR_DB, peak - _RANGE_DB), _SILENT_DB)).any(axis=1)
        margin = _SHORTEST_PAUSE_STEPS
        joined = binary_closing(np.pad(loud, margin), np.ones(margin))
        return binary_opening(joined, np.ones(_SHORTEST_SOUND_STEPS))[margin:-margin]

    def pcm(self, steps: range) -> bytes:
        """Some steps as 16-bit samples, at a level that is the same for quiet and loud recordings."""
        part = self.samples[steps.start * STEP_SAMPLES : steps.stop * STEP_SAMPLES]
        noise = np.random.default_rng(0).integers(-2, 3, len(part))  # the recogniser takes logarithms: no pure silence
        return (part * (20_000 / max(np.abs(part).max(initial=0), 1e-6)) + noise).astype("<i2").tobytes()


def read_voice(sound: Sound, seconds: float) -> Voice:
    """At most the first seconds of a sound. A file with no sound gives no samples."""
    parts, waiting, margin = [], [np.zeros(len(_LOW_PASS) // 2, np.float32)], len(_LOW_PASS) // 2
    read = unfiltered = 0

    def filter_waiting() -> None:
        samples = np.concatenate(waiting)
        count = max(len(samples) - 2 * margin, 0) // _DECIMATION * _DECIMATION
        windows = sliding_window_view(np.pad(samples, (0, len(_LOW_PASS))), len(_LOW_PASS))[:count:_DECIMATION]
        parts.append(np.ascontiguousarray(windows) @ (_LOW_PASS / _LOW_PASS.sum()).astype(np.float32))
        waiting[:] = [samples[count:]]

    with closing(read_sound(sound)) as blocks:
        for block in blocks:
            waiting.append((block[0] + block[1]) / 2)
            read, unfiltered = read + block.shape[1], unfiltered + block.shape[1]
            if read >= seconds * SAMPLE_RATE:
                break
            if unfiltered > SAMPLE_RATE:
                unfiltered = 0
                filter_waiting()
    waiting.append(np.zeros(margin, np.float32))
    filter_waiting()
    samples = np.concatenate(parts)[: round(seconds * RATE)]
    return Voice(samples[: len(samples) // STEP_SAMPLES * STEP_SAMPLES])
