"""A track of a whole clip from points in one frame, forwards and backwards, with no detector."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field

import cv2
import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...face.motion import Motion
from ...face.rig import BlendshapeRig
from ...geometry.camera import Camera
from ...image.optical_flow import grey_of
from ...io.rewind import Spool
from ...io.video import Clip, Frame
from ...progress import Progress
from ...solver.expression_prior import ExpressionPrior
from ...tracking.track import Track
from ..observations import pixels_per_metre
from .complete import as_predictions
from .flow_follower import PIXELS_PER_METRE, FlowFollower

_SPARE_DETAIL = 1.5
"""Frames are shrunk, but stay this much finer than flow needs, in case the face moves away."""


@dataclass(frozen=True, eq=False)
class FlowTrack(Track):
    """Its landmarks come from a fit, so meeting them proves nothing. `trust` (T,) is the flow's own confidence."""

    trust: Array = field(kw_only=True)


def flow_track(
    clip: Clip,
    frames: Iterable[Frame],
    start: int,
    face: tuple[Camera, BlendshapeRig, ExpressionPrior, Motion],
    progress: Progress,
) -> FlowTrack:
    """Follow a face that is fitted in frame `start`. The frames before it wait in a temporary file."""
    camera, rig, prior, motion = face
    shrink = max(int(pixels_per_metre(camera, motion)[0] / (_SPARE_DETAIL * PIXELS_PER_METRE)), 1)
    size = (max(camera.width // shrink, 1), max(camera.height // shrink, 1))
    small = Camera(*size, camera.focal_px * size[0] / camera.width)
    times: list[float] = []
    steps: list[tuple[Array, Array, float]] = []

    def follow(follower: FlowFollower, grey: Array) -> None:
        points = follower.advance(grey) * [camera.width / size[0], camera.height / size[1]]
        steps.append((points.astype(np.float32), follower.weights, follower.trust))
        progress("Following the points", len(steps) / max(clip.length, len(times)))

    try:
        with tempfile.TemporaryFile() as file:
            spool, followers = Spool(file), list[FlowFollower]()
            for frame in frames:
                times.append(frame.time)
                grey = cv2.resize(grey_of(frame.picture()), size, interpolation=cv2.INTER_AREA)
                if frame.index < start:
                    spool.add(grey)
                    continue
                if not followers:
                    followers = [FlowFollower(small, rig, prior, motion, grey) for _ in range(2)]
                    for earlier in spool.backwards():
                        follow(followers[1], earlier)
                    steps.reverse()
                follow(followers[0], grey)
    except OSError as error:
        raise InputError(clip.path, f"its frames could not be kept in a temporary file: {error.strerror}") from error
    if not steps:
        raise InputError(clip.path, f"the points are on frame {start + 1}, past the last of its {len(times)} frames")
    landmarks, weights, trust = (np.array(column) for column in zip(*steps, strict=True))
    return FlowTrack(
        np.array(times), np.isfinite(landmarks).any(axis=(1, 2)), landmarks, as_predictions(weights, prior), trust=trust
    )
