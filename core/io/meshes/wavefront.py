"""Wavefront OBJ. Libraries reorder its vertices and cut up its quads, and a model needs both as they are."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...image.colour import srgb_to_linear
from ..images import read_image
from ..text import read_text
from .mesh import Mesh, with_polygons

_CHUNK_LETTERS, _MOST_LIBRARIES = 1 << 22, 8  # limits on the memory and time that a file can cost
_STATEMENT = re.compile(r"^[ \t]*(v|vt|f|usemtl|mtllib)[ \t]+([^#\n]*)", re.MULTILINE)


def parse_obj(text: str, folder: Path, vertices_only: bool = False) -> Mesh:
    """Raises ValueError or IndexError where the text is damaged."""
    places, uvs, corners, sizes, materials = ([] for _ in range(5))  # type: ignore[var-annotated]
    names, libraries, counts, material = {"": 0}, list[str](), np.zeros(2, int), 0
    for kinds, rest in _statements(text):
        places.append(_rows(rest[kinds == "v"], 3, 6))
        if vertices_only:
            continue
        uvs.append(_rows(rest[kinds == "vt"], 2, 2))
        libraries += rest[kinds == "mtllib"].tolist()
        used = [material, *(names.setdefault(name.strip(), len(names)) for name in rest[kinds == "usemtl"])]
        faces, material = kinds == "f", used[-1]
        materials.append(np.array(used)[np.cumsum(kinds == "usemtl")[faces]])
        before = counts + np.cumsum(np.column_stack([kinds == "v", kinds == "vt"]), axis=0)
        indices, lengths = _corners(rest[faces])
        corners.append(np.where(indices < 0, np.repeat(before[faces], lengths, axis=0) + indices, indices - 1))
        sizes.append(lengths)
        counts = before[-1]
    table = np.concatenate(places or [np.zeros((0, 6))])
    tints = table[:, 3:] if table.size and np.isfinite(table[:, 3:]).all() else None
    colours = None if tints is None else srgb_to_linear(tints.clip(0) / (255 if tints.max() > 1.5 else 1))
    if not corners:
        return Mesh(table[:, :3], colours=colours)
    pairs, lengths, uv = np.concatenate(corners), np.concatenate(sizes), np.concatenate(uvs)
    mesh = with_polygons(table[:, :3], pairs[:, 0], lengths, uv[pairs[:, 1]] if len(uv) else None, colours)
    pictures = _pictures(folder, libraries) if len(uv) else {}
    indices = np.concatenate(materials)[lengths >= 3]
    return replace(mesh, materials=indices, material_names=tuple(names), pictures=tuple(map(pictures.get, names)))


def _statements(text: str) -> Iterator[tuple[Array, Array]]:
    """Each statement's keyword and its rest, a chunk of the text at a time."""
    text, start = text.replace("\\\n", " "), 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK_LETTERS) + 1 or len(text)
        if found := _STATEMENT.findall(text, start, end):
            kinds, rest = zip(*found, strict=True)
            yield np.array(kinds), np.array(rest, object)
        start = end


def _rows(lines: Array, least: int, most: int) -> Array:
    """(n, most) the numbers of each line, and NaN where it has fewer."""
    rows = np.full((len(lines), most), np.nan)
    if len(lines):
        width = len(lines[0].split())
        words = " ".join(lines).replace(",", ".").split()
        if len(words) != width * len(lines):
            width, words = least, [word for line in lines for word in line.replace(",", ".").split()[:least]]
        if width < least:
            raise ValueError("a line has too few numbers")
        rows[:, : min(width, most)] = np.array(words, float).reshape(len(lines), width)[:, :most]
    return rows


def _corners(lines: Array) -> tuple[Array, Array]:
    """(C, 2) each corner's vertex and UV as the file counts them, with 1 for no UV; and each polygon's size."""
    lengths, text = np.array([len(line.split()) for line in lines], int), " ".join(lines)
    if "/" not in text:
        vertices = np.array(text.split(), int)
        return np.column_stack([vertices, np.ones_like(vertices)]), lengths
    pairs = re.findall(r"([^\s/]+)(?:/([^\s/]*))?\S*", text)
    return np.array([(int(vertex), int(uv or 1)) for vertex, uv in pairs], int).reshape(lengths.sum(), 2), lengths


def _pictures(folder: Path, libraries: list[str]) -> dict[str, Array]:
    """The colour maps by material. A scan is of use without them, so one that is missing is passed over."""
    pictures, material = {}, ""
    for library in libraries[:_MOST_LIBRARIES]:
        try:
            lines = read_text(beside(folder, library)).split("\n")
        except InputError:
            continue
        for keyword, rest in (line.split(None, 1) for line in lines if len(line.split()) > 1):
            if keyword == "newmtl":
                material = rest.strip()
            elif keyword.lower() == "map_kd" and (picture := picture_named(folder, rest)) is not None:
                pictures[material] = picture
    return pictures


def beside(folder: Path, name: str) -> Path:
    """The file that a mesh names: within its folder, or else there under its last name, as it may have been moved."""
    path = PureWindowsPath(name.strip().strip('"'))
    inside = not path.anchor and ".." not in path.parts and folder.joinpath(*path.parts).is_file()
    return folder.joinpath(*path.parts) if inside else folder / path.name


def picture_named(folder: Path, name: str) -> Array | None:
    for candidate in (name, *name.split()[-1:]):  # options may stand before it
        try:
            return read_image(beside(folder, candidate))
        except (InputError, OSError, ValueError):
            continue
    return None
