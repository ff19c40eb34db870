"""A mesh as Blender hands it to a job. It is no format for keeping."""

import io
from pathlib import Path

import numpy as np

from ...arrays import Array
from ..archive import Format, read_archive, write_archive
from .mesh import Mesh

ENDING = ".facetensor-mesh"
_FORMAT = Format("mesh", 1)


def pack_mesh(mesh: Mesh, keys: dict[str, Array] | None = None) -> bytes:
    """keys: the offsets (V, 3) of its shape keys by name."""
    arrays = {name: getattr(mesh, name) for name in ("vertices", "corners", "sizes", "uv", "colours", "materials")}
    arrays |= {f"picture_{index}": picture for index, picture in enumerate(mesh.pictures)}
    arrays["keys"] = np.array(list((keys or {}).values()), np.float32).reshape(len(keys or {}), len(mesh.vertices), 3)
    header = {"material_names": mesh.material_names, "key_names": list(keys or {})}
    buffer = io.BytesIO()
    write_archive(buffer, _FORMAT, header, {name: each for name, each in arrays.items() if each is not None}, False)
    return buffer.getvalue()


def unpack_mesh(path: Path) -> tuple[Mesh, dict[str, Array]]:
    with read_archive(path, _FORMAT, path.stem) as archive:
        names = archive.texts("material_names")
        pictures = (f"picture_{index}" for index in range(len(names)))
        mesh = Mesh(
            archive.array("vertices", float, "V", 3),
            archive.array("corners", int, "C"),
            archive.array("sizes", int, "F"),
            archive.array("uv", float, "C", 2) if archive.has("uv") else None,
            archive.array("colours", float, "V", 3) if archive.has("colours") else None,
            archive.array("materials", int, "F") if archive.has("materials") else None,
            names,
            tuple(archive.picture(name) if archive.has(name) else None for name in pictures),
        )
        return mesh, dict(zip(archive.texts("key_names"), archive.array("keys", np.float32, "K", "V", 3), strict=True))
