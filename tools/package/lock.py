"""Rewrite wheels.json after a change of the versions below: `python -m facetensor.tools.package.lock`."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from ...cli.cache import cache_folder
from ...cli.pinned import download, sha256_of
from .macos import OLDEST_MACOS, macos_needed_by
from .targets import LOCK, TARGETS, Target

_COMMON = (
    "av==18.1.1", "opencv-python-headless==4.11.0.86", "trimesh==5.2.5", "pillow==13.0.0", "pocketsphinx==5.1.1",
    "pysubs2==1.8.1",
)  # fmt: skip
_CHARSET_NORMALIZER = "charset-normalizer==3.4.1"
"""Blender has its own, which a wheel would shadow for every add-on. Only Debian's has none, so only the zip that
serves it has this, in the version that the Foundation's Blender 5 has."""
_LITERT = "ai-edge-litert==2.4.1"
_SCIPY = {"3.11": "scipy==1.15.3", "3.13": "scipy==1.17.1"}
"""Each must run on Blender's own numpy: 1.24 to 1.26 with Python 3.11, and 2 with Python 3.13."""

_TAGS = {
    "windows-x64": ["win_amd64"],
    "macos-arm64": ["macosx_12_0_arm64", "macosx_14_0_arm64"],
    "macos-x64": ["macosx_11_0_x86_64", "macosx_13_0_x86_64"],
    "linux-x64": ["manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64"],
}
"""pip prefers the earlier tags."""


def requirements(target: Target) -> list[str]:
    wanted = [*_COMMON, _SCIPY[target.python]]
    if target.platform != "macos-x64":
        wanted.append(_LITERT)
    if target == Target("linux-x64", "3.13"):
        wanted.append(_CHARSET_NORMALIZER)
    return wanted


def _pin(requirement: str, target: Target) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        wheel = download(requirement, target.python, _TAGS[target.platform], Path(folder))
        if target.platform in OLDEST_MACOS and (needed := macos_needed_by(wheel)) > OLDEST_MACOS[target.platform]:
            sys.exit(f"{wheel.name} is built for macOS {needed[0]}.{needed[1]}, which is later than OLDEST_MACOS")
        shutil.copy(wheel, cache_folder())
        return wheel.name, sha256_of(wheel)


def main() -> None:
    cache_folder().mkdir(parents=True, exist_ok=True)
    pins = {target.name: dict(_pin(each, target) for each in requirements(target)) for target in TARGETS}
    LOCK.write_text(json.dumps(pins, indent=2) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()
