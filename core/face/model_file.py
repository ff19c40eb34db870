"""The .model file."""

import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..assets import BUILTIN_MODEL, asset
from ..geometry.combination import Combination
from ..geometry.mesh import SKIN, SurfacePoints, Topology
from ..geometry.wrinkles import Wrinkles
from ..io.archive import Archive, Format, read_archive, require, write_archive
from ..io.atomic import replacing
from ..settings import MODEL_KINDS
from ..tensor.model import FaceModel
from .landmarks import COUNT

FORMAT = Format("model", 2)
"""Version 2 differs only in being compact. Other models are written as version 1, which every release opens."""
_LOADING = threading.Lock()
MAX_SHAPE_POINTS = 50_000_000
_STEP = 1e-6
"""Identity's effects are stored as whole micrometres, which pack to a fraction of the size of floats."""


def save_model(model: FaceModel, path: Path) -> None:
    _write(model, path, replace(FORMAT, version=1), {"identity_um": _micrometres(model.core[1:])}, deflate=True)


def save_compact_model(model: FaceModel, path: Path) -> None:
    """Store the same numbers so that the extension's zip packs them to two thirds. Unpacked, they load quickly."""
    _write(model, path, FORMAT, {"identity_bytes": _split_bytes(_micrometres(model.core[1:]))}, deflate=False)


def _write(model: FaceModel, path: Path, form: Format, identity: dict[str, Array], deflate: bool) -> None:
    topology = model.topology
    header = {
        "name": model.name,
        "credit": model.credit,
        "expression_names": model.expression_names,
        "part_names": topology.part_names,
        "kind": model.kind,
    }
    arrays = {
        "mean": model.core[0].astype(np.float32),
        **identity,
        "support": model.support.astype(np.int32),
        "corners": topology.corners.astype(np.int32),
        "sizes": topology.sizes.astype(np.int32),
        "uv": topology.uv.astype(np.float32),
        "parts": topology.parts.astype(np.int32),
        "colours": topology.colours.astype(np.float32),
        "landmark_vertices": model.landmarks.vertices.astype(np.int32),
        "landmark_weights": model.landmarks.weights.astype(np.float32),
    }
    optional = {"common": model.common, "people": model.people}
    arrays |= {name: array.astype(np.float32) for name, array in optional.items() if array is not None}
    arrays |= {f"picture_{topology.part_names.index(part)}": picture for part, picture in topology.pictures.items()}
    if wrinkles := topology.wrinkles:
        header["wrinkle_channels"] = wrinkles.channels
        arrays |= {"wrinkle_pictures": wrinkles.pictures, "wrinkle_gains": wrinkles.gains.astype(np.float32)}
    if combinations := model.combinations:
        header["combination_names"] = tuple(each.name for each in combinations)
        gains = [[each.gains.get(name, 0.0) for name in model.expression_names] for each in combinations]
        arrays["combination_gains"] = np.array(gains, np.float32)
        arrays["combination_offsets"] = np.array([each.offsets for each in combinations], np.float32)
    with replacing(Path(path)) as draft:
        write_archive(draft, form, header, arrays, deflate)


def _micrometres(layers: Array) -> Array:
    """Layer by layer, as a model may fill much of the memory."""
    small = max(layers.max(initial=0), -layers.min(initial=0)) / _STEP < (1 << 15) - 1
    steps = np.empty(layers.shape, np.int16 if small else np.int32)
    for whole, layer in zip(steps, layers, strict=True):
        whole[:] = np.rint(layer / _STEP)
    return steps


def _split_bytes(steps: Array) -> Array:
    """(I, 2, 3, N) signed bytes, from whole numbers (I, N, 3) that are the first plus 256 times the second."""
    low = steps.astype(np.int8)
    high = (steps.astype(np.int32) - low) >> 8
    if np.abs(high).max(initial=0) > np.iinfo(np.int8).max:
        raise ValueError("a component moves a vertex by more than 32 mm, which a compact model cannot hold")
    return np.stack([low, high.astype(np.int8)], axis=1).swapaxes(2, 3)


