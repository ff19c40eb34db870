"""Registered faces on disk, so that a stopped build goes on where it was."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError, reading, require_file
from ..face.landmark_files import landmarks_beside
from ..io.archive import Archive, Format, read_archive, write_archive
from ..io.atomic import replacing
from ..registration.register import Quality, Registered

_FORMAT = Format("registration", 1)


@dataclass(frozen=True)
class Store:
    """A cache whose files are named by a hash of the scan and all else that they depend on, so are never stale."""

    folder: Path

    def registered(self, scan: Path, start: Array, work: Callable[[], Registered]) -> Registered:
        """A scan's registration from the template's vertices `start`: the stored one, or else that of `work`."""
        path = self._path(scan, start)
        with suppress(InputError), read_archive(path, _FORMAT, path) as archive:
            return _registered(archive, len(start))
        done = work()
        arrays = {"vertices": done.vertices, "identity": done.identity, "expression": done.expression}
        self._write(path, {**arrays, "quality": np.nan_to_num(astuple(done.quality))})
        return done

    def points(self, scan: Path, work: Callable[[], Array]) -> Array:
        """A frame's landmarks."""
        path = self._path(scan, np.zeros(0))
        with suppress(InputError), read_archive(path, _FORMAT, path) as archive:
            return archive.array("points", float, "P", 3)
        self._write(path, {"points": (points := work())})
        return points

    def _path(self, scan: Path, start: Array) -> Path:
        require_file(scan)
        digest = hashlib.blake2b(start.astype(np.float32).tobytes(), digest_size=16)
        with reading(scan):
            for file in filter(None, (scan, landmarks_beside(scan))):
                with file.open("rb") as opened:
                    digest.update(hashlib.file_digest(opened, "blake2b").digest())
        return self.folder / f"{digest.hexdigest()}.npz"

    def _write(self, path: Path, arrays: dict[str, Array]) -> None:
        with replacing(path) as draft:
            write_archive(draft, _FORMAT, {}, arrays)


def _registered(archive: Archive, count: int) -> Registered:
    quality = Quality(*archive.array("quality", float, len(fields(Quality))).tolist())
    weights = (archive.array(name, float, name) for name in ("identity", "expression"))
    return Registered(archive.array("vertices", float, count, 3), next(weights), next(weights), quality)
