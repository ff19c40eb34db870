"""Run the tests on Windows' Python and bpy under Wine. Arguments that are not listed here go to pytest."""

import argparse
import importlib.metadata
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ...cli.cache import cache_folder
from ...cli.sample import sample_clip
from ..sources import PACKAGE, ROOT
from .wine import WindowsPython, project_requirements, windows_path

_PROCESSES = ("--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile")


def run_tests(bpy: str, arguments: Sequence[str], scratch: Path) -> int:
    python = WindowsPython(cache_folder() / "windows" / f"bpy-{bpy}")
    python.install(project_requirements(bpy))
    (scratch / PACKAGE).symlink_to(ROOT)  # the clone's folder may have any name
    return python.run(["-m", "pytest", *_PROCESSES, *arguments], ROOT, PYTHONPATH=windows_path(scratch))


def try_zip(bpy: str, extension: Path, clip: Path, scratch: Path) -> int:
    """What `tools.package.try_zip` does, on a Windows Python that holds only bpy."""
    python = WindowsPython(cache_folder() / "windows" / f"bpy-{bpy}-alone")
    python.install([f"bpy=={bpy}.*"])
    files = map(windows_path, (ROOT / "tools" / "package" / "in_blender.py", extension, clip))
    return python.run(["-I", *files], scratch, BLENDER_USER_RESOURCES=windows_path(scratch))


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/dev windows", description=__doc__, allow_abbrev=False)
    parser.add_argument("--zip", type=Path, help="instead, install this Windows zip into bpy and capture a clip")
    parser.add_argument("--clip", type=Path, help="the clip for --zip (default: the demo's)")
    options, arguments = parser.parse_known_args()
    if options.zip and arguments:
        parser.error(f"--zip runs no tests, so it takes no {arguments[0]}")
    bpy = ".".join(importlib.metadata.version("bpy").split(".")[:2])
    clip = options.clip or sample_clip()  # fetched here, since pip under Wine lacks this system's configuration
    with tempfile.TemporaryDirectory(prefix="facetensor-wine-") as scratch:
        if options.zip:
            return try_zip(bpy, options.zip, clip, Path(scratch))
        return run_tests(bpy, arguments, Path(scratch))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except subprocess.CalledProcessError as error:
        sys.exit(f"tools/dev windows: setting up failed: {error}")
