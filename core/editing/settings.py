"""What a user can choose about a clean-up. This module imports nothing heavy, so panels may read it."""

from dataclasses import dataclass

from ..face.regions import HEAD, REGIONS
from ..settings import check

MAX_GAIN, MAX_SMOOTHING_S, MAX_TOLERANCE = 10.0, 2.0, 0.5  # generous limits; the last is a share of a slider
MAX_MOOD, MAX_LISTENING = 2.0, 3.0

PARTS = (*REGIONS, HEAD)
"""What a clip can be limited to."""


@dataclass(frozen=True)
class Stretch:
    """Frames of a take, from 0 and inclusive, in which an edit has its full effect. None is the take's last."""

    first: int
    last: int | None

    def __post_init__(self) -> None:
        check(self.first >= 0, "frames are counted from 1")
        check(self.last is None or self.last >= self.first, "a range ends before it starts")


@dataclass(frozen=True)
class Adjustment:
    """`weight * gain + offset` for a channel, or for each channel of one of `regions.GROUPS`, `within` some frames."""

    target: str
    gain: float = 1.0
    offset: float = 0.0
    within: Stretch | None = None

    def __post_init__(self) -> None:
        check(0 <= self.gain <= MAX_GAIN, f"a gain must be from 0 to {MAX_GAIN:g}")
        check(-1 <= self.offset <= 1, "an offset must be from -1 to 1")
        check(self.target != HEAD or self.offset == 0, "the head's motion has a gain but no offset")


@dataclass(frozen=True)
class Mood:
    """An expression beneath the speech: a preset's name and its ARKit weights, `within` some frames."""

    name: str
    weights: tuple[tuple[str, float], ...]
    strength: float = 0.5
    within: Stretch | None = None

    def __post_init__(self) -> None:
        check(0 <= self.strength <= MAX_MOOD, f"a mood's strength must be from 0 to {MAX_MOOD:g}")


@dataclass(frozen=True)
class Cleanup:
    """Edits to a take, in the order in which they are made. The defaults change nothing.

    mirror: swap left and right.
    smoothing: the standard deviation, in seconds, of a blur over time.
    symmetry: from 0 to 1, how far each side is drawn to the mean of both.
    link_blinks: both lids do what the more closed one does.
    adjustments: gains multiply and offsets add where several meet in one channel.
    first, last: the frames of the take to keep, from 0 and inclusive. None is its last.
    tolerance: how far a curve may stray to have fewer keys. It counts when keys are written; a take keeps its rows.
    smooth_within: the frames to smooth, if not all.
    fade: the seconds over which an edit fades before and after the frames that it is limited to.
    regions: those of PARTS that are keyed. travel: a character's head also moves, by leaning its chest.
    mood: it is added last. lens_frame: a frame, from 0, in which the performer looks into the lens.
    keep_tilt: a tilt of the head that is held throughout is not stood upright.
    """

    mirror: bool = False
    smoothing: float = 0.0
    symmetry: float = 0.0
    link_blinks: bool = False
    adjustments: tuple[Adjustment, ...] = ()
    first: int = 0
    last: int | None = None
    tolerance: float = 0.0
    smooth_within: Stretch | None = None
    fade: float = 0.25
    regions: tuple[str, ...] = PARTS
    travel: bool = False
    mood: Mood | None = None
    lens_frame: int | None = None
    keep_tilt: bool = False

    def __post_init__(self) -> None:
        check(0 <= self.smoothing <= MAX_SMOOTHING_S, f"smoothing must be from 0 to {MAX_SMOOTHING_S:g} seconds")
        check(0 <= self.symmetry <= 1, "symmetry must be from 0 to 1")
        check(self.first >= 0, "frames are counted from 1")
        check(self.last is None or self.last >= self.first, "the range ends before it starts")
        check(0 <= self.tolerance <= MAX_TOLERANCE, f"the tolerance must be from 0 to {MAX_TOLERANCE:g}")
        check(self.lens_frame is None or self.lens_frame >= 0, "frames are counted from 1")
        check(self.fade >= 0, "a fade cannot be negative")
        check(bool(self.regions), "choose at least one region")
        check(set(self.regions) <= set(PARTS), f"a region is one of {', '.join(PARTS)}")
