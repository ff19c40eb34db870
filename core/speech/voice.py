"""A recording as the recogniser takes it, in one channel at 16 kHz, and its loudness."""

from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import binary_closing, binary_opening, gaussian_filter1d

from ..arrays import Array
from ..io.sound import Sound, read_sound

RATE = 16_000
STEPS_A_SECOND = 100
"""The recogniser's frames a second. They are called steps, to tell them from a take's frames."""
STEP_SAMPLES = RATE // STEPS_A_SECOND

_VOWEL_BAND_HZ, _HISS_BAND_HZ = (300, 2500), (3500, 7000)  # the first two formants; s and sh
_SILENT_DB = -75.0  # of full scale, near the noise of 16 bits
# Round guesses, checked on the test clips:
_RANGE_DB, _OVER_FLOOR_DB = 28.0, 8.0  # speech lies within so much of its peaks, and so far above the noise
_SHORTEST_PAUSE_STEPS, _SHORTEST_SOUND_STEPS = 25, 5
_FLOOR_AND_PEAK = (0.05, 0.995)  # quantiles of the loudness
_BLUR_STEPS = 1.0  # of the loudness, which evens out the pulses of a deep voice
_PCM_PEAK, _DITHER = 20_000, 2  # of 32,768; the recogniser takes logarithms, so it gets no pure silence
_BATCH_STEPS = 10_000  # bounds the memory of their spectra


@dataclass(frozen=True, eq=False)
class Voice:
    """samples: (N,) float32 from -1 to 1, a whole number of steps long."""

    samples: Array

    @classmethod
    def silent(cls) -> "Voice":
        return cls(np.zeros(0, np.float32))

    @property
    def steps(self) -> int:
        return len(self.samples) // STEP_SAMPLES

    @property
    def seconds(self) -> float:
        return self.steps / STEPS_A_SECOND

    @cached_property
    def bands(self) -> Array:
        """(steps, 2) decibels of full scale in the band of vowels, and in that of hissing."""
        return self.decibels(_VOWEL_BAND_HZ, _HISS_BAND_HZ)

    def decibels(self, *bands: tuple[int, int]) -> Array:
        """(steps, bands) the loudness from one frequency to another, in decibels of full scale."""
        steps, window = self.samples.reshape(-1, STEP_SAMPLES), np.hanning(STEP_SAMPLES)
        hertz = np.fft.rfftfreq(STEP_SAMPLES, 1 / RATE)[:, None]
        low, high = np.transpose(bands)
        parts = np.array_split(steps, 1 + len(steps) // _BATCH_STEPS)
        power = np.vstack(
            [np.abs(np.fft.rfft(part * window)) ** 2 @ ((hertz >= low) & (hertz <= high)) for part in parts]
        )
        return 10 * np.log10(gaussian_filter1d(power, _BLUR_STEPS, axis=0) / window.sum() ** 2 + 1e-12)

    @cached_property
    def sounding(self) -> Array:
        """(steps,) bool, where something stands out from the background. Steady noise and silence have nothing."""
        if not self.steps:
            return np.zeros(0, bool)
        floor, peak = np.quantile(self.bands, _FLOOR_AND_PEAK, axis=0)
        loud = (self.bands > np.maximum(np.maximum(floor + _OVER_FLOOR_DB, peak - _RANGE_DB), _SILENT_DB)).any(axis=1)
        margin = _SHORTEST_PAUSE_STEPS
        joined = binary_closing(np.pad(loud, margin), np.ones(margin))
        return binary_opening(joined, np.ones(_SHORTEST_SOUND_STEPS))[margin:-margin]

    def pcm(self, steps: range) -> bytes:
        """Some steps as 16-bit samples, at a level that is the same for quiet and loud recordings."""
        part = self.samples[steps.start * STEP_SAMPLES : steps.stop * STEP_SAMPLES]
        noise = np.random.default_rng(0).integers(-_DITHER, _DITHER + 1, len(part))
        return (part * (_PCM_PEAK / max(np.abs(part).max(initial=0), 1e-6)) + noise).astype("<i2").tobytes()


def read_voice(sound: Sound, seconds: float) -> Voice:
    """At most the first seconds of a sound. A file with no sound gives no samples."""
    parts, read = [np.zeros(0, np.float32)], 0
    with closing(read_sound(sound, RATE)) as blocks:
        for left, right in blocks:
            parts.append((left + right) / 2)
            if (read := read + len(left)) >= seconds * RATE:
                break
    return Voice(np.concatenate(parts)[: round(min(read, seconds * RATE)) // STEP_SAMPLES * STEP_SAMPLES])
