"""What a user can choose about a render. This module imports nothing heavy."""

from dataclasses import dataclass

QUALITIES = ("draft", "standard", "scene")
SIZES = (16, 4096)


@dataclass(frozen=True)
class RenderSettings:
    """quality: `draft` draws the meshes and their textures without a render engine, `standard` is a plain Cycles
        render on the CPU, and `scene` takes the scene's own engine, samples and size.
    size: the pixels on the longer side of the first two. review: the footage is shown beside it.
    """

    quality: str = "draft"
    size: int = 480
    review: bool = False

    def __post_init__(self) -> None:
        if self.quality not in QUALITIES or not SIZES[0] <= self.size <= SIZES[1]:
            raise ValueError(f"the quality is one of {QUALITIES}, and the size from {SIZES[0]} to {SIZES[1]}")
