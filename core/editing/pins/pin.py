"""A pin: where the artist says that a landmark is in one frame. This module imports nothing heavy."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...face import landmarks as lm

USUAL_REACH, MAX_REACH = 10, 120  # frames each way; round guesses


@dataclass(frozen=True)
class Pin:
    """In `frame` of the footage, from 0, the landmark `point` is at the pixel (x, y).

    reach: over how many frames, each way, the correction fades out.
    follow: whether optical flow carries the pin along with the footage.
    """

    frame: int
    point: int
    x: float
    y: float
    reach: int = USUAL_REACH
    follow: bool = True


def check_pins(pins: Sequence[Pin], frames: int, subject: str) -> None:
    """Refuse pins that a take of so many frames cannot have."""
    for pin in pins:
        if not 0 <= pin.frame < frames:
            raise InputError(subject, f"has no frame {pin.frame + 1} to pin; it ends at {frames}")
        if not (0 <= pin.point < lm.SKIN_COUNT or pin.point in (lm.LEFT_IRIS[0], lm.RIGHT_IRIS[0])):
            raise InputError(subject, f"point {pin.point} is neither on the skin nor a pupil")
