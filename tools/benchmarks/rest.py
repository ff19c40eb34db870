"""Whether a held emotion arrives in the curves, calm faces stay calm, and the curves can be edited."""

from itertools import islice
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.capture.pipeline import capture
from ...core.face import arkit
from ...core.face.performer_file import save_performer
from ...core.face.take import Take
from ...core.heads.learn_performer import learn_performer
from ...core.settings import CaptureSettings, TextureSettings
from .bench import Bench, Figures, Table, pictures_of, write_lossless

_ACTIONS = ("browDown", "browInnerUp", "eyeWide", "mouthSmile", "cheekSquint", "mouthFrown", "noseSneer")
_CRYING = "data/video/pyfeat_WolfgangLanger_Pexels.mp4"
_FROWN, _CALMER = slice(20, 54), slice(145, 261)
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
    """The median weights of each acted line, and those of the calm portraits."""
    table = {}
    for clip in sorted((bench.shared / "data/acting").glob("*.mp4")):
        take = bench.take(clip, "standard")
        table[clip.stem] = _named(np.median(_weights(take), axis=0)) | {"opposed": opposed_share(take)}
    calm = portrait_weights(bench, sorted((bench.shared / "data/landmarks/london").glob("*.jpg")))
    table["London portraits, median"] = _named(np.median(calm, axis=0))
    table["London portraits, share over 0.15"] = _named((calm > 0.15).mean(axis=0))
    return table


def portrait_weights(bench: Bench, photos: list[Path]) -> Array:
    takes = (capture(photo, bench.model, CaptureSettings("fast"), still=True) for photo in photos)
    return np.concatenate([_weights(take) for take in takes])


def _cut(bench: Bench, clip: Path, frames: slice) -> Path:
    pictures = islice(pictures_of(clip), frames.start, frames.stop)
    return write_lossless(bench.scratch / f"{clip.stem} {frames.start} to {frames.stop}.mkv", pictures, 24)


def measure_stretch(bench: Bench) -> Table:
    """A frown with no rest, alone and with a performer from another part of its clip, beside the clip's own take."""
    clip, file = bench.shared / _CRYING, bench.scratch / "learnt.performer"
    whole = bench.take(_cut(bench, clip, slice(0, _CALMER.stop)), "standard")
    files, truth = [_cut(bench, clip, _CALMER)], whole.skin_motion(_FROWN)
    save_performer(learn_performer(files, "learnt", bench.model, CaptureSettings(), TextureSettings(0))[0], file)
    table = {
        "in its clip": {"browDown": _weights(whole)[_FROWN, 0].mean(), "confidence": whole.confidence[_FROWN].mean()}
    }
    for name, performer in (("alone", ""), ("with a performer", str(file))):
        take = capture(_cut(bench, clip, _FROWN), bench.model, CaptureSettings(performer_file=performer))
        motion = take.skin_motion()
        table[name] = {
            "browDown": _weights(take)[:, 0].mean(),
            "confidence": take.confidence.mean(),
            "share of the motion": (motion * truth).sum() / (truth**2).sum(),
            "difference": float(np.linalg.norm(motion - truth) / np.linalg.norm(truth)),
        }
    return table
