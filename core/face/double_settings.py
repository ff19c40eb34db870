"""Which parts a head gets. This module imports nothing heavy, so panels may read it."""

from dataclasses import dataclass

from ..settings import check

HAIR_STYLES = {
    "own": ("Own", "As the footage or the photos show it; short on a head that has neither"),
    "short": ("Short", "Short and combed back"),
    "long": ("Long", "Over the shoulders, with a middle parting"),
    "tied": ("Tied Back", "A ponytail"),
    "none": ("None", "Bald"),
}
"""Each style's label and description."""


@dataclass(frozen=True)
class DoubleSettings:
    """hair: one of HAIR_STYLES."""

    bust: bool = True
    hair: str = "own"

    def __post_init__(self) -> None:
        check(self.hair in HAIR_STYLES, f"the hair must be one of {', '.join(HAIR_STYLES)}")
