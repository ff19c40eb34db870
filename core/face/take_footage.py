"""Opening a take's footage again."""

from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..io.video import Clip, open_clip, part_of, turned
from .take import Take


def footage_of(take: Take) -> Clip:
    """The footage that a take was captured from, from its first frame on and as the capture saw it."""
    clip = turned(open_clip(Path(take.source), take.rate, still=len(take) == 1 and not take.footage_start), take.turns)
    if (clip.width, clip.height) != (take.camera.width, take.camera.height):
        raise InputError(clip.path, "is no longer the footage that the take was captured from")
    return replace(part_of(clip, take.footage_start), lens=take.lens)
