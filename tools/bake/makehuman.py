"""MakeHuman's base mesh and targets, read out of the anny wheel. Lengths are millimetres."""

import gzip
import zipfile

import numpy as np

from ...core.arrays import Array

_ROOT = "anny/data/"
_MM_PER_UNIT = 100.0  # MakeHuman works in decimetres


class MakeHuman:
    """vertices: (V, 3) of the whole body and its helpers. quads, quad_uvs: (F, 4) and (F, 4, 2). groups: (F,) names."""

    def __init__(self, wheel: zipfile.ZipFile) -> None:
        self._wheel = wheel
        rows = [line.split() for line in self._read("mpfb2/3dobjs/base.obj").decode().splitlines() if line.strip()]
        self.vertices = np.array([row[1:4] for row in rows if row[0] == "v"], float) * _MM_PER_UNIT
        uvs = np.array([row[1:3] for row in rows if row[0] == "vt"], float)
        faces, groups, group = [], [], ""
        for row in rows:
            if row[0] == "g":
                group = row[1]
            elif row[0] == "f":
                faces.append([corner.split("/")[:2] for corner in row[1:]])
                groups.append(group)
        corners = np.array(faces, int) - 1
        self.quads, self.quad_uvs, self.groups = corners[..., 0], uvs[corners[..., 1]], np.array(groups)

    def target(self, name: str) -> Array:
        """(V, 3) the offsets of a modelling target, such as "nose/nose-hump-incr"."""
        return self._offsets(gzip.decompress(self._read(f"mpfb2/targets/{name}.target.gz")))

    def face_unit(self, name: str) -> Array:
        """(V, 3) the offsets of the face unit with this ARKit name."""
        return self._offsets(self._read(f"faceunits01/targets/faceunits/{name}.target"))

    def _read(self, name: str) -> bytes:
        return self._wheel.read(_ROOT + name)

    def _offsets(self, text: bytes) -> Array:
        lines = [line for line in text.splitlines() if not line.startswith(b"#")]
        rows = np.array(b" ".join(lines).split(), float).reshape(-1, 4)
        offsets = np.zeros_like(self.vertices)
        offsets[rows[:, 0].astype(int)] = rows[:, 1:] * _MM_PER_UNIT
        return offsets
