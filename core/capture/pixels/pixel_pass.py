"""Taking a whole clip through the pixel fit, as a stream and on all cores."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from ...arrays import Array
from ...face.motion import view_angles
from ...image.snapshot import Snapshot
from ...io.video import Frame
from ...parallel import batched, even_size, ordered_map
from ...progress import Progress
from ...tracking.track import Track
from ..clip_fit import ClipFit
from ..frame_fits import FrameFits
from ..landmark_fit import fit_frames
from .known_rest import against_known_rest
from .pixel_fit import PixelFit, Round
from .refine_identity import refine_identity, refine_keys, with_relief, with_textures

Footage = Callable[[], Iterable[Frame]]
"""Starts a new reading of the clip."""
_STILL_RAD = np.radians(20)  # the range of a head's turns in a spoken line; a round guess


@dataclass(frozen=True)
class _Plan:
    identity_rounds: int
    still_rounds: int
    relief: bool
    key_textures: bool
    rounds: tuple[Round, ...]
    batch: int


_PLANS = {
    "standard": _Plan(2, 1, False, False, (Round(far=True, eyes=True),), 24),
    "performer": _Plan(4, 4, False, False, (), 0),
    "best": _Plan(
        4,
        4,
        True,
        True,
        (Round(far=True), Round(far=True, eyes=True), Round(), Round(neighbours=True)),
        12,
    ),
}


def _snapshots(track: Track, footage: Footage, frames: Array) -> Iterator[tuple[int, Callable[[], Snapshot]]]:
    """These rising frames, each with the way to its snapshot. The clip is decoded only for those that were not kept."""

    def cut(frame: Frame) -> Snapshot:
        points = track.points[frame.index]
        return Snapshot.kept(frame.cutout(Snapshot.area(points)), points).for_sampling()

    decoded = iter(footage())
    for index in frames.tolist():
        if index in track.snapshots:
            yield index, track.snapshots[index].for_sampling
        elif frame := next((frame for frame in decoded if frame.index == index), None):
            yield index, partial(cut, frame)


def prepare_pixels(fit: ClipFit, footage: Footage, quality: str) -> PixelFit:
    """Read the keyframes, refine the identity with them and take the textures.

    Of a given head only the lens is refined. A learnt performer's landmarks have told that already.
    """
    plan, wanted = _PLANS[quality], fit.keys.frames.tolist()
    read = {index: snapshot() for index, snapshot in _snapshots(fit.track, footage, np.unique(wanted))}
    snapshots = [read[index] for index in wanted]
    fit = against_known_rest(fit, snapshots, fit.options.known) if fit.options.known else fit
    fit = with_relief(fit) if plan.relief and fit.subject.model.identity_count else fit
    rounds = _identity_rounds(fit, plan)
    pixels, keys = refine_identity(fit, snapshots, rounds)
    if plan.key_textures or not rounds:
        keys = refine_keys(pixels, snapshots, keys)
    return with_textures(pixels, snapshots, keys, plan.key_textures)


def _identity_rounds(fit: ClipFit, plan: _Plan) -> int:
    """Pixels tell the shape by how the skin moves in a turn, so a head that hardly turns has less to tell."""
    if not len(fit.subject.identity):
        return int(not fit.options.known)
    is_still = np.ptp(view_angles(fit.keys.motion)[:, :2], axis=0).max() < _STILL_RAD
    return plan.still_rounds if is_still else plan.identity_rounds


def fit_pixels(fit: ClipFit, footage: Footage, quality: str, progress: Progress) -> tuple[PixelFit, FrameFits]:
    """Every frame, fitted to its landmarks and then to its pixels.

    Of the frames that look like a mix of their neighbours every other is fitted, starting from that mix.
    """
    plan, track = _PLANS[quality], fit.track
    pixels, read = prepare_pixels(fit, footage, quality), set(track.measured_frames().tolist())

    def fit_batch(batch: list[tuple[int, Callable[[], Snapshot]]]) -> FrameFits:
        frames, snapshots = np.array([index for index, _ in batch]), [snapshot() for _, snapshot in batch]
        moved = np.array([index in read for index, _ in batch])
        moved[[0, -1]] = True  # so that every other frame lies between two
        start = fit_frames(pixels.plain, frames[moved])
        solved = pixels.refine(frames[moved], list(compress(snapshots, moved)), start, plan.rounds)
        if moved.all():
            return solved
        start = solved.spread(np.flatnonzero(moved), track.times[frames])[~moved]
        still = pixels.refine(frames[~moved], list(compress(snapshots, ~moved)), start, [Round()])
        both = FrameFits.joined([solved, replace(still, confidence=start.confidence)])
        return both[np.argsort(np.concatenate([frames[moved], frames[~moved]]))]

    parts, chosen = [], track.measured_frames(every=2)
    size = even_size(len(chosen), plan.batch)
    for part in ordered_map(fit_batch, batched(_snapshots(track, footage, chosen), size)):
        parts.append(part)
        progress("Following the skin", len(parts) * size / len(chosen))
    return pixels, FrameFits.joined(parts).spread(chosen, track.times)
