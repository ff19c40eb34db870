"""Legacy VTK polygon data, as text or binary. Only VTK itself reads it otherwise, and that is larger than we are."""

import math
import re

import numpy as np

from ...arrays import Array
from ...image.colour import srgb_to_linear
from .mesh import Mesh, with_polygons

_TYPES = {"float": "f4", "double": "f8", "unsigned_char": "u1", "int": "i4", "vtktypeint32": "i4", "vtktypeint64": "i8"}
_KEYWORD = re.compile(rb"\s*([A-Za-z_]+)([^\n]*)\n?")
_NEXT = re.compile(
    rb"^[ \t]*(POINTS|POLYGONS|CELLS|TRIANGLE_STRIPS|POINT_DATA|CELL_DATA|TEXTURE_COORDINATES|COLOR_SCALARS) ",
    re.MULTILINE | re.IGNORECASE,
)


class _Reader:
    def __init__(self, data: bytes) -> None:
        head = data[:1024].split(b"\n")
        if len(head) < 4 or b"vtk" not in head[0].lower():
            raise ValueError("it does not start as a legacy VTK file does")
        self._data, self.binary, self._at = data, head[2].strip().upper() == b"BINARY", len(b"\n".join(head[:3]))

    def section(self) -> list[str]:
        """The words of the next line that we have a use for; none at the end."""
        found = _NEXT.search(self._data, self._at)
        self._at = found.start() if found else len(self._data)
        return self._line()

    def _line(self) -> list[str]:
        found = _KEYWORD.match(self._data, self._at)
        self._at = found.end() if found else self._at
        return found[0].decode("latin-1").lower().split() if found else []

    def numbers(self, kind: str, *shape: int) -> Array:
        count, dtype = math.prod(shape), np.dtype(f">{_TYPES[kind]}")
        if not 0 <= count <= len(self._data):
            raise ValueError("it is cut short")
        if self.binary:
            values: Array = np.frombuffer(self._data, dtype, count, self._at)
            self._at += values.nbytes
        else:
            *words, rest = (self._data[self._at :] + b" end").split(None, count)
            values, self._at = np.array(words, float), len(self._data) + 4 - len(rest)
            self._at = self._data.rfind(b"\n", 0, self._at) + 1 if self._at < len(self._data) else self._at
        return values.astype(float if dtype.kind == "f" else int).reshape(shape)

    def cells(self, count: int, size: int) -> tuple[Array, Array]:
        """Corners and sizes. From version 5 they are listed apart."""
        if re.match(rb"\s*OFFSETS", self._data[self._at : self._at + 64]):
            sizes = np.diff(self.numbers(self._line()[1], count))
            return self.numbers(self._line()[1], size), sizes
        listed, starts, at = self.numbers("int", size), [], 0
        for _ in range(min(count, size)):
            starts.append(at)
            at += max(int(listed[at]), 0) + 1
        return np.delete(listed, starts), listed[starts]


def parse_vtk(data: bytes) -> Mesh:
    """Raises ValueError or LookupError where the data are damaged."""
    reader, vertices, uv, colours, of_points = _Reader(data), np.zeros((0, 3)), None, None, False
    corners = sizes = np.zeros(0, int)
    while words := reader.section():
        if words[0] == "points":
            vertices = reader.numbers(words[2], int(words[1]), 3)
        elif words[0] in ("polygons", "cells", "triangle_strips"):
            more, lengths = reader.cells(int(words[1]), int(words[2]))
            if words[0] == "triangle_strips":
                more, lengths = _unstripped(more, lengths)
            corners, sizes = np.append(corners, more), np.append(sizes, lengths)
        elif words[0].endswith("_data"):
            of_points = words[0] == "point_data"
        elif of_points and words[0] == "texture_coordinates":
            uv = reader.numbers(words[3], len(vertices), int(words[2]))[:, [0, 1]]
        elif of_points and int(words[2]) >= 3:
            tints = reader.numbers("unsigned_char" if reader.binary else "float", len(vertices), int(words[2]))
            colours = srgb_to_linear(tints[:, :3].clip(0) / (255 if reader.binary else 1))
    if sizes.sum() != len(corners) or (sizes < 0).any():
        raise ValueError("its polygons do not add up")
    return with_polygons(vertices, corners, sizes, None if uv is None else uv[corners], colours)


def _unstripped(corners: Array, sizes: Array) -> tuple[Array, Array]:
    place = np.arange(len(corners)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    last = np.flatnonzero(place >= 2)
    odd = place[last] % 2
    return corners[np.column_stack([last - 2 + odd, last - 1 - odd, last])].ravel(), np.full(len(last), 3)
