"""Made-up speech: timed phones with a buzz for their vowels, and sound files of it."""

import wave

import numpy as np

from facetensor.core.speech.listen import Speech
from facetensor.core.speech.phones import VOWELS, Phone
from facetensor.core.speech.voice import RATE, Voice

LINE = "M AA P EH S UW B AE F AY TH IY M AA L EH W AA P AA S EY M AA"


def made_up_speech(names=LINE, exact=True, start=0.3, seed=0):
    random, phones = np.random.default_rng(seed), []
    for name in names.split():
        end = round(start + random.uniform(*((0.1, 0.2) if name in VOWELS else (0.05, 0.1))), 2)
        phones.append(Phone(name, start, end, exact))
        start = end
    times = np.arange(round(100 * (start + 0.4)) * RATE // 100) / RATE
    level = sum(
        (0.2 if each.name in VOWELS else 0.02) * ((times >= each.start) & (times < each.end)) for each in phones
    )
    buzz = sum(np.sin(2 * np.pi * hertz * times) / (1 + abs(hertz - 720) / 200) for hertz in range(120, 3000, 120))
    return Speech(Voice((level * buzz / 2 + random.normal(0, 1e-4, len(times))).astype(np.float32)), phones)


def write_wav(path, samples, rate=RATE):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes())
    return path


def during(take, phones, names):
    """For each phone with one of these names, the frames within a frame of it."""
    chosen = [phone for phone in phones if phone.name in names.split()]
    assert chosen
    return [(take.times >= phone.start - 1 / take.rate) & (take.times <= phone.end + 1 / take.rate) for phone in chosen]


def grid_text(clip):
    return clip.with_suffix(".tsv").read_text().splitlines()[0].removeprefix("# ")


def grid_phones(clip):
    rows = (line.split() for line in clip.with_suffix(".tsv").read_text().splitlines()[1:])
    return [Phone(name, float(start), float(end)) for start, end, name in rows]
