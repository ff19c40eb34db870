"""Taking a whole clip through the pixel fit, as a stream and on all cores."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from ...image.snapshot import Snapshot
from ...io.video import Frame
from ...parallel import batched, ordered_map
from ...progress import Progress
from ..clip_fit import ClipFit, FrameFits
from ..landmark_fit import fit_frames
from .known_rest import against_known_rest
from .pixel_fit import PixelFit, Round
from .refine_identity import refine_identity, with_relief, with_textures

Footage = Callable[[], Iterable[Frame]]
"""Starts a new reading of the clip."""


@dataclass(frozen=True)
class _Plan:
    identity_rounds: int
    relief: bool
    key_textures: bool
    rounds: tuple[Round, ...]
    batch: int


_PLANS = {
    "standard": _Plan(1, False, False, (Round(far=True, steps=2), Round(eyes=True)), 8),
    "performer": _Plan(4, False, False, (), 0),
    "best": _Plan(
        4,
        True,
        True,
        (Round(far=True, steps=2), Round(far=True, eyes=True, steps=2), Round(), Round(neighbours=True)),
        12,
    ),
}


def _snapshot(fit: ClipFit, frame: Frame) -> Snapshot:
    return Snapshot.of(frame.picture(), fit.track.points[frame.index])


def prepare_pixels(fit: ClipFit, footage: Footage, quality: str) -> PixelFit:
    """Read the keyframes, refine the identity with them and take the textures."""
    plan, wanted = _PLANS[quality], fit.keys.frames.tolist()
    last = max(wanted)
    frames = takewhile(lambda frame: frame.index <= last, footage())
    read = {frame.index: _snapshot(fit, frame) for frame in frames if frame.index in wanted}
    snapshots = [read[index] for index in wanted]
    fit = against_known_rest(fit, snapshots, fit.options.known) if fit.options.known else fit
    fit = with_relief(fit) if plan.relief and fit.subject.model.identity_count else fit
    pixels, keys = refine_identity(fit, snapshots, plan.identity_rounds)
    return with_textures(pixels, snapshots, keys, plan.key_textures)


def fit_pixels(fit: ClipFit, footage: Footage, quality: str, progress: Progress) -> tuple[PixelFit, FrameFits]:
    """Every frame, fitted to its landmarks and then to its pixels."""
    plan, track = _PLANS[quality], fit.track
    pixels = prepare_pixels(fit, footage, quality)

    def fit_batch(batch: list[Frame]) -> FrameFits:
        frames = np.array([frame.index for frame in batch])
        snapshots = [_snapshot(fit, frame) for frame in batch]
        return pixels.refine(frames, snapshots, fit_frames(pixels.plain, frames), plan.rounds, pixels.bounds)

    parts, chosen = [], track.telling(every=2)
    wanted = set(chosen.tolist())
    frames = (frame for frame in islice(footage(), len(track)) if frame.index in wanted)
    for part in ordered_map(fit_batch, batched(frames, plan.batch)):
        parts.append(part)
        progress("Following the skin", len(parts) * plan.batch / len(chosen))
    return pixels, FrameFits.joined(parts).spread(chosen, track.times)
