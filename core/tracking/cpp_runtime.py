"""Finding and loading the Visual C++ libraries that LiteRT needs on Windows.

They are no part of Windows. Blender keeps its copies in `blender.crt`, where blender.exe finds them and its python.exe
does not. LiteRT imports with an old MSVCP140.dll and then crashes the process, so the versions are checked first.
"""

import ctypes
import os
import struct
import sys
from collections.abc import Iterable
from pathlib import Path

LIBRARIES = ("msvcp140.dll", "vcruntime140_threads.dll")  # each finds the runtime's other libraries beside it
OLDEST_VERSION = (14, 38)  # the first with both; under Wine, LiteRT 2.4.1 runs with it and crashes with 14.29

_BLENDERS_FOLDER = "blender.crt"
_VERSION_KEY = "VS_VERSION_INFO".encode("utf-16-le")
_FIXED_INFO_SIGNATURE = struct.pack("<I", 0xFEEF04BD)
_MAX_PATH_CHARACTERS = 32768


def load_cpp_runtime() -> None:
    """Load the newest copy of each library. An ImportError says what is wrong and what the user can do."""
    if sys.platform == "win32":
        folders = search_folders(Path(sys.executable), Path(sys.base_prefix), Path(os.environ["SYSTEMROOT"]))
        for file in [choose_copy(name, folders, _loaded_copy(name)) for name in LIBRARIES]:
            ctypes.WinDLL(str(file))


def search_folders(python: Path, python_home: Path, windows: Path) -> list[Path]:
    """Where copies may lie. Blender's Python is BLENDER/VERSION/python/bin/python.exe."""
    blenders = [folder / _BLENDERS_FOLDER for folder in python.parents[3:4]]
    return [python.parent, python_home, windows / "System32", *blenders]


def choose_copy(name: str, folders: Iterable[Path], loaded: Path | None = None) -> Path:
    """The newest copy in the folders. One that is loaded already cannot be replaced, so it is the only choice."""
    copy = loaded or max((folder / name for folder in folders), key=file_version)
    if file_version(copy) >= OLDEST_VERSION:
        return copy
    if loaded and loaded.parent.name.lower() == _BLENDERS_FOLDER:
        raise ImportError(f"this Blender's own {name} is too old; use the side panel, or a newer Blender")
    fault = "too old" if copy.is_file() else "missing"
    raise ImportError(f"{name} is {fault}; install the latest Microsoft Visual C++ Redistributable (x64)")


def file_version(library: Path) -> tuple[int, int]:
    """The major and minor version in a DLL's VS_FIXEDFILEINFO, or (0, 0) if it cannot be read."""
    try:
        data = library.read_bytes()
        start = data.index(_FIXED_INFO_SIGNATURE, data.index(_VERSION_KEY))
        minor, major = struct.unpack_from("<2H", data, start + 8)
    except (OSError, ValueError, struct.error):
        return 0, 0
    return major, minor


def _loaded_copy(name: str) -> Path | None:
    if sys.platform == "win32":
        kernel, path = ctypes.WinDLL("kernel32"), ctypes.create_unicode_buffer(_MAX_PATH_CHARACTERS)
        kernel.GetModuleHandleW.restype = ctypes.c_void_p
        if module := kernel.GetModuleHandleW(name):
            kernel.GetModuleFileNameW(ctypes.c_void_p(module), path, len(path))
            return Path(path.value)
    return None
