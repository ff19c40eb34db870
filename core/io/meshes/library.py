"""PLY, STL and glTF, through trimesh."""

from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from ...arrays import Array
from ...image.colour import srgb_to_linear
from .mesh import Mesh


def parse_with_trimesh(path: Path) -> Mesh:
    """All meshes of the file as one, or else all its clouds. Damage raises whatever trimesh trips over."""
    with path.open("rb") as file:
        resolver = trimesh.resolvers.FilePathResolver(str(path))
        parts: list[Any] = trimesh.load_scene(file, path.suffix[1:].lower(), resolver, process=False).dump()
    surfaces = [part for part in parts if len(getattr(part, "faces", ()))]
    parts = surfaces or parts
    vertices = np.concatenate([np.zeros((0, 3)), *(part.vertices for part in parts)])
    tints = [_colours(part) for part in parts]
    colours = np.concatenate(tints) if parts and all(len(each) for each in tints) else None
    if not surfaces:
        return Mesh(vertices, colours=colours)
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    corners = np.concatenate([part.faces.ravel() + start for part, start in zip(parts, starts, strict=False)])
    uv = np.concatenate([_uv(part) for part in parts])
    materials = np.repeat(np.arange(len(parts)), [len(part.faces) for part in parts])
    sizes, names = np.full(len(materials), 3), ("",) * len(parts)
    pictures = tuple(map(_picture, parts))
    return Mesh(vertices, corners, sizes, uv[corners] if uv.any() else None, colours, materials, names, pictures)


def _colours(part: Any) -> Array:  # noqa: ANN401
    tints = np.asarray(part.visual.vertex_colors) if part.visual.kind in ("vertex", "face") else np.zeros((0, 4))
    return srgb_to_linear(tints[:, :3] / np.float32(255)) if len(tints) == len(part.vertices) else np.zeros((0, 3))


def _uv(part: Any) -> Array:  # noqa: ANN401
    uv = getattr(part.visual, "uv", None)
    return np.zeros((len(part.vertices), 2)) if uv is None else np.asarray(uv)


def _picture(part: Any) -> Array | None:  # noqa: ANN401
    material = getattr(part.visual, "material", None)
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    return None if image is None or min(image.size) <= 2 else np.asarray(image.convert("RGB"))
