"""The stages of learning. Each writes its files, and gives a table of its errors on the people who are set aside."""

import multiprocessing
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from ...cli.console import mute_libraries
from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.average import average_face
from ...core.face.gaze import gaze_channels
from ...core.face.landmarks import SKIN_COUNT
from ...core.face.learnt import learnt_file
from ...core.geometry.units import MM
from ..bake.smile import write_smile
from ..benchmarks.bench import markdown
from .expressions import Expressions, Mix, iphone_weights
from .eyes import eyeballs_of, usual_eyeballs
from .london import FRONT, Sitting, sittings
from .prior import prior_of
from .samples import Samples, samples_of
from .smile import mean_smile, smile_weights
from .training import Training, errors_of, left_out_predictions, train


def _in_processes(work: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
    """`map` in new processes, which load what the stage before has written."""
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"), initializer=mute_libraries) as pool:
        return list(pool.map(work, *arguments))


def _save(name: str, arrays: dict[str, Any]) -> None:
    np.savez_compressed(learnt_file(name), **arrays)


def learn_smile(data: Path) -> str:
    """The table of the smile keys. The built-in model is then baked again."""
    smiling = _smiling(data)
    takes = np.array(_in_processes(Sitting.measured, smiling), object)
    aside = np.array([each.is_set_aside for each in smiling])
    smile, others = (mean_smile(list(takes[chosen])) for chosen in (~aside, aside))
    write_smile(smile)
    subprocess.run([sys.executable, "-m", "facetensor.tools.package.assets"], check=True)
    cosine = np.vdot(smile, others) / np.linalg.norm(smile) / np.linalg.norm(others)
    return markdown({"smile": {"cosine": float(cosine), "size": float(np.linalg.norm(others) / np.linalg.norm(smile))}})


def learn_eyes(data: Path) -> str:
    fronts = [each for each in sittings(data) if each.view == FRONT]
    eyeballs = np.array(_in_processes(eyeballs_of, [each.photos[0] for each in fronts]))
    aside = np.array([each.is_set_aside for each in fronts])
    _save("eyes", {"from_corners": (usual := usual_eyeballs(eyeballs[~aside]))})
    across, up, _ = np.sqrt(((eyeballs[aside] - usual).mean(axis=1) ** 2).mean(axis=0)) / MM
    return markdown({"eyeballs": {"mm across": across, "mm up": up}})


def learn_prior(data: Path) -> str:
    """The prior over weights. Its score is how far the smiles of the two groups lie from its mean."""
    smiling = _smiling(data)
    smiles = np.array(list(map(smile_weights, _in_processes(Sitting.measured, smiling))))
    aside = np.array([each.is_set_aside for each in smiling])
    iphone = iphone_weights(data)
    _save("prior", prior := prior_of(iphone, smiles[~aside], Expressions(iphone, Mix())))
    offsets = smiles - prior["mean"]
    distances = np.sqrt((offsets @ np.linalg.pinv(prior["covariance"]) * offsets).sum(axis=1))
    return markdown({"smiles": {"deviations": distances[aside].mean(), "learnt from": distances[~aside].mean()}})


def learn_regressor(data: Path) -> str:
    """The regressor and its errors."""
    every = sittings(data)
    takes = _in_processes(Sitting.measured, every)
    fronts = {each.person: take for each, take in zip(every, takes, strict=True) if each.view == FRONT}
    expressions = Expressions(iphone_weights(data), Mix())
    own_fronts = [fronts[each.person] for each in every]
    parts = _in_processes(samples_of, every, takes, own_fronts, repeat(expressions), range(len(every)))
    aside = Samples.joined([part for part, each in zip(parts, every, strict=True) if each.is_set_aside])
    taught = Samples.joined([part for part, each in zip(parts, every, strict=True) if not each.is_set_aside])
    taught = taught.with_mirror_images()
    regressor = train(taught, Training())
    _save("regressor", regressor.as_arrays())
    _save("errors", errors_of(taught, left_out_predictions(taught, Training())))
    return markdown({"regressor": _scores(aside, regressor(aside.features))})


def _smiling(data: Path) -> list[Sitting]:
    return [each for each in sittings(data) if each.view == FRONT and len(each.photos) > 1]


def _scores(samples: Samples, predictions: Array) -> dict[str, float]:
    """The share of the mean face's motion that is wrong in renders and in real smiles, and that in calm photos."""
    shapes = average_face()[1:, :SKIN_COUNT] * ~gaze_channels(arkit.NAMES)[:, None, None] / MM
    true, got = np.nan_to_num(samples.weights), predictions.clip(0, 1)

    def millimetres(weights: Array) -> float:
        return float(np.sqrt((np.tensordot(weights, shapes, 1) ** 2).sum(axis=2).mean()))

    smiling = samples.real & true[:, arkit.sides_of("mouthSmile")].any(axis=1)
    return {
        "miss of renders": millimetres((got - true)[~samples.real]) / millimetres(true[~samples.real]),
        "miss of smiles": millimetres((got - true)[smiling]) / millimetres(true[smiling]),
        "mm in calm photos": millimetres(got[samples.real & ~smiling]),
    }
