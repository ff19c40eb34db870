"""A face's 2D landmarks through a clip, which a tracker hands to the fitter."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import binary_erosion

from ..arrays import Array
from ..image.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Track:
    """One face through T frames.

    times: (T,) seconds. found: (T,) bool.
    points: (T, 478, 2) float32 pixels; NaN where a landmark was not seen.
    predictions: (T, 52) each frame's ARKit weights as read from that frame alone, or None if the tracker has none.
    people: the most faces that were seen in one frame.
    mixed: (T,) bool, True where the points are only a mix of those before and after; None if they never are.
    occlusion_cues: (T, 2) as `occlusion.covered` takes them, or None if the tracker does not measure them.
    teeth: (T, 2) `teeth_gap`, or None if the tracker does not measure it.
    snapshots: the faces' pixels by frame, as far as they were kept.
    sees_irises: the irises are the network's, and not filled in from a model.
    others: the stretches that show another person, and so have no face. unsure: those that may, and are kept.
    """

    times: Array
    found: Array
    points: Array
    predictions: Array | None = None
    people: int = 1
    mixed: Array | None = None
    occlusion_cues: Array | None = None
    others: tuple[range, ...] = ()
    unsure: tuple[range, ...] = ()
    teeth: Array | None = None
    snapshots: Mapping[int, Snapshot] = field(default_factory=dict)
    sees_irises: bool = False

    def __len__(self) -> int:
        return len(self.times)

    @property
    def rate(self) -> float:
        """The usual frames a second."""
        return 1 / float(np.median(np.diff(self.times))) if len(self) > 1 else 1.0

    def measured_frames(self, every: int = 0) -> Array:
        """The frames with a face that are no mix of others, and `every` so many of those that are."""
        mixed = np.zeros(len(self), bool) if self.mixed is None else self.mixed.copy()
        if every:
            mixed[::every] = False
        return np.flatnonzero(self.found & ~mixed)

    def only(self, kept: Array) -> "Track":
        """The track with no face in the frames that are not `kept` (T,)."""
        found, cues = self.found & kept, self.occlusion_cues
        return replace(
            self,
            found=found,
            points=np.where(found[:, None, None], self.points, np.float32(np.nan)),
            predictions=None if self.predictions is None else self.predictions * found[:, None],
            mixed=None if self.mixed is None else self.mixed & binary_erosion(found),
            occlusion_cues=None if cues is None else np.where(found[:, None], cues, np.nan),
        )

    @property
    def rows(self) -> Array:
        """(T,) each frame's place among those with a face; a frame without one takes its forerunner's."""
        return np.maximum(np.cumsum(self.found) - 1, 0)
