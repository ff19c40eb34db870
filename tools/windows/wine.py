"""Windows' Python with the project's requirements, in a Wine prefix in the cache folder."""

import asyncio
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...cli.cache import CACHE_VARIABLE, cache_folder
from ..sources import ROOT

_WINDOWS_ONLY = ("colorama",)
"""pip reads markers as the running system's, so it misses what pytest and Dask need on Windows."""
_DLL_OVERRIDES = "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe="
"""Microsoft's own C library, which comes with this Python, in the place of Wine's. No .NET, browser or menu entries."""


def windows_path(path: Path) -> str:
    """A path of this system as Wine's programs see it."""
    return "Z:" + str(path.absolute()).replace("/", "\\")


def project_requirements(bpy: str) -> list[str]:
    """What the tests need. The linters are left out."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["blender"], *extras["dev"], *_WINDOWS_ONLY, "pip", f"bpy=={bpy}.*"]
    return [each for each in wanted if not each.startswith(("mypy", "ruff"))]


@dataclass(frozen=True)
class WindowsPython:
    """conda-forge's python.exe, of the running Python's version, in a folder of its own."""

    folder: Path

    @property
    def packages(self) -> Path:
        return self.folder / "Lib" / "site-packages"

    def install(self, requirements: Sequence[str]) -> None:
        """Make the folder anew, unless it was made for these requirements."""
        stamp, wanted = self.folder / "requirements.txt", "\n".join(requirements)
        if stamp.is_file() and stamp.read_text(encoding="utf-8") == wanted:
            return
        print(f"Installing Windows' Python and bpy into {self.folder}, which takes a few minutes", file=sys.stderr)
        shutil.rmtree(self.folder, ignore_errors=True)
        asyncio.run(self._install_python())
        options = ["--quiet", "--platform=win_amd64", "--only-binary=:all:", "--no-warn-conflicts", "--target"]
        subprocess.run([sys.executable, "-m", "pip", "install", *options, self.packages, *requirements], check=True)
        stamp.write_text(wanted, encoding="utf-8")

    async def _install_python(self) -> None:
        import rattler

        python = "python={}.{}".format(*sys.version_info)
        records = await rattler.solve(["conda-forge"], [python], platforms=["win-64", "noarch"])
        downloads, platform = self.folder.parent / "conda", rattler.Platform("win-64")
        await rattler.install(records, self.folder, cache_dir=downloads, platform=platform, show_progress=False)

    def run(self, arguments: Sequence[str], folder: Path, **variables: str) -> int:
        """Run python.exe in a folder, with these environment variables too, and give its exit status."""
        prefix = self.folder.parent / "prefix"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "TMP"))}
        environment = inherited | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": os.environ.get("WINEDEBUG", "-all"),
            "WINEDLLOVERRIDES": _DLL_OVERRIDES,
            "WINEPATH": windows_path(self.folder / "Library" / "bin"),
            "LC_ALL": "C.UTF-8",  # in another locale Wine cannot store every file name
            CACHE_VARIABLE: windows_path(cache_folder()),
        }
        if not prefix.is_dir():  # Wine 8 poses as Windows 7 otherwise
            subprocess.run(["wine", "winecfg", "-v", "win10"], env=environment, capture_output=True, check=True)
        command = ["wine", str(self.folder / "python.exe"), *arguments]
        return _run_piped(command, folder, environment | variables)


def _run_piped(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> int:
    """Pass the output on through a pipe: Python does not start under Wine if a stream is a file of this system."""
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        assert process.stdout
        while text := os.read(process.stdout.fileno(), 4096):
            sys.stdout.buffer.write(text)
            sys.stdout.buffer.flush()
    return process.returncode
