"""The .model file."""

from pathlib import Path

import numpy as np

from ..assets import BUILTIN_MODEL, asset
from ..geometry.mesh import SKIN, SurfacePoints, Topology
from ..landmarks import COUNT
from ..tensor.model import FaceModel
from .archive import Archive, Format, read_archive, require, write_archive
from .atomic import replacing

FORMAT = Format("model", 1)
MAX_SHAPE_POINTS = 50_000_000
_STEP = 1e-6
"""Identity's effects are stored as whole micrometres, which pack to a fraction of the size of floats."""


def save_model(model: FaceModel, path: Path) -> None:
    topology = model.topology
    header = {
        "name": model.name,
        "credit": model.credit,
        "expression_names": model.expression_names,
        "part_names": topology.part_names,
    }
    steps = np.rint(model.core[1:] / _STEP).astype(np.int32)
    arrays = {
        "mean": model.core[0].astype(np.float32),
        "identity_um": steps.astype(np.int16) if np.abs(steps).max(initial=0) < 1 << 15 else steps,
        "support": model.support.astype(np.int32),
        "corners": topology.corners.astype(np.int32),
        "sizes": topology.sizes.astype(np.int32),
        "uv": topology.uv.astype(np.float32),
        "parts": topology.parts.astype(np.int32),
        "colours": topology.colours.astype(np.float32),
        "landmark_vertices": model.landmarks.vertices.astype(np.int32),
        "landmark_weights": model.landmarks.weights.astype(np.float32),
    }
    with replacing(path) as draft:
        write_archive(draft, FORMAT, header, arrays)


def load_model(path: Path | None = None) -> FaceModel:
    """Read a .model file, or the built-in model."""
    path = Path(path) if path else asset(BUILTIN_MODEL)
    with read_archive(path, FORMAT, path) as archive:
        topology = _topology(archive)
        names = archive.texts("expression_names")
        require(len(set(names)) == len(names), "two of its expressions have one name")
        points = (1 + len(names)) * topology.vertex_count
        require(points <= MAX_SHAPE_POINTS, f"expressions times vertices exceed the limit of {MAX_SHAPE_POINTS:,}")
        support = archive.indices("support", points, "N")
        require(len(support) > 0 and bool((np.diff(support) > 0).all()), "its support is not in order")
        identity = archive.array("identity_um", np.float32, "I", "N", 3)
        identity *= _STEP
        core = np.concatenate([archive.array("mean", np.float32, "N", 3)[None], identity])
        landmarks = SurfacePoints(
            archive.indices("landmark_vertices", topology.vertex_count, COUNT, 3),
            archive.array("landmark_weights", np.float64, COUNT, 3),
        )
        return FaceModel(archive.text("name"), archive.text("credit"), names, core, support, topology, landmarks)


def _topology(archive: Archive) -> Topology:
    colours = archive.array("colours", np.float32, "V", 3)
    corners = archive.indices("corners", len(colours), "C")
    sizes = archive.indices("sizes", len(corners) + 1, "F")
    require(bool((sizes >= 3).all()) and sizes.sum() == len(corners), "its polygons do not add up")
    part_names = archive.texts("part_names")
    parts = archive.indices("parts", len(part_names), "F")
    require(SKIN in part_names and part_names.index(SKIN) in parts, "it has no skin")
    return Topology(corners, sizes, archive.array("uv", np.float32, "C", 2), parts, part_names, colours)
