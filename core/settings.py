"""What a user can choose about a capture. This module imports nothing heavy, so panels may read it."""

from dataclasses import dataclass

QUALITIES = ("fast", "standard", "best")
GUARDS = ("bounded", "regularised")
FOCAL_RANGE_MM = (8.0, 1000.0)
MAX_SMOOTHING = 10.0


@dataclass(frozen=True)
class CaptureSettings:
    """The choices of one capture.

    quality: "fast" fits landmarks, "standard" adds pixels, "best" adds all there is.
    focal_mm: the lens, for a sensor 36 mm long on the picture's longer side. None estimates it.
    guard: what keeps faces plausible (Papanek 3.5.5): weights held within bounds, or only drawn towards the mean.
    smoothing: 0 for none, 1 for the usual amount.
    rest_frame: the frame, from 0, that shows the resting face. None finds it.
    person: whom to follow where there are several, counted from 1 at the left. None follows the largest face.
    sequence_rate: the frames a second of an image sequence, which has none of its own.
    """

    quality: str = "standard"
    focal_mm: float | None = None
    guard: str = "bounded"
    smoothing: float = 1.0
    rest_frame: int | None = None
    person: int | None = None
    sequence_rate: float = 24.0

    def __post_init__(self) -> None:
        shortest, longest = FOCAL_RANGE_MM
        checks = (
            (self.quality in QUALITIES, f"quality must be one of {', '.join(QUALITIES)}"),
            (self.guard in GUARDS, f"guard must be one of {', '.join(GUARDS)}"),
            (
                self.focal_mm is None or shortest <= self.focal_mm <= longest,
                f"the focal length must be from {shortest:g} to {longest:g} mm",
            ),
            (0 <= self.smoothing <= MAX_SMOOTHING, f"smoothing must be from 0 to {MAX_SMOOTHING:g}"),
            (self.rest_frame is None or self.rest_frame >= 0, "the rest frame cannot come before the first"),
            (self.person is None or self.person >= 1, "people are counted from 1"),
            (0.01 <= self.sequence_rate <= 1000, "the rate of an image sequence must be from 0.01 to 1000"),
        )
        for holds, cause in checks:
            if not holds:
                raise ValueError(cause)
