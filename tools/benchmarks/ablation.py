"""What each term and rule of a capture is worth: they are switched off in turn, on clips that were set aside."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.capture.options import FitOptions, ReferenceOptions, RestOptions, TermOptions
from ...core.capture.pipeline import SNAPSHOT_BYTES, fit_track, track_start
from ...core.face.take import Take
from ...core.io.video import Clip, open_clip
from ...core.progress import silent
from ...core.settings import CaptureSettings
from ...core.tracking.track import Track
from .accuracy import spoilt_copy
from .bench import Bench, Figures, Table
from .rest import SET_ASIDE, miss_of
from .speech import TUNED_ON, contacts_made

_LINE_SECONDS, _MOST_SECONDS = 2.5, 10.0
_SWITCHED_OFF = {
    "nothing": FitOptions(),
    **{name: FitOptions(terms=replace(TermOptions(), **{name: 0})) for name in vars(TermOptions())},
    "prior": FitOptions(terms=TermOptions(prior=0.05)),  # some weights are told by nothing else
    "rest from all keyframes": FitOptions(rest=RestOptions(frames=0)),
    "calm reference": FitOptions(rest=RestOptions(calm=0)),
    "choice of reference": FitOptions(reference=ReferenceOptions(turn_mm=0, hidden_mm=0)),
}

Tracked = tuple[Clip, Track]


def _tracked(bench: Bench, clip: Path) -> Tracked:
    return track_start(open_clip(clip), _MOST_SECONDS, bench.model, CaptureSettings(), silent, SNAPSHOT_BYTES)[:2]


def _line(track: Track, rows: slice) -> Track:
    """Some frames of a track. They are not decoded again, so the track must have kept their snapshots."""
    columns = ("found", "points", "predictions", "occlusion_cues", "teeth")
    snapshots = {frame - rows.start: snapshot for frame, snapshot in track.snapshots.items()}
    times = track.times[rows] - track.times[rows.start]
    cut = {name: getattr(track, name)[rows] for name in columns}
    return replace(track, times=times, mixed=None, snapshots=snapshots, **cut)


def measure_ablation(bench: Bench) -> Table:
    *real, truth = (next(bench.shared.glob(f"data/*/{name}.mp4")) for name in SET_ASIDE)
    rendered = _tracked(bench, truth)
    covered = _tracked(bench, spoilt_copy(truth, "occluder", bench.scratch))
    whole = [_tracked(bench, clip) for clip in real]
    spoken = {clip: _tracked(bench, clip) for clip in bench.sentences if clip.stem not in TUNED_ON}

    def figures(options: FitOptions) -> Figures:
        def take(tracked: Tracked, sound: str = "never") -> Take:
            return fit_track(*tracked, bench.model, CaptureSettings(use_sound=sound), silent, options=options)

        alone, within = [], []
        for clip, track in whole:
            weights, length = take((clip, track)).weights, round(_LINE_SECONDS * track.rate)
            for rows in (slice(first, first + length) for first in range(0, len(track) - length + 1, length)):
                alone.append(take((clip, _line(track, rows))).weights)
                within.append(weights[rows])
        scores = bench.score(truth, take(rendered))
        return {
            **{name: scores[name] for name in ("miss", "blink", "jitter") if name in scores},
            "miss behind a finger": bench.score(truth, take(covered))["miss"],
            "miss of lines": miss_of(bench, np.vstack(alone), np.vstack(within)),
            **contacts_made(bench, {clip: take(tracked, "auto") for clip, tracked in spoken.items()}),
        }

    return {name: figures(options) for name, options in _SWITCHED_OFF.items()}
