"""A review movie: the performers' footage beside the render."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Array
from ..animation.clips import clips_of
from ..performance.reels import clip_still


class Review:
    """Puts the footage that plays at each frame at the left of its picture. The subjects' own comes first."""

    def __init__(self, scene: bpy.types.Scene, subjects: Sequence[bpy.types.Object]) -> None:
        self._actors = [each for each in dict.fromkeys((*subjects, *scene.objects)) if clips_of(each)]
        self._faults: dict[str, None] = {}
        self._has_shown = False

    def beside(self, picture: Array, frame: int) -> Array:
        side = len(picture)
        footage = np.zeros((side, side, 3), np.uint8)
        if still := next(filter(None, (clip_still(actor, frame, side) for actor in self._actors)), None):
            if still.picture is None:
                self._faults[still.caption] = None
            else:
                footage, self._has_shown = still.picture[:, :: -1 if still.is_mirrored else 1], True
        return np.hstack([footage, picture[..., :3]])

    @property
    def notes(self) -> list[str]:
        if self._faults or self._has_shown:
            return [f"{fault}; the movie lacks its footage" for fault in self._faults]
        return ["The movie shows no footage, as no clip in its frames has any"]
