"""Bundle adjustment of cameras and identity, on the photos in which the network finds the face (Pighin 5.1.1).

The photos are scaled to one camera, as if they were frames of a clip, so that the capture's own fitter serves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...capture.clip_fit import ClipFit
from ...capture.identity import USUAL_FOCAL_MM
from ...capture.landmark_fit import fit_clip, fit_frames
from ...capture.observations import landmark_observations
from ...capture.options import FitOptions
from ...capture.pixels.refine_identity import CLIP_SHARES, refine_identity, refine_keys, with_relief
from ...face import landmarks as lm
from ...face.head import Head, View
from ...face.motion import Motion
from ...geometry.camera import Camera
from ...image.snapshot import Snapshot
from ...solver.bundle import SharedTerm, bundle
from ...tensor.model import FaceModel
from ...tracking.track import Track
from .photos import Photo

_SIDE_PX = 1400  # of the shared camera's picture; only the landmarks' rounding noise is relative to it
# A photo's prior, and beyond what it gets its own lens. Photos of one lens gave zooms within 0.09.
_LOG_ZOOM_SD, _OWN_LENS_LOG_ZOOM = 0.25, 0.15
_LEAST_AGREEMENT = 0.2  # a photo that agrees less with the first one's skin gets a warning; a round guess
# Set on the benchmarks `photos` and `left_out`. A few photos each count for more than a clip's many keyframes do.
_ROUNDS, _PIXEL_SHARE, _TURNED_SHARE, _FULL_SHARE_PHOTOS = 4, 1.5, 0.2, 5
_APART_S = 100.0  # between the photos as frames of a clip, so that none is another's neighbour


@dataclass(frozen=True, eq=False)
class Found:
    """A photo with its detected landmarks (478, 2) and the prediction of its weights (52,)."""

    photo: Photo
    points: Array
    prediction: Array


def fit_cameras(model: FaceModel, found: Sequence[Found]) -> Head:
    """Fit identity, poses and lenses. Unknown lenses are shared, unless photos of another size need their own."""
    known = [each.photo.focal_mm for each in found if each.photo.focal_mm]
    lenses = np.array([each.photo.focal_mm or (np.median(known) if known else USUAL_FOCAL_MM) for each in found])
    fit = _fit_landmarks(model, found, lenses, bool(known))
    sizes = np.array([each.photo.picture.size for each in found])
    alike, own = sizes[:, None] == sizes, _own_zooms(fit)
    zooms = np.where([each.photo.focal_mm is None for each in found], alike @ own / alike.sum(axis=1) - own.mean(), 0)
    if (np.abs(zooms) > _OWN_LENS_LOG_ZOOM).any():
        lenses = lenses * np.exp(np.where(np.abs(zooms) > _OWN_LENS_LOG_ZOOM, zooms, 0))
        fit = _fit_landmarks(model, found, lenses, bool(known))
    frames, agreement = fit.keys.frames, np.ones(len(found))
    if len(found) == 1:
        motion = fit_frames(fit, np.arange(1)).motion
    else:
        snapshots = [_snapshot(found[frame], lenses[frame], lenses) for frame in frames]
        share = max(_PIXEL_SHARE * min(_FULL_SHARE_PHOTOS / len(found), 1), CLIP_SHARES[0])
        pixels, solved = refine_identity(with_relief(fit), snapshots, _ROUNDS, (share, _TURNED_SHARE))
        solved = refine_keys(pixels, snapshots, solved)
        fit = pixels.plain
        motion = fit_frames(fit, np.arange(len(found))).motion
        agreement[frames] = pixels.compare(snapshots, solved.motion, far=False).agreement
        for key in reversed(range(len(frames))):
            motion.rotation[frames[key]] = solved.motion.rotation[key]
            motion.translation[frames[key]] = solved.motion.translation[key]
            motion.weights[frames[key]] = solved.motion.weights[key, : model.expression_count]
    subject, zoom = fit.subject, fit.subject.camera.focal_mm / _shared(lenses).focal_mm
    views = tuple(
        View(each.photo.name, each.photo.picture, each.photo.camera(lens * zoom), motion[[index]], each.points)
        for index, (each, lens) in enumerate(zip(found, lenses, strict=True))
    )
    rest = views[fit.reference_frame].name
    unlike = (view.name for view, agreed in zip(views, agreement, strict=True) if agreed < _LEAST_AGREEMENT)
    warnings = tuple(f"{name}: does not look like the same head as {rest}" for name in unlike)
    order = sorted(views, key=lambda view: view.name != rest)
    return Head(subject.identity[: model.identity_count], subject.sculpt, views=tuple(order), warnings=warnings)


def _shared(lenses: Array) -> Camera:
    return Camera.from_focal_mm(_SIDE_PX, _SIDE_PX, float(np.exp(np.log(lenses).mean())))


def _in_shared(pixels: Array, camera: Camera, lenses: Array) -> Array:
    return _shared(lenses).project(camera.rays(pixels))


def _snapshot(found: Found, lens: float, lenses: Array) -> Snapshot:
    own, camera = Snapshot.of(found.photo.picture, found.points), found.photo.camera(lens)
    x, y = _in_shared(np.array([own.crop.x, own.crop.y]), camera, lenses)
    side = own.crop.side * _shared(lenses).focal_px / camera.focal_px
    return Snapshot(own.grey, replace(own.crop, x=x, y=y, side=side))


def _fit_landmarks(model: FaceModel, found: Sequence[Found], lenses: Array, known: bool) -> ClipFit:
    points = [_in_shared(f.points, f.photo.camera(lens), lenses) for f, lens in zip(found, lenses, strict=True)]
    times, predictions = _APART_S * np.arange(len(found)), np.array([each.prediction for each in found])
    track = Track(times, np.ones(len(found), bool), np.array(points, np.float32), predictions)
    return fit_clip(track, model, _shared(lenses), FitOptions(lens_known=known, frames_to_a_key=1))


def _own_zooms(fit: ClipFit) -> Array:
    """(n,) the logarithm of how much longer each photo's lens seems than the shared one."""
    subject, frames = fit.subject, np.arange(len(fit.track))
    motion: Motion = fit_frames(fit, frames).motion
    observations = landmark_observations(subject.camera, subject.outline, motion, fit.track.points)
    evidence = SharedTerm(subject.landmark_term(observations), np.zeros((1, lm.SKIN_COUNT, 3, 1)))
    equations = bundle(motion, [evidence], fit.prior_terms(frames), fit.prior.bounds)
    steps = (equations.reduced((frames == frame).astype(float)) for frame in frames)
    return np.array([-gradient[0] / (hessian[0, 0] + _LOG_ZOOM_SD**-2) for hessian, gradient in steps]).clip(-1, 1)
