"""What an artist marks on photos: pins and curves. This module imports nothing heavy, so panels may read it."""

import re
from dataclasses import dataclass

from . import landmarks as lm
from .point_names import point_named

OUTLINE = "outline"
"""A curve along the edge of the head in the picture, wherever on the head that is."""
CURVES = {
    "upper_lip_line": (lm.OUTER_LIP_CORNERS[0], *lm.OUTER_UPPER_LIP, lm.OUTER_LIP_CORNERS[1]),
    "lower_lip_line": (lm.OUTER_LIP_CORNERS[0], *lm.OUTER_LOWER_LIP, lm.OUTER_LIP_CORNERS[1]),
    "right_lid_line": (lm.RIGHT_EYE_CORNERS[0], *lm.RIGHT_UPPER_LID, lm.RIGHT_EYE_CORNERS[1]),
    "left_lid_line": (lm.LEFT_EYE_CORNERS[0], *lm.LEFT_UPPER_LID, lm.LEFT_EYE_CORNERS[1]),
    "right_brow_line": lm.RIGHT_BROW[:5],
    "left_brow_line": lm.LEFT_BROW[:5],
    "nose_line": (lm.NOSE_BRIDGE, 6, 197, 195, 5, lm.NOSE_TIP),
    "jaw_line": lm.OUTLINE[11:26],
}
"""The landmarks along each of Pighin's curves, which are drawn from end to end, either way."""
_VERTEX = re.compile(r"vertex[\W_]*([0-9]{1,9})", re.IGNORECASE)


@dataclass(frozen=True)
class Mark:
    """photo: its file's name. name: that of a point, `vertex 12`, a curve or the outline.

    pixels: one place for a pin and several for a curve, from the upright photo's top left corner.
    prepared: the pixels are those of the photo as it was fitted, which may be smaller and straightened.
    """

    photo: str
    name: str
    pixels: tuple[tuple[float, float], ...]
    prepared: bool = False

    @property
    def is_curve(self) -> bool:
        return self.name == OUTLINE or self.name in CURVES

    @property
    def vertex(self) -> int | None:
        return int(found[1]) if (found := _VERTEX.fullmatch(self.name)) else None

    @property
    def is_known(self) -> bool:
        return self.is_curve or self.vertex is not None or point_named(self.name) is not None
