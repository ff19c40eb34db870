"""Scores on the clips whose truth is known, as they are and spoilt, beside the peer's."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.io.video import open_clip
from ...core.settings import QUALITIES
from .bench import Bench, Table, mean_of, pictures_of, write_lossless
from .rest import SET_ASIDE
from .spoil import SPOILERS

_FAINT = ("cheekPuff", "noseSneerLeft", "eyeWideLeft", "jawRight")


def measure_accuracy(bench: Bench) -> Table:
    pairs = [(clip, clip) for clip in bench.truth_clips]
    aside = _scores(bench, [pair for pair in pairs if pair[0].stem in SET_ASIDE], QUALITIES)
    return _scores(bench, pairs, QUALITIES) | {f"set aside: {name}": row for name, row in aside.items()}


def measure_character(bench: Bench) -> Table:
    """The takes of the truth clips, retargeted to the mean head of the model that the clips were rendered with."""
    from .retarget import measure_accuracy as retargeted

    table = {}
    for quality in QUALITIES[1:]:
        pairs = [(clip.with_suffix(".npz"), bench.take_file(clip, quality)) for clip in bench.truth_clips]
        table[quality] = retargeted(bench.shared / "data/ict/ict_facekit.npz", pairs)
    return table


def measure_channels(bench: Bench) -> Table:
    """The mean weight of the channels that landmarks hardly show, where the true one is above 60% of its peak."""
    truths = [np.load(clip.with_suffix(".npz")) for clip in bench.truth_clips]
    true = np.vstack([truth["weights"][:, [list(truth["names"]).index(name) for name in _FAINT]] for truth in truths])
    peers = [np.genfromtxt(_peer_table(bench, clip, clip), delimiter=",", names=True) for clip in bench.truth_clips]
    found = {"truth": true, "MediaPipe": np.array(np.concatenate(peers)[list(_FAINT)].tolist())}
    for quality in QUALITIES:
        found[quality] = np.vstack([bench.take(clip, quality).weights_of(_FAINT) for clip in bench.truth_clips])
    strong = true > 0.6 * true.max(axis=0)
    return {name: dict(zip(_FAINT, each.mean(axis=0, where=strong), strict=True)) for name, each in found.items()}


def measure_spoilt(bench: Bench) -> Table:
    table: Table = {}
    for spoiler in SPOILERS:
        copies = [(clip, spoilt_copy(clip, spoiler, bench.scratch)) for clip in bench.truth_clips]
        table |= {f"{spoiler}: {name}": row for name, row in _scores(bench, copies, QUALITIES[1:2]).items()}
    return table


def spoilt_copy(clip: Path, spoiler: str, folder: Path) -> Path:
    rate = open_clip(clip).rate
    pictures = (SPOILERS[spoiler](picture, index / rate) for index, picture in enumerate(pictures_of(clip)))
    return write_lossless(folder / f"{clip.stem} {spoiler}.mkv", pictures, rate)


def _scores(bench: Bench, pairs: Sequence[tuple[Path, Path]], qualities: Sequence[str]) -> Table:
    """The mean scores over pairs of a truth clip and a clip that shows the same."""
    table = {"MediaPipe": mean_of([bench.score_files(truth, _peer_table(bench, truth, clip)) for truth, clip in pairs])}
    for quality in qualities:
        table[quality] = mean_of([bench.score(truth, bench.take(clip, quality)) for truth, clip in pairs])
    return table


def _peer_table(bench: Bench, truth_clip: Path, clip: Path) -> Path:
    """The peer is told which frames are still, as its users calibrate it. FaceTensor finds them itself."""
    still = np.flatnonzero(~np.load(truth_clip.with_suffix(".npz"))["weights"].any(axis=1))
    held = max(np.split(still, np.flatnonzero(np.diff(still) > 1) + 1), key=len)
    table = bench.scratch / "peer.csv"
    command = [*bench.peer_command(clip, table), "--rest", str(held[0]), str(held[-1])]
    subprocess.run(command, check=True, capture_output=True)
    return table
