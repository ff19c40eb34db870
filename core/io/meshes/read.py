"""Any mesh or point cloud, checked."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from ...arrays import Array
from ...errors import InputError, require_file
from ...settings import MESH_ENDINGS
from ..images import is_image
from ..text import read_text
from . import packed
from .mesh import Mesh
from .vrml import parse_vrml
from .vtk import parse_vtk
from .wavefront import parse_obj, picture_named

MAX_BYTES = 1 << 30
MAX_VERTICES = 12_000_000
_LARGEST = 1e12
_SMALL = 512


def is_mesh(path: Path) -> bool:
    return path.suffix.lower() in (*MESH_ENDINGS, packed.ENDING) and not path.name.startswith(".")


def natural_order(name: str) -> list[str]:
    """A key that puts scan2 before scan10."""
    return [part.zfill(20) if part.isdecimal() else part.lower() for part in re.split(r"([0-9]+)", name)]


def meshes_in(paths: Sequence[Path]) -> list[Path]:
    """The files, with each folder replaced by its meshes in the order of their numbers."""
    files = []
    for path in paths:
        own = (
            sorted(filter(is_mesh, path.iterdir()), key=lambda file: natural_order(file.name))
            if path.is_dir()
            else [path]
        )
        if not own:
            raise InputError(path, "is a folder with no meshes in it")
        files += own
    return files


def read_mesh(path: Path, vertices_only: bool = False) -> Mesh:
    """vertices_only: the polygons may be left out, if that saves time."""
    require_file(path)
    if path.suffix.lower() not in (*MESH_ENDINGS, packed.ENDING):
        raise InputError(path, f"is no mesh: its ending is none of {', '.join(MESH_ENDINGS)}")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(path, f"is larger than the limit of {MAX_BYTES >> 30} GB")
    try:
        with np.errstate(all="ignore"):
            mesh = _parse(path, vertices_only)
    except (InputError, MemoryError):
        raise
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror or error}") from error
    except Exception as error:  # trimesh has no error of its own for a damaged file
        raise InputError(path, f"is damaged, or no {path.suffix.lower()} mesh ({str(error)[:80]})") from error
    _check(mesh, path)
    return _with_loose_picture(mesh, path)


def _parse(path: Path, vertices_only: bool) -> Mesh:
    ending = path.suffix.lower()
    if ending == packed.ENDING:
        return packed.unpack_mesh(path)[0]
    if ending == ".obj":
        return parse_obj(read_text(path, MAX_BYTES), path.parent, vertices_only)
    if ending == ".vtk":
        data = path.read_bytes()
        return parse_vtk(read_text(path, MAX_BYTES).encode() if b"\0" in data[:8] else data)
    if ending in (".wrl", ".vrml"):
        return parse_vrml(read_text(path, MAX_BYTES), path.parent)
    from .library import parse_with_trimesh

    return parse_with_trimesh(path)


def _check(mesh: Mesh, path: Path) -> None:
    count = len(mesh.vertices)
    if count == 0:
        raise InputError(path, "has no points in it")
    if count > MAX_VERTICES:
        raise InputError(path, f"has {count:,} points, more than the limit of {MAX_VERTICES:,}")
    if not (np.abs(mesh.vertices) < _LARGEST).all():
        raise InputError(path, "has points whose place is not a finite number")
    if ((mesh.corners < 0) | (mesh.corners >= count)).any():
        raise InputError(path, "is damaged: its polygons name points that it does not have")


def _with_loose_picture(mesh: Mesh, path: Path) -> Mesh:
    """A mesh with UVs and no picture wears the one of its own name, or the only one beside the only mesh."""
    if mesh.uv is None or any(picture is not None for picture in mesh.pictures):
        return mesh
    files = sorted(path.parent.iterdir())
    images = [file for file in files if is_image(file)]
    alone = len(images) == sum(map(is_mesh, files)) == 1
    chosen = [file for file in images if alone or file.stem == path.stem]
    if not chosen or (picture := picture_named(path.parent, chosen[0].name)) is None:
        return mesh
    return replace(mesh, materials=None, pictures=(picture[::-1] if _is_upside_down(picture, mesh.uv) else picture,))


def _is_upside_down(picture: Array, uv: Array) -> bool:
    """Programs disagree on which way V runs. A mesh is finest where its picture has the most detail."""
    grey = cv2.resize(picture, (_SMALL, _SMALL), interpolation=cv2.INTER_AREA).mean(axis=2)
    detail = cv2.GaussianBlur(np.abs(grey - cv2.GaussianBlur(grey, (0, 0), _SMALL / 60)), (0, 0), _SMALL / 200)
    columns, rows = (np.nan_to_num(uv) % 1 * (_SMALL - 1)).astype(int).T
    return bool(detail[rows, columns].mean() > 1.2 * detail[::-1][rows, columns].mean())
