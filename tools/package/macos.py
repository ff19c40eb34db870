"""The oldest macOS that a wheel's binaries are built for. LiteRT's wheel is tagged 12.0 and built for 15.2."""

import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path

OLDEST_MACOS = {"macos-arm64": (15, 2), "macos-x64": (13, 0)}
"""What docs/guide/install.md promises. LiteRT sets the first, and OpenCV the second."""

_UNIVERSAL, _MACH_O = b"\xca\xfe\xba\xbe", b"\xcf\xfa\xed\xfe"
_VERSION_AT = {0x24: 8, 0x32: 12}
"""The offset of the version in the load commands LC_VERSION_MIN_MACOSX and LC_BUILD_VERSION (mach-o/loader.h)."""


def macos_needed_by(wheel: Path) -> tuple[int, int]:
    """The major and minor version, or (0, 0) for a wheel without binaries."""
    with zipfile.ZipFile(wheel) as archive:
        binaries = (archive.read(name) for name in archive.namelist() if name.endswith((".so", ".dylib")))
        return max((version for binary in binaries for version in _minimum_versions(binary)), default=(0, 0))


def _minimum_versions(binary: bytes) -> Iterator[tuple[int, int]]:
    if binary.startswith(_UNIVERSAL):
        for index in range(struct.unpack_from(">I", binary, 4)[0]):
            start, size = struct.unpack_from(">II", binary, 16 + 20 * index)
            yield from _minimum_versions(binary[start : start + size])
    elif binary.startswith(_MACH_O):
        position = 32
        for _ in range(struct.unpack_from("<I", binary, 16)[0]):
            command, size = struct.unpack_from("<II", binary, position)
            if command in _VERSION_AT:
                _patch, minor, major = struct.unpack_from("<BBH", binary, position + _VERSION_AT[command])
                yield major, minor
            position += size
