"""A take from given points in place of the detector's."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...face import landmarks as lm
from ...face.point_names import FEWEST_POINTS
from ...face.take import Take
from ...io.video import Clip, Frame, read_frames
from ...progress import Progress, portion, silent
from ...settings import CaptureSettings
from ...solver.expression_prior import ExpressionPrior
from ...tensor.model import FaceModel
from ...tracking.points import Points
from ...tracking.track import Track
from ..identity import usual_camera
from ..pipeline import fit_track
from ..warnings import confidence_warnings
from .clicks import align
from .complete import completed
from .flow_track import FlowTrack, flow_track

_TRACKING_SHARE = {"fast": 0.8, "standard": 0.4, "best": 0.2}  # of the progress bar
_SPARE_FRAMES = 2
"""Decoders disagree on a clip's length by as many."""


def capture_points(
    clip: Clip, points: Points, model: FaceModel, settings: CaptureSettings, progress: Progress = silent
) -> Take:
    """Capture a clip from points. Those of a single frame are followed through the others by optical flow."""
    share, warnings = _TRACKING_SHARE[settings.quality], list[str]()
    frames = read_frames(clip, warnings.append)
    if clip.lens:
        points = replace(points, pixels=clip.lens.straightened_pixels(points.pixels))
    track = track_points(clip, frames, points, model, settings, portion(progress, 0, share))
    take = fit_track(clip, track, model, settings, portion(progress, share, 1))
    trust = track.trust if isinstance(track, FlowTrack) else 1
    take = replace(take, confidence=take.confidence * trust)
    return replace(take, warnings=(*warnings, *take.warnings, *confidence_warnings(clip, take)))


def track_points(
    clip: Clip, frames: Iterable[Frame], points: Points, model: FaceModel, settings: CaptureSettings, progress: Progress
) -> Track:
    progress("Placing the face", 0)
    _check_inside(clip, points)
    camera = usual_camera(clip.width, clip.height, settings.focal_mm)
    prior = ExpressionPrior.of(model.expression_names)
    typical = _typical_row(points.pixels)
    rig, motion = align(model, camera, points.as_landmarks(typical), points.source)
    if len(points.frames) == 1:
        return flow_track(clip, frames, int(points.frames[0]), (camera, rig, prior, motion), progress)
    times = []
    for frame in frames:
        progress("Reading the footage", 0.5 * frame.index / max(clip.length, frame.index + 1))
        times.append(frame.time)
    return completed(_as_track(np.array(times), points, clip), camera, rig, prior, portion(progress, 0.5, 1))


def _check_inside(clip: Clip, points: Points) -> None:
    seen = points.pixels[np.isfinite(points.pixels).all(axis=2)]
    outside = ((seen < 0) | (seen > [clip.width, clip.height])).any(axis=1)
    if outside.sum() > len(seen) / 2:
        size = f"{clip.width} x {clip.height} pixels of {clip.path.name}"
        raise InputError(points.source, f"most points lie outside the {size}; they were made for other footage")


def _typical_row(pixels: Array) -> int:
    """Of the rows with the most points, the one whose shape is nearest to their median."""
    counts = np.isfinite(pixels[..., 0]).sum(axis=1)
    seen = np.isfinite(pixels[counts.argmax(), :, 0])
    rows = np.flatnonzero(np.isfinite(pixels[:, seen, 0]).all(axis=1))
    if not seen.any():
        return 0
    shapes = pixels[rows][:, seen]
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=(1, 2), keepdims=True) + 1e-9
    return int(rows[np.abs(shapes - np.median(shapes, axis=0)).sum(axis=(1, 2)).argmin()])


def _as_track(times: Array, points: Points, clip: Clip) -> Track:
    if points.frames[-1] >= len(times) + _SPARE_FRAMES:
        cause = f"has points up to frame {points.frames[-1] + 1}, but {clip.path.name} ends at frame {len(times)}"
        raise InputError(points.source, cause)
    skin = np.isfinite(points.pixels[:, points.landmarks < lm.SKIN_COUNT, 0])
    extent = np.ptp(np.nan_to_num(points.pixels), axis=1).min(axis=1)
    rows = np.flatnonzero((points.frames < len(times)) & (skin.sum(axis=1) >= FEWEST_POINTS) & (extent > 1))
    landmarks = np.full((len(times), lm.COUNT, 2), np.nan, np.float32)
    landmarks[points.frames[rows]] = points.as_landmarks(rows)
    return Track(times, np.isin(np.arange(len(times)), points.frames[rows]), landmarks)
