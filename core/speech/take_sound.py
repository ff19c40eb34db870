"""The sound that is heard with a take, and that sound as a .wav file."""

import wave
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..face.take import Take
from ..io.atomic import replacing
from ..io.sound import SAMPLE_RATE, Sound, read_sound
from ..io.video import open_clip
from .channels import find_voice

_FULL_SCALE = 32_767


def seconds_of(take: Take) -> float:
    """How long a take lasts, to the end of its last frame."""
    return float(take.times[-1] - take.times[0]) + 1 / take.rate


def sound_of(take: Take) -> Sound | None:
    """The voice from the take's first row on, if it has one and the file is still there."""
    first = float(take.times[0])
    if take.sound and Path(take.sound).is_file():
        return find_voice(Sound(Path(take.sound), take.sound_start - first), seconds_of(take))
    with suppress(InputError):
        if take.source and (clip := open_clip(Path(take.source), take.rate)).sound_start is not None:
            return find_voice(Sound(clip.path, clip.sound_start - take.footage_start - first), seconds_of(take))
    return None


def write_wav(take: Take, path: Path) -> None:
    """One channel of 16 bits at 48 kHz, exactly as long as the take."""
    if (sound := sound_of(take)) is None:
        source = take.sound or take.source
        cause = f"{source} has none" if Path(source).exists() else f"{source} is missing"
        raise InputError(path, f"there is no sound to write{f', as {cause}' if source else ''}")
    left = round(seconds_of(take) * SAMPLE_RATE)
    with (
        replacing(Path(path)) as draft,
        draft.open("wb") as opened,
        wave.open(opened, "wb") as file,
        closing(read_sound(sound)) as blocks,
    ):
        file.setparams((1, 2, SAMPLE_RATE, left, "NONE", ""))
        while left:
            block = next(blocks, None)
            samples = np.zeros(left) if block is None else block.mean(axis=0)[:left]
            file.writeframesraw(np.rint(samples * _FULL_SCALE).astype("<i2").tobytes())
            left -= len(samples)
