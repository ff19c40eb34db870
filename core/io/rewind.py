"""Frames kept on disk, so that a clip can be gone through backwards in bounded memory."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

import cv2
import numpy as np

from ..arrays import Array

_JPEG_QUALITY = 95  # OpenCV's default


@dataclass(frozen=True, eq=False)
class Spool:
    """Grey pictures in an empty file that is open for writing and reading."""

    file: IO[bytes]
    sizes: list[int] = field(default_factory=list)

    def add(self, grey: Array) -> None:
        data = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])[1]
        self.sizes.append(self.file.write(data.tobytes()))

    def backwards(self) -> Iterator[Array]:
        place = sum(self.sizes)
        for size in reversed(self.sizes):
            place -= size
            self.file.seek(place)
            yield np.asarray(cv2.imdecode(np.frombuffer(self.file.read(size), np.uint8), cv2.IMREAD_GRAYSCALE))
