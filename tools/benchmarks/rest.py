"""Whether a face is the same wherever its clip is cut, a held emotion arrives, and calm faces stay calm."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.capture.pipeline import capture
from ...core.face import arkit
from ...core.face.performer_file import save_performer
from ...core.face.take import Take
from ...core.heads.learn_performer import learn_performer
from ...core.settings import CaptureSettings, TextureSettings
from ..learn.london import FRONT, sittings
from .bench import Bench, Figures, Table, mean_of

_ACTIONS = ("browDown", "browInnerUp", "eyeWide", "mouthSmile", "cheekSquint", "mouthFrown", "noseSneer")
_CUT_CLIPS = (*(f"liveportrait_d{number}" for number in (9, 10, 13, 14, 18)), "xnemo_tongue")
SET_ASIDE = ("liveportrait_d14", "xnemo_tongue", "wide_turns")
"""No option of a capture was set on these clips."""
_ACTIVE_WEIGHT = 0.1


def _weights(take: Take) -> Array:
    """(T, actions) the mean of both sides."""
    weights = take.weights_of(arkit.NAMES)
    return np.column_stack([weights[:, arkit.sides_of(action)].mean(axis=1) for action in _ACTIONS])


def _named(values: Array) -> Figures:
    return dict(zip(_ACTIONS, values.tolist(), strict=True))


def opposed_share(take: Take) -> float:
    """The share of frames in which two opposed channels act, or the lips close further than the jaw opens."""
    fighting = [(take.weights_of(pair) > _ACTIVE_WEIGHT).all(axis=1) for pair in arkit.OPPOSED]
    jaw, close = take.weights_of(("jawOpen", "mouthClose")).T
    return float(np.any([*fighting, close > jaw + 1e-6], axis=0).mean())


def measure_emotions(bench: Bench) -> Table:
    """The median weights of each acted line."""
    table = {}
    for clip in sorted((bench.shared / "data/acting").iterdir()):
        take = bench.take(clip, "standard")
        table[clip.stem] = _named(np.median(_weights(take), axis=0)) | {"opposed": opposed_share(take)}
    return table


def _scored(bench: Bench, scorer: str, *arguments: Path) -> list[str]:
    """The lines that a scorer prints. It calls the command `facetensor`, which lies beside this Python."""
    environment = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    command: list[str | Path] = [sys.executable, bench.shared / "bin" / scorer, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True, env=environment).stdout.splitlines()


def measure_cuts(bench: Bench) -> Table:
    """Lines of 2.5 seconds, each captured alone, against their whole clip or the truth. It needs ffmpeg."""
    table: Table = {}
    real = [bench.shared / f"data/video/{name}.mp4" for name in _CUT_CLIPS]
    for kind, clips in (("real", real), ("truth", bench.truth_clips)):
        lines = _scored(bench, "cuts", *clips)[:-1]
        rows = {clip.stem: json.loads(line.partition(" ")[2]) for clip, line in zip(clips, lines, strict=True)}
        table |= rows | {kind: mean_of(list(rows.values()))}
        table[f"{kind}, set aside"] = mean_of([row for name, row in rows.items() if name in SET_ASIDE])
    return table


def portrait_scores(bench: Bench, set_aside: bool) -> Figures:
    """Calm and smiling photos, each captured alone, of the people who were set aside or of the others."""
    smiling = bench.scratch / f"smiling {set_aside}"
    smiling.mkdir()
    for sitting in sittings(bench.shared / "data"):
        if sitting.view == FRONT and sitting.is_set_aside == set_aside:
            for photo in sitting.photos[1:]:
                shutil.copy(photo, smiling)
    return dict(json.loads(_scored(bench, "portraits", bench.shared / "data/landmarks/london", smiling)[-1]))


def measure_portraits(bench: Bench) -> Table:
    return {"set aside": portrait_scores(bench, True), "learnt from": portrait_scores(bench, False)}


def miss_of(bench: Bench, got: Array, true: Array) -> float:
    """The share of the skin's motion that ARKit weights (T, 52) get wrong, on the face of the truth clips."""
    rig = np.load(bench.truth_clips[0].with_suffix(".npz"))
    columns = [arkit.NAMES.index(name) for name in rig["names"]]
    wrong, whole = (((each[:, columns] @ rig["gram"]) * each[:, columns]).sum() for each in (got - true, true))
    return float(np.sqrt(wrong / whole))


def measure_lines(bench: Bench) -> Table:
    """One actor's lines, each alone against the same with a performer from his calm line. He was not learnt from."""
    file, calm = bench.scratch / "learnt.performer", bench.shared / "data/acting/crema_1001_neutral.flv"
    save_performer(learn_performer([calm], "learnt", bench.model, CaptureSettings(), TextureSettings(0))[0], file)
    misses = {}
    for clip in sorted(set(calm.parent.glob("crema_*")) - {calm}):
        known = capture(clip, bench.model, CaptureSettings(performer_file=str(file)))
        misses[clip.stem.rpartition("_")[2]] = miss_of(bench, bench.take(clip, "standard").weights, known.weights)
    return {"miss": misses | {"mean": float(np.mean(list(misses.values())))}}
