"""Whether a mirrored and a reversed clip give the mirrored and the reversed take."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.capture.pipeline import capture
from ...core.face import arkit
from ...core.face.take import Take
from ...core.geometry.units import MM
from ...core.io.video import open_clip
from ...core.settings import CaptureSettings
from .bench import Bench, Figures, Table, mean_of, pictures_of, write_lossless
from .held_out import excerpts


def measure_symmetry(bench: Bench) -> Table:
    """At the default quality: the motion of the skin, and how far the two takes of it are apart, RMS."""
    table = {name: symmetry(bench, clip, CaptureSettings()) for name, clip in excerpts(bench).items()}
    return table | {"mean": mean_of(list(table.values()))}


def symmetry(bench: Bench, clip: Path, settings: CaptureSettings) -> Figures:
    pictures, rate = list(pictures_of(clip)), open_clip(clip).rate

    def captured(changed: list[Array]) -> Take:
        return capture(write_lossless(bench.scratch / "changed.mkv", changed, rate), bench.model, settings)

    take, backwards = capture(clip, bench.model, settings), captured(pictures[::-1])
    flipped = captured([picture[:, ::-1] for picture in pictures])
    others = {
        "mirrored": (flipped.weights_of(tuple(map(arkit.mirrored, take.names))), flipped.rotation * [1, -1, -1, 1]),
        "reversed": (backwards.weights[::-1], backwards.rotation[::-1].copy()),
    }
    figures = {"motion mm": _skin_mm(take, take.weights)}
    for name, (weights, rotation) in others.items():
        turn = (Rotation.from_quat(rotation).inv() * Rotation.from_quat(take.rotation))[take.tracked]
        figures[f"{name} mm"] = _skin_mm(take, weights - take.weights)
        figures[f"{name} degrees"] = float(np.degrees((turn.mean().inv() * turn).magnitude().mean()))
    return figures


def _skin_mm(take: Take, weights: Array) -> float:
    moves = np.tensordot(weights[take.tracked], take.skin.shapes, 1)
    return float(np.sqrt((moves**2).sum(axis=2).mean()) / MM)
