"""Install a zip into a new environment that holds only bpy, and capture a clip through the operator."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from ...cli.sample import sample_clip

_SCRIPT = Path(__file__).with_name("in_blender.py")


def try_zip(extension: Path, bpy_version: str, python: str, clip: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="facetensor-try-") as name:
        folder = Path(name)
        subprocess.run([python, "-m", "venv", folder / "venv"], check=True)
        isolated = [str(folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"), "-I"]
        subprocess.run(
            [*isolated, "-m", "pip", "install", "--quiet", "--no-compile", f"bpy=={bpy_version}.*"], check=True
        )
        (folder / "blender").mkdir()
        environment = os.environ | {"BLENDER_USER_RESOURCES": str(folder / "blender")}
        command = [*isolated, str(_SCRIPT), str(extension.absolute()), str(clip.absolute())]
        subprocess.run(command, check=True, cwd=folder, env=environment)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m facetensor.tools.package.try_zip", description=__doc__)
    parser.add_argument("zip", type=Path)
    parser.add_argument("--bpy", required=True, metavar="VERSION", help="such as 4.5")
    parser.add_argument("--python", default=sys.executable, help="the interpreter that this bpy and this zip are for")
    parser.add_argument("--clip", type=Path, help="default: the demo's clip")
    options = parser.parse_args()
    try:
        try_zip(options.zip, options.bpy, options.python, options.clip or sample_clip())
    except subprocess.CalledProcessError as error:
        sys.exit(f"{options.zip}: failed on bpy {options.bpy} with status {error.returncode}")


if __name__ == "__main__":
    main()
