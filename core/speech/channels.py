"""Finding the voice among a file's sound tracks and their channels.

Each channel, and each track's mix, is scored by how much it rises and falls at the pace of syllables while it has a
pitch that glides. Noise, a tone and time code are steady, drums have no pitch, a note keeps its own, and a song's
band plays on through the pauses.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..io.sound import Sound, channel_counts, read_channels

_RATE = 8000  # keeps the pitch and the first two formants
_WINDOW_SAMPLES = 256  # 32 ms: two periods of a deep voice
_BAND_HZ, _PITCH_HZ = (200, 2500), (70, 500)
# Round guesses, checked on recorded lines beside noise, a tone, time code, drums and music:
_PART_SECONDS = 10  # scored at once
_WORD_WINDOWS = 5.0  # the blur of the loudness, from which syllables stand out
_RANGE_DB = 30.0  # under the peak; what is quieter counts as a pause, or as another channel's leak
_PITCHED = (0.3, 0.6)  # the correlations at one period, over which a window comes to count as voiced
_GLIDING = (0.05, 0.2)  # 1 less the cosine between two windows' spectra, over which it stops being one note
_PAUSE_QUANTILE, _PAUSE_DB = 0.1, (15.0, 30.0)  # the quiet windows, and how far under the peak they lie in speech
_UNPAUSED_SHARE = 0.25  # of its score, that a sound with no pauses keeps
_NEARLY_BEST = 0.75  # of the best score, with which a mix is still preferred to one channel
_LEAST_SCORE = 1.0  # less than a syllable's
_CANCELLED = 0.5  # of its channels' summed power; a mix with less has one of them in opposite polarity


@dataclass(frozen=True)
class _Candidate:
    sound: Sound
    score: float
    power: float


def find_voice(sound: Sound, seconds: float = math.inf) -> Sound:
    """The track and the channels that have the speech of a sound's first seconds. In doubt, the first track's mix."""
    counts = channel_counts(sound.file)
    if sum(counts) <= 1:
        return replace(sound, track=counts.index(1)) if 1 in counts else sound
    tracks = [(replace(sound, track=track), count) for track, count in enumerate(counts) if count]
    found = [each for track, count in tracks for each in _candidates(track, count, seconds)]
    best = max(each.score for each in found)
    if best < _LEAST_SCORE:
        return max(found, key=lambda each: each.power).sound
    voices = [each for each in found if each.score >= _NEARLY_BEST * best]
    least_power = max(each.power for each in voices) * 10 ** (-_RANGE_DB / 10)
    voices = [each for each in voices if each.power >= least_power]
    mixes = (each for each in voices if len(each.sound.channels) != 1)
    return next(mixes, max(voices, key=lambda each: each.power)).sound


def choice_notes(sound: Sound) -> tuple[str, ...]:
    """What the user is told of a voice that was found elsewhere than in the first track's mix."""
    places = [f"channel {sound.channels[0] + 1}"] if len(sound.channels) == 1 else []
    if sound.track:
        places.append(f"sound track {sound.track + 1}")
    return (f"the voice was taken from {' of '.join(places)}",) if places else ()


def _candidates(track: Sound, count: int, seconds: float) -> list[_Candidate]:
    """A track's mix, unless it cancels, and its channels."""
    scores, powers = np.zeros((2, 1 + count))
    with closing(read_channels(track, count, _RATE)) as blocks:
        for part in _parts(blocks, seconds):
            for index, samples in enumerate([part.sum(axis=0), *part]):
                score, power = _score_and_power(samples)
                scores[index] += score
                powers[index] += power
    # A stereo mix of more than two channels would leave out the fourth, which it takes for a subwoofer's.
    mix = _Candidate(replace(track, channels=tuple(range(count)) if count > 2 else ()), scores[0], powers[0])
    if count == 1:
        return [mix]
    singles = [_Candidate(replace(track, channels=(n,)), scores[1 + n], powers[1 + n]) for n in range(count)]
    return singles if mix.power < _CANCELLED * powers[1:].sum() else [mix, *singles]


def _parts(blocks: Iterable[Array], seconds: float) -> Iterator[Array]:
    """The first seconds of some blocks, joined into longer ones."""
    waiting: list[Array] = []
    read = given = 0
    for block in blocks:
        waiting.append(block)
        read += block.shape[1]
        if read >= seconds * _RATE:
            break
        if read - given >= _PART_SECONDS * _RATE:
            yield np.hstack(waiting)
            waiting, given = [], read
    if waiting:
        yield np.hstack(waiting)


def _score_and_power(samples: Array) -> tuple[float, float]:
    """The decibels by which voiced, gliding windows stand above their neighbours, and the power; both summed."""
    windows = samples[: len(samples) // _WINDOW_SAMPLES * _WINDOW_SAMPLES].reshape(-1, _WINDOW_SAMPLES)
    if not windows.any():
        return 0.0, 0.0
    hertz = fft.rfftfreq(2 * _WINDOW_SAMPLES, 1 / _RATE)
    spectra = np.abs(fft.rfft(windows, 2 * _WINDOW_SAMPLES)) ** 2 * ((hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1]))
    correlation = fft.irfft(spectra)
    power = correlation[:, 0] + 1e-12
    periodic = correlation[:, _RATE // _PITCH_HZ[1] : _RATE // _PITCH_HZ[0]].max(axis=1) / power
    level = 10 * np.log10(power)
    floor = level.max() - _RANGE_DB
    above = (level - gaussian_filter1d(level.clip(floor), _WORD_WINDOWS)).clip(0)
    voiced = np.interp(periodic, _PITCHED, (0, 1)) * (level > floor)
    shapes = np.sqrt(spectra / (spectra.sum(axis=1, keepdims=True) + 1e-12))
    gliding = np.interp(1 - (shapes[1:] * shapes[:-1]).sum(axis=1), _GLIDING, (0, 1))
    pausing = np.interp(level.max() - np.quantile(level, _PAUSE_QUANTILE), _PAUSE_DB, (_UNPAUSED_SHARE, 1))
    return float(pausing * above[1:] @ (np.minimum(voiced[1:], voiced[:-1]) * gliding)), float(power.sum())