def _core(archive: Archive) -> Array:
    mean = archive.array("mean", np.float32, "N", 3)
    if archive.has("identity_bytes"):
        parts = archive.array("identity_bytes", np.int8, "I", 2, 3, "N")
        core = np.empty((1 + len(parts), *mean.shape), np.float32)
        for layer, (low, high) in zip(core[1:], parts, strict=True):
            for axis, steps in enumerate((high.astype(np.int16) << 8) + low):
                np.multiply(steps, np.float32(_STEP), out=layer[:, axis])
        core[0] = mean
        return core
    identity = archive.array("identity_um", np.float32, "I", "N", 3)
    identity *= _STEP
    return np.concatenate([mean[None], identity])


def load_model(path: Path | None = None) -> FaceModel:
    """Read a .model file, or else the built-in model, which is read once and shared."""
    if path:
        return _read(Path(path))
    with _LOADING:
        return _builtin()


@cache
def _builtin() -> FaceModel:
    return _read(asset(BUILTIN_MODEL))


def _read(path: Path) -> FaceModel:
    with read_archive(path, FORMAT, path) as archive:
        topology = _topology(archive)
        names = archive.texts("expression_names")
        require(len(set(names)) == len(names), "two of its expressions have one name")
        points = (1 + len(names)) * topology.vertex_count
        require(points <= MAX_SHAPE_POINTS, f"expressions times vertices exceed the limit of {MAX_SHAPE_POINTS:,}")
        support = archive.indices("support", points, "N")
        require(len(support) > 0 and bool((np.diff(support) > 0).all()), "its support is not in order")
        core = _core(archive)
        landmarks = SurfacePoints(
            archive.indices("landmark_vertices", topology.vertex_count, COUNT, 3),
            archive.array("landmark_weights", np.float64, COUNT, 3),
        )
        model = FaceModel(archive.text("name"), archive.text("credit"), names, core, support, topology, landmarks)
        require(archive.text("kind") in MODEL_KINDS, "its kind is not known")
        return replace(
            model,
            common=archive.array("common", np.float32, len(names), "V", 3) if archive.has("common") else None,
            people=archive.array("people", float, "P", "I") if archive.has("people") else None,
            kind=archive.text("kind"),
            combinations=_combinations(archive, names) if archive.has("combination_names") else (),
        )


def _combinations(archive: Archive, channels: tuple[str, ...]) -> tuple[Combination, ...]:
    names = archive.texts("combination_names")
    gains = archive.array("combination_gains", float, len(names), len(channels))
    require(bool(gains.any(axis=1).all()), "one of its combinations has no channels")
    offsets = archive.array("combination_offsets", np.float32, len(names), "V", 3)
    return tuple(
        Combination(name, {channels[index]: float(row[index]) for index in np.flatnonzero(row)}, shape)
        for name, row, shape in zip(names, gains, offsets, strict=True)
    )


def _wrinkles(archive: Archive) -> Wrinkles:
    channels = archive.texts("wrinkle_channels")
    pictures = archive.array("wrinkle_pictures", np.uint8, "M", "wrinkle rows", "wrinkle columns", 3)
    require(pictures.size > 0, "its wrinkle maps are empty")
    return Wrinkles(pictures, channels, archive.array("wrinkle_gains", float, "M", 2, 3, len(channels)))


def _topology(archive: Archive) -> Topology:
    colours = archive.array("colours", np.float32, "V", 3)
    corners = archive.indices("corners", len(colours), "C")
    sizes = archive.indices("sizes", len(corners) + 1, "F")
    require(bool((sizes >= 3).all()) and sizes.sum() == len(corners), "its polygons do not add up")
    part_names = archive.texts("part_names")
    parts = archive.indices("parts", len(part_names), "F")
    require(SKIN in part_names and part_names.index(SKIN) in parts, "it has no skin")
    stored = (index for index in range(len(part_names)) if archive.has(f"picture_{index}"))
    pictures = {part_names[index]: archive.picture(f"picture_{index}") for index in stored}
    uv, wrinkles = archive.array("uv", np.float32, "C", 2), archive.has("wrinkle_channels")
    return Topology(corners, sizes, uv, parts, part_names, colours, pictures, _wrinkles(archive) if wrinkles else None)
