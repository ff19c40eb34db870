"""Install the extension's zip into a fresh Blender profile, click through its workflows and keep the screenshots.

    python -m facetensor.tools.window ZIP CLIP -o FOLDER -- xvfb-run -s "-screen 0 1400x1100x24" blender

In place of the zip, a clone serves if Blender's Python finds the libraries. It needs an X display and `xwd`, since
Blender's own screenshots are black without a graphics card.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import av
import cv2

_LIMIT_SECONDS = 900
_PREFERENCES = """import bpy
bpy.ops.preferences.addon_enable(module="bl_ext.user_default.facetensor")
bpy.context.preferences.view.show_splash = False
bpy.ops.wm.save_userpref()"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("zip", type=Path, help="the extension, built for this Blender, or a clone's folder")
    parser.add_argument("clip", type=Path, help="footage of a face")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder for the screenshots")
    tour = Path(__file__).with_name("tour.py")
    parser.add_argument("--tour", type=Path, default=tour, help="a script that lists WORKFLOWS (default: tour.py)")
    parser.add_argument("blender", nargs="+", help="the command that starts Blender, after --")
    arguments = parser.parse_args()
    folder = arguments.output.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        paths = [path.absolute() for path in (arguments.tour, arguments.clip, folder)]
        _drive(arguments.blender, arguments.zip.absolute(), paths)
    except subprocess.SubprocessError as error:
        sys.exit(str(error))
    finally:
        for dump in sorted(folder.glob("*.xwd")):
            print(_to_png(dump))


def _drive(blender: list[str], extension: Path, paths: list[Path]) -> None:
    with tempfile.TemporaryDirectory(prefix="facetensor-profile-") as profile:
        environment = {**os.environ, "BLENDER_USER_RESOURCES": profile}
        guide = ["--python", str(Path(__file__).with_name("guide.py")), "--", json.dumps(list(map(str, paths)))]
        runs = [
            ["--background", "--python-exit-code", "1", "--python-expr", _PREFERENCES],
            ["--enable-event-simulate", "--no-window-focus", *guide],
        ]
        if extension.is_dir():
            link = Path(profile, "extensions", "user_default", "facetensor")
            link.parent.mkdir(parents=True)
            link.symlink_to(extension)
        else:
            runs.insert(0, ["--command", "extension", "install-file", "--repo", "user_default", "-e", str(extension)])
        for options in runs:
            subprocess.run([*blender, *options], env=environment, check=True, timeout=_LIMIT_SECONDS)


def _to_png(dump: Path) -> Path:
    with av.open(str(dump)) as container:
        picture = next(container.decode(video=0)).to_ndarray(format="bgr24")
    dump.with_suffix(".png").write_bytes(cv2.imencode(".png", picture)[1].tobytes())
    dump.unlink()
    return dump.with_suffix(".png")


if __name__ == "__main__":
    main()
