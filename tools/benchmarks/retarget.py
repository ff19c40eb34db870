"""How fast and how well takes are retargeted: the benchmarks `retarget` and `character`."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.take import Take
from ...core.face.take_file import load_take
from ...core.retarget.mapping import Choices
from ...core.retarget.solve import solve_weights
from ...scene.character.load import load_character
from ...scene.character.members import Character, character_of
from ...scene.character.rigging import study
from ...scene.performance.on_character import CharacterTarget
from ...scene.performance.perform import add_clip
from ...scene.performance.target import Staging
from .generate import TO_BLENDER, add_ict_head

_ROWS = ("tracked", "confidence", "rotation", "translation", "weights", "gaze")


def measure_speed(take_file: Path, character_file: Path, frame_count: int = 4800) -> dict[str, float]:
    """The seconds from a loaded character to its keys, with the take repeated to this length."""
    take, character = repeated(load_take(take_file), frame_count), load_character(character_file)
    start, busy = time.perf_counter(), time.process_time()
    rigging = study(character)
    studied = time.process_time()
    add_clip(bpy.context.scene, CharacterTarget(character, rigging), take, Staging(sound=False))
    seconds, end = time.perf_counter() - start, time.process_time()
    return {"seconds": seconds, "cpu_seconds": end - busy, "cpu_seconds_finding": studied - busy}


def measure_accuracy(ict_file: Path, clips: Sequence[tuple[Path, Path]]) -> dict[str, float]:
    """The share of the true skin motion that ICT's mean head gets wrong, as a mean over pairs of truth and take.

    The peer copies the take's weights by name. `renamed` has keys of random names, 0.5 to 2 times as strong.
    """
    names = tuple(str(name) for name in np.load(ict_file)["expression_names"])
    truths, takes = [np.load(truth) for truth, _ in clips], [load_take(take) for _, take in clips]
    random = np.random.default_rng(0)
    disguise = [f"Key {number}" for number in random.permutation(len(names))], 2 ** random.uniform(-1, 1, len(names))
    results = {"copied": [take.weights_of(names) for take in takes]}
    for label, (keys, strengths) in (("solved", (list(names), np.ones(len(names)))), ("renamed", disguise)):
        rigging = study(add_ict_character(ict_file, keys, strengths), Choices(true_scale=True))
        used = [part.key for part in rigging.parts if part.used]
        order = np.array([[key == other for key in keys] for other in used])
        results[label] = [solve_weights(take, rigging.control_rig) @ order * strengths for take in takes]

    def miss(weights: Array, truth: np.lib.npyio.NpzFile) -> float:
        error = weights[:, [names.index(name) for name in truth["names"]]] - truth["weights"]
        wrong, whole = (((each @ truth["gram"]) * each).sum() for each in (error, truth["weights"]))
        return float(np.sqrt(wrong / whole))

    return {f"miss_{label}": float(np.mean(list(map(miss, each, truths)))) for label, each in results.items()}


def add_ict_character(ict_file: Path, names: Sequence[str], strengths: Array) -> Character:
    """ICT-FaceKit's mean head, unpainted, with its expressions under these names, alone in a new file."""
    head, ict = add_ict_head(ict_file), np.load(ict_file)
    mean = ict["mean"] @ TO_BLENDER
    head.shape_key_add(name="Basis")
    for name, shape, strength in zip(names, ict["expression"], strengths, strict=True):
        key = head.shape_key_add(name=name, from_mix=False)
        key.points.foreach_set("co", (mean + strength * shape @ TO_BLENDER).astype(np.float32).ravel())
        key.value = 0.0
    return character_of(head)


def repeated(take: Take, count: int) -> Take:
    rows = np.arange(count) % len(take)
    columns = {name: getattr(take, name)[rows] for name in _ROWS}
    skin = replace(take.skin, detail=take.skin.detail[rows])
    return replace(take, times=np.arange(count) / take.rate, skin=skin, **columns)
