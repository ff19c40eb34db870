"""Giving a patch tracker's few points to the fitter, which wants all landmarks."""

from dataclasses import dataclass

import numpy as np

from ...face.rig import BlendshapeRig
from ...geometry.camera import Camera
from ...progress import Progress, silent
from ...solver.expression_prior import ExpressionPrior
from ...tensor.model import FaceModel
from ...tracking.patches.tracker import PatchTracker
from ...tracking.track import Track
from .clicks import align
from .complete import completed


@dataclass(frozen=True, eq=False)
class Completer:
    """rig: the landmarks of the tracker's own mean face."""

    camera: Camera
    rig: BlendshapeRig
    prior: ExpressionPrior

    @classmethod
    def of(cls, tracker: PatchTracker, model: FaceModel, camera: Camera, subject: str) -> "Completer":
        points = tracker.shape.mean / np.ptp(tracker.shape.mean.real) * camera.focal_px / 4
        rig = align(model, camera, tracker.as_landmarks(points + complex(camera.width, camera.height) / 2), subject)[0]
        return cls(camera, rig, ExpressionPrior.of(model.expression_names))

    def __call__(self, track: Track, progress: Progress = silent) -> Track:
        return completed(track, self.camera, self.rig, self.prior, progress)
