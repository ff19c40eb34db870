"""How well a few taught frames give back a style that is hidden in a rig's true animation."""

import numpy as np

from ...core.arrays import Array
from ...core.exchange.any_take import read_any_take
from ...core.face import arkit
from ...core.face.regions import region_of
from ...core.retarget.example import Example
from ...core.retarget.teaching import GROUPS, KernelOptions, Moments, Taught, corrections, worth_teaching
from ...core.tensor.model import FaceModel
from .bench import Bench, Table

_TAKES = {"tuned on": ("alex_facial.csv", "alex_S*.csv"), "set aside": ("alex_rom_4.csv", "jmtechart_*.csv")}
"""The take that is taught, and those that are measured."""
_COUNTS, _STYLES = (3, 6, 12), 8
_OWN = {"Joy": "mouthSmile", "Grr": "browDown"}
_NAMES = (*arkit.NAMES, *_OWN)


def styled(weights: Array, seed: int) -> Array:
    """(T, 54) a style: each action has a curve and a gain, a smile squints, and two own keys come in late."""
    random, actions = np.random.default_rng(seed), sorted(set(map(arkit.action_of, arkit.NAMES)))
    true = weights.copy()
    for action in (each for each in actions if not each.startswith(("eyeBlink", "eyeLook"))):
        sides = arkit.sides_of(action)
        true[:, sides] = random.uniform(0.5, 1.8) * weights[:, sides] ** random.uniform(0.7, 1.8)
    leading = {action: weights[:, arkit.sides_of(action)].mean(axis=1) for action in _OWN.values()}
    true[:, arkit.sides_of("eyeSquint")] += random.uniform(0.3, 0.7) * leading["mouthSmile"][:, None] ** 2
    own = [(1.5 * (amount - random.uniform(0.1, 0.3))).clip(0) for amount in leading.values()]
    return np.column_stack([true, *own]).clip(0, 1)


def _named(row: Array) -> dict[str, float]:
    return dict(zip(_NAMES, row.tolist(), strict=False))


def misses(
    model: FaceModel, taught: Moments, others: Moments, seeds: range, options: KernelOptions
) -> dict[str, float]:
    """The error on the other takes, in the skin's motion, as a share of that with no example."""
    shapes = model.shapes()[1:]
    shapes = np.concatenate([shapes, [shapes[arkit.sides_of(each)].sum(axis=0) / 2 for each in _OWN.values()]])
    sizes = np.linalg.norm(shapes.reshape(len(shapes), -1), axis=1)
    controls = [Taught(name, GROUPS.get(region_of(name), "")) for name in _NAMES]
    solved, shown = (np.pad(each.expressions, ((0, 0), (0, len(_OWN)))) for each in (others, taught))
    rows, found = worth_teaching(taught, (), max(_COUNTS)), {count: list[float]() for count in _COUNTS}
    for seed in seeds:
        true, changes = styled(others.expressions, seed), styled(taught.expressions, seed) - shown
        examples = [Example(_named(taught.expressions[row]), _named(changes[row]), _named(shown[row])) for row in rows]
        for count, ratios in found.items():
            got = (solved + corrections(others, solved, controls, examples[:count], options)).clip(0, 1)
            ratios.append(float(np.linalg.norm((got - true) * sizes) / np.linalg.norm((solved - true) * sizes)))
    return {f"{count} frames": float(np.mean(ratios)) for count, ratios in found.items()}


def moments_of(bench: Bench, pattern: str) -> Moments:
    files = sorted((bench.shared / "data/takes").glob(pattern))
    weights = np.vstack([read_any_take(file).weights_of(arkit.NAMES)[::4] for file in files])
    return Moments(weights, np.zeros((len(weights), 2)))


def measure_teaching(bench: Bench) -> Table:
    """Real iPhone takes. The frames are those that FaceTensor offers."""
    table = {}
    for index, (name, patterns) in enumerate(_TAKES.items()):
        seeds = range(index * _STYLES, (index + 1) * _STYLES)
        taught, others = (moments_of(bench, each) for each in patterns)
        table[name] = misses(bench.model, taught, others, seeds, KernelOptions())
    return table
