"""A model from one mesh with shapes for identity and for expression, such as ICT-FaceKit's."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError, require_folder
from ..face import arkit
from ..face.model_file import MAX_SHAPE_POINTS
from ..face.schemes import recognise
from ..io.meshes.mesh import Mesh
from ..io.meshes.read import read_mesh
from ..progress import Progress, silent
from ..tensor.model import FaceModel
from .new_topology import tie_topology

ICT_NEUTRAL = "generic_neutral_mesh.obj"
_ICT_CREDIT = "ICT-FaceKit, by the USC Institute for Creative Technologies (MIT licence)."
_IDENTITY = re.compile(r"(identity|id|shape)[\W_]*\d+", re.IGNORECASE)
_HALF = re.compile(r"(browInnerUp|cheekPuff)[_.]?(L|R|Left|Right)", re.IGNORECASE)  # one channel in ARKit
_UNSEEN = re.compile(r"pupil", re.IGNORECASE)


def import_folder(folder: Path, progress: Progress = silent) -> FaceModel:
    """ICT-FaceKit's FaceXModel folder, or the folder that holds it."""
    require_folder(folder)
    folder = folder / "FaceXModel" if (folder / "FaceXModel").is_dir() else folder
    if not (folder / ICT_NEUTRAL).exists():
        raise InputError(folder, f"is no FaceXModel folder of ICT-FaceKit: it has no {ICT_NEUTRAL}")
    neutral, shapes = read_mesh(folder / ICT_NEUTRAL), {}
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() == ".obj" and file.name[0] != "."]
    for done, file in enumerate(file for file in files if file.name != ICT_NEUTRAL):
        progress("Reading the shapes", 0.7 * done / len(files))
        vertices = read_mesh(file, vertices_only=True).vertices
        if vertices.shape != neutral.vertices.shape:
            raise InputError(file, f"has {len(vertices):,} vertices, and {ICT_NEUTRAL} has {len(neutral.vertices):,}")
        shapes[file.stem] = (vertices - neutral.vertices).astype(np.float32)
    progress("Tying the landmarks", 0.7)
    return model_from_shapes(neutral, shapes, "ICT-FaceKit", _ICT_CREDIT, str(folder))


def model_from_shapes(mesh: Mesh, shapes: Mapping[str, Array], name: str, credit: str, subject: str) -> FaceModel:
    """shapes: offsets (V, 3) by name. Those named like `identity01` count one standard deviation."""
    identities = [offsets for key, offsets in shapes.items() if _IDENTITY.fullmatch(key)]
    channels = _channels({key: each for key, each in shapes.items() if not _IDENTITY.fullmatch(key)})
    if not channels:
        raise InputError(subject, "has no shapes for expressions")
    if (1 + len(channels)) * len(mesh.vertices) > MAX_SHAPE_POINTS:
        raise InputError(subject, f"its expressions times its vertices exceed the limit of {MAX_SHAPE_POINTS:,}")
    tied = tie_topology(mesh, subject)
    core = np.array([tied.to_head.points(mesh.vertices), *map(tied.to_head.vectors, identities)], np.float32)
    common = tied.to_head.vectors(np.array(list(channels.values()), np.float32))
    support = np.arange(core.shape[1])
    return FaceModel(name, credit, tuple(channels), core, support, tied.topology, tied.landmarks, common)


def _channels(shapes: Mapping[str, Array]) -> dict[str, Array]:
    """The shapes that move, under their ARKit names where they have one, and in ARKit's order."""
    plain = {key: half[1] if (half := _HALF.fullmatch(key)) else key for key in shapes if not _UNSEEN.search(key)}
    matches, channels = recognise(set(plain.values())), dict[str, Array]()
    for key, name in plain.items():
        recipe = matches[name].recipe if name in matches else {}
        channel = next(iter(recipe)) if list(recipe.values()) == [1] else key
        if shapes[key].any():
            channel = key if channel in channels and name == key else channel
            channels[channel] = channels.get(channel, 0) + shapes[key]
    return {name: channels[name] for name in (*arkit.NAMES, *channels) if name in channels}
