"""The face sets of VRML 1 and 2, as scanners write them: without transforms or prototypes."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...image.colour import srgb_to_linear
from .mesh import Mesh, with_polygons
from .wavefront import picture_named


def parse_vrml(text: str, folder: Path) -> Mesh:
    """Raises ValueError or IndexError where the text is damaged."""
    if not text.lstrip().upper().startswith("#VRML"):
        raise ValueError("it does not start with #VRML")
    text = re.sub(r'("[^"\n]*")|#[^\n]*', lambda found: found[1] or "", text)
    places = _lists(text, r"\bCoordinate3?\s*\{\s*point")
    indices = _lists(text, r"\bcoordIndex")
    if not places:
        raise ValueError("it has no points")
    vertices = np.concatenate(places).reshape(-1, 3)
    tints = np.concatenate([np.zeros(0), *_lists(text, r"\bColor\s*\{\s*color")])
    colours = srgb_to_linear(tints.reshape(-1, 3).clip(0)) if tints.size == vertices.size else None
    if not indices:
        return Mesh(vertices, colours=colours)
    corners, sizes = _joined(indices, [len(part) // 3 for part in places])
    uvs, uv = _lists(text, r"\b(?:TextureCoordinate|TextureCoordinate2)\s*\{\s*point"), None
    if len(uvs) == len(places):
        own = _lists(text, r"\b(?:texCoordIndex|textureCoordIndex)")
        chosen = _joined(own if len(own) == len(indices) else indices, [len(part) // 2 for part in uvs])[0]
        uv = np.concatenate(uvs).reshape(-1, 2)[chosen] if len(chosen) == len(corners) else None
    named = re.search(r'\b(?:url|filename)[\s\[]*"([^"\n]+)"', text)
    picture = picture_named(folder, named[1]) if named and uv is not None else None
    return replace(with_polygons(vertices, corners, sizes, uv, colours), pictures=(picture,))


def _lists(text: str, field: str) -> list[Array]:
    return [np.array(found.replace(",", " ").split(), float) for found in re.findall(field + r"\s*\[([^\]]*)\]", text)]


def _joined(lists: list[Array], counts: list[int]) -> tuple[Array, Array]:
    """Corners and sizes of lists in which -1 ends a polygon. Each counts in its own points, or all in the same."""
    starts = np.cumsum([0, *counts[:-1]]) if len(counts) == len(lists) else np.zeros(len(lists), int)
    shifted = (np.append(np.where(each < 0, -1, each + start), -1) for each, start in zip(lists, starts, strict=True))
    flat = np.concatenate(list(shifted)).astype(int)
    return flat[flat >= 0], np.diff(np.flatnonzero(flat < 0), prepend=-1) - 1
