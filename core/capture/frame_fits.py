"""Frames that have each been fitted on their own."""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.motion import Motion

_IDLE_WEIGHT = 1e-9  # rounding


@dataclass(frozen=True, eq=False)
class FrameFits:
    """motion, gaze (B, 2, 2), the eyes' openness (B, 2) and confidence (B,).

    slope: (B, E) and precisions: B matrices (E, E) are each frame's normal equations at its weights. They are empty
    until the frames are concluded. A frame that is a mix of two is best as it is mixed, as surely as the nearer.
    """

    motion: Motion
    gaze: Array
    openness: Array
    confidence: Array
    slope: Array = field(default_factory=lambda: np.zeros(0))
    precisions: tuple[Array, ...] = ()

    def __getitem__(self, rows: Array | list[int]) -> "FrameFits":
        rows = np.arange(len(self.gaze))[rows]
        equations = (self.slope[rows], tuple(self.precisions[row] for row in rows)) if self.precisions else ()
        return FrameFits(self.motion[rows], self.gaze[rows], self.openness[rows], self.confidence[rows], *equations)

    def spread(self, frames: Array, times: Array) -> "FrameFits":
        """All frames of a clip with these times, mixed in a straight line from ours, which are its `frames`."""
        rows = np.interp(times, times[frames], np.arange(len(frames)))
        before, after = np.floor(rows).astype(int), np.ceil(rows).astype(int)

        def mix(values: Array) -> Array:
            return (values[before].T + (rows - before) * (values[after] - values[before]).T).T

        turns = Rotation.from_matrix(self.motion.rotation)
        onward = Rotation.from_rotvec((turns[after] * turns[before].inv()).as_rotvec() * (rows - before)[:, None])
        motion = Motion((onward * turns[before]).as_matrix(), mix(self.motion.translation), mix(self.motion.weights))
        precisions = self[np.rint(rows).astype(int)].precisions
        idle = motion.weights[:, : self.slope.shape[1]] < _IDLE_WEIGHT
        held_down = np.minimum(self.slope[before], self.slope[after]).clip(0) * idle
        slope = np.where((before == after)[:, None], self.slope[before], held_down)
        return FrameFits(motion, mix(self.gaze), mix(self.openness), mix(self.confidence), slope, precisions)

    @classmethod
    def joined(cls, parts: list["FrameFits"]) -> "FrameFits":
        return cls(
            Motion.joined([part.motion for part in parts]),
            np.concatenate([part.gaze for part in parts]),
            np.concatenate([part.openness for part in parts]),
            np.concatenate([part.confidence for part in parts]),
            np.concatenate([part.slope for part in parts]),
            tuple(precision for part in parts for precision in part.precisions),
        )
