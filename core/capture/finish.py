"""From a fit of single frames to a take: smoothed, bridged and in the take's own terms."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face import landmarks as lm
from ..face.gaze import gaze_channels, weights_from_gaze
from ..face.motion import Motion
from ..face.take import Skin, Take
from ..geometry.quaternions import without_flips
from ..tracking.in_picture import share_in_picture
from ..tracking.stretches import without_poor_edges
from ..tracking.track import Track
from . import gaze as eyes
from .clip_cost import QUIET_SKIN_M_S, Spoken, sizes_of, solve_clip
from .clip_fit import ClipFit
from .doubts import usual_confidence
from .frame_fits import FrameFits
from .smoothing import smooth
from .subject import Subject

ANCHOR_SHARE_OF_USUAL_CONFIDENCE = 0.7
"""As for the markers of low confidence: a bridge starts from no frame that would be marked."""
HIDDEN_SHARE_OF_FEATURE = 0.5
"""A mouth or an eye with this much outside the picture counts as hidden: one lip or lid is then a guess."""
_HIDDEN_DOUBT_SHARE = 0.7  # of the confidence, lost with a hidden feature: enough to be marked
_GUESSED_REST_DOUBT_SHARE = 0.25  # of the confidence; about the miss of a line on the benchmark `cuts`
_AGREEING_SHARE = 0.65  # of the skin, where a clip shows its known performer
# Slower motion is taken for noise. Set against the jitter of the accuracy benchmark.
_QUIET_TURN_RAD_S, _QUIET_GAZE_RAD_S = np.radians(2), np.radians(20)
_CROSSED_RAD = np.radians(2)  # eyes that differ less from their mean are parallel: half the error of gaze
_BLINK_GAZE_RAD = np.radians(-10)  # the eyes dip in a blink; by eye
_HEAD_RADIUS_M = 0.1  # turns a shift into a turn of like size
_DEPTH_SHARE = 0.2  # what a shift along the lens counts, as one camera sees it poorly; by eye


def _anchors(track: Track, confidence: Array) -> Array:
    """(T,) bool, the frames that expressions are taken from. The poor ones in which a face is lost or found are not."""
    usual = usual_confidence(confidence, track.found)
    return without_poor_edges(track.found, confidence >= ANCHOR_SHARE_OF_USUAL_CONFIDENCE * usual, track.times)


def _steady_gaze(fit: ClipFit, solved: FrameFits, anchors: Array, strength: float) -> Array:
    """The eyes rise and fall together, a shut one follows the open one, and in a blink they hold and dip."""
    seen = eyes.iris_trust(solved.openness)[..., None]
    both = (solved.gaze * seen).sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1e-9)
    apart = (solved.gaze - both)[..., :1] * seen.min(axis=1, keepdims=True)
    gaze = both + apart * np.clip(np.abs(apart) / _CROSSED_RAD - 1, 0, 1) * [1, 0]
    either = seen.max(axis=1)[:, 0]
    trust = anchors * either**2
    gaze = smooth(gaze.reshape(-1, 4), fit.track.times, trust, np.eye(4) / 2**0.5, _QUIET_GAZE_RAD_S, strength)
    gaze = gaze.reshape(-1, 2, 2)
    hidden = (anchors * (1 - either))[:, None]
    gaze[..., 1] += hidden * (np.minimum(gaze[..., 1], _BLINK_GAZE_RAD) - gaze[..., 1])
    return gaze


def _quaternions(motion: Motion) -> Array:
    """(B, 4) the head's rotations, with no change of sign from one frame to the next."""
    quaternions = Rotation.from_matrix(motion.rotation).as_quat()
    return without_flips(quaternions) * (1 if quaternions[0, 3] >= 0 else -1)


def finish(fit: ClipFit, solved: FrameFits, strength: float, spoken: Spoken | None = None) -> Take:
    """The take of a clip whose frames with a face are fitted. `strength` is that of the smoothing."""
    track, subject, count = fit.track, fit.subject, len(fit.prior.names)
    times, camera, strength = track.times, subject.camera, strength * fit.options.terms.time
    cut_off = 1 - share_in_picture(track.points, camera.width, camera.height) if track.points.size else 0
    confidence = solved.confidence * (1 - _HIDDEN_DOUBT_SHARE * np.minimum(cut_off / HIDDEN_SHARE_OF_FEATURE, 1))
    anchors = _anchors(track, confidence)

    gaze = _steady_gaze(fit, solved, anchors * 1.0, strength)
    weights = solve_clip(fit, solved, anchors, gaze, strength, spoken)
    detail = solved.motion.weights[:, count:]
    if detail.size:
        sizes = sizes_of(subject.landmarks.shapes[count:])
        detail = smooth(detail, times, anchors * 1.0, sizes, QUIET_SKIN_M_S, strength)
    pose = np.column_stack([_quaternions(solved.motion), solved.motion.translation])
    sizes = np.diag([2, 2, 2, 2, *np.array([1, 1, _DEPTH_SHARE]) / _HEAD_RADIUS_M])
    pose = smooth(pose, times, track.found * 1.0, sizes, _QUIET_TURN_RAD_S, strength)

    motion = Motion(Rotation.from_quat(pose[:, :4]).as_matrix(), pose[:, 4:], np.hstack([weights, detail]))
    confidence *= track.found * (1 - _HIDDEN_DOUBT_SHARE * fit.survey.hidden)
    confidence *= 1 - _GUESSED_REST_DOUBT_SHARE * fit.rest_doubt
    confidence *= 1 if fit.performer_agreement is None else min(fit.performer_agreement / _AGREEING_SHARE, 1)
    take = in_take_terms(subject, FrameFits(motion, gaze, solved.openness, confidence))
    return replace(take, rate=track.rate, times=times, tracked=track.found, rest_frame=fit.reference_frame)


def in_take_terms(subject: Subject, solved: FrameFits) -> Take:
    """Some frames as they are, as a take with no footage and a frame a second."""
    names, skin, count = subject.model.expression_names, subject.on_mesh[: lm.SKIN_COUNT], len(solved.motion)
    weights, detail = np.split(solved.motion.weights, [len(names)], axis=1)
    return Take(
        source="",
        rate=1.0,
        camera=subject.camera,
        model_name=subject.model.name,
        identity=subject.identity[: subject.model.identity_count],
        names=names,
        times=np.arange(float(count)),
        tracked=np.ones(count, bool),
        confidence=solved.confidence,
        rotation=_quaternions(solved.motion),
        translation=solved.motion.translation,
        weights=np.where(gaze_channels(names), weights_from_gaze(solved.gaze, names), weights.clip(0, 1)),
        gaze=solved.gaze,
        skin=Skin(skin.rest, skin.shapes[: len(names)], skin.shapes[len(names) :], detail),
        sculpt=np.zeros((0, 3)) if subject.relief is None else subject.sculpt,
    )
