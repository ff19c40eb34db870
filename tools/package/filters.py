"""Which wheels of each zip a Blender leaves out: `python -m facetensor.tools.package.filters [BPY_WHEEL …]`.

It runs that Blender's own filter as on each platform. With no wheel given, pip fetches the first release of each
series, about 400 MB each.
"""

import argparse
import ast
import runpy
import sys
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ...cli.pinned import download
from .targets import PLATFORMS, Target

FIRST_RELEASES = {
    "3.11": ("4.2.0", "4.3.0", "4.4.0", "4.5.0", "5.0.0"),
    "3.13": ("5.1.0", "5.2.0", "5.3.0"),
}
KNOWN_GAPS = {
    ("4.2.0", "macos-arm64"): {"pocketsphinx"},
    ("4.2.0", "macos-x64"): {"pocketsphinx"},
    **{("4.3.0", platform): {"opencv_python_headless"} for platform in PLATFORMS},
}
"""Named in scene/blender/wheels.py and the guide: 4.2.0 has no rule for universal2, and 4.3.0 none for abi3."""
_SYSTEMS = {
    "windows-x64": "win-amd64",
    "macos-arm64": "macosx-11.2-arm64",
    "macos-x64": "macosx-11.2-x86_64",
    "linux-x64": "linux-x86_64",
}
"""What `sysconfig.get_platform` gives there."""


def skipped_wheels(bl_pkg: Path, target: Target) -> set[str]:
    """The packages that a Blender does not install from a target's zip. bl_pkg: its add-on of that name."""
    tree = ast.parse((bl_pkg / "bl_extension_ops.py").read_bytes())
    functions = (node for node in tree.body if isinstance(node, ast.FunctionDef))
    function = next(each for each in functions if each.name.startswith("_extensions_wheel_filter"))
    modules = {
        "sys": SimpleNamespace(version_info=tuple(map(int, target.python.split(".")))),
        "sysconfig": SimpleNamespace(get_platform=lambda: _SYSTEMS[target.platform]),
        "bl_extension_utils": SimpleNamespace(**runpy.run_path(str(bl_pkg / "cli" / "blender_ext.py"))),
    }
    scope: dict[str, Any] = {
        "bpy": SimpleNamespace(app=SimpleNamespace(debug_python=False)),
        "__builtins__": vars(sys.modules["builtins"]) | {"__import__": lambda name, *_: modules[name]},
        "print": lambda *_: None,
    }
    exec(compile(ast.Module([function], []), "bl_extension_ops.py", "exec"), scope)
    files = [wheel.file for wheel in target.wheels()]
    return {file.partition("-")[0] for file in set(files) - set(scope[function.name](files))}


def _is_as_known(bpy_wheel: Path) -> bool:
    _, version, python, *_ = bpy_wheel.name.split("-")
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(bpy_wheel) as archive:
        archive.extractall(folder, [name for name in archive.namelist() if "/bl_pkg/" in name])
        bl_pkg = next(Path(folder).rglob("bl_pkg"))
        skipped = {each: skipped_wheels(bl_pkg, Target(each, f"3.{python.removeprefix('cp3')}")) for each in PLATFORMS}
    for platform, names in skipped.items():
        print(f"Blender {version}  {platform}  skips {', '.join(sorted(names)) or 'nothing'}", flush=True)
    return all(names == KNOWN_GAPS.get((version, platform), set()) for platform, names in skipped.items())


def _first_is_as_known(version: str, python: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        return _is_as_known(download(f"bpy=={version}", python, ["manylinux_2_28_x86_64"], Path(folder)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m facetensor.tools.package.filters", description=__doc__)
    parser.add_argument("wheels", type=Path, nargs="*", metavar="BPY_WHEEL")
    results = [_is_as_known(wheel) for wheel in parser.parse_args().wheels] or [
        _first_is_as_known(version, python) for python, versions in FIRST_RELEASES.items() for version in versions
    ]
    if not all(results):
        sys.exit("that differs from KNOWN_GAPS")


if __name__ == "__main__":
    main()
