"""Install the extension's zip into a fresh Blender profile, click through its workflows and keep the screenshots.

    python -m facetensor.tools.window ZIP CLIP -o FOLDER -- xvfb-run -s "-screen 0 1400x1100x24" blender

It needs an X display and `xwd`, since Blender's own screenshots are black without a graphics card.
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("zip", type=Path, help="the extension, built for this Blender")
    parser.add_argument("clip", type=Path, help="footage of a face")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder for the screenshots")
    parser.add_argument("blender", nargs="+", help="the command that starts Blender, after --")
    arguments = parser.parse_args()
    folder = arguments.output.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        _drive(arguments.blender, arguments.zip.absolute(), arguments.clip.absolute(), folder)
    except subprocess.SubprocessError as error:
        sys.exit(str(error))
    finally:
        for dump in sorted(folder.glob("*.xwd")):
            print(_to_png(dump))


def _drive(blender: list[str], extension: Path, clip: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="facetensor-profile-") as profile:
        environment = {**os.environ, "BLENDER_USER_RESOURCES": profile}
        no_splash = "import bpy; bpy.context.preferences.view.show_splash = False; bpy.ops.wm.save_userpref()"
        tour = ["--python", str(Path(__file__).with_name("tour.py")), "--", json.dumps([str(clip), str(folder)])]
        for options in (
            ["--command", "extension", "install-file", "--repo", "user_default", "--enable", str(extension)],
            ["--background", "--python-expr", no_splash],
            ["--enable-event-simulate", "--no-window-focus", *tour],
        ):
            subprocess.run([*blender, *options], env=environment, check=True, timeout=_LIMIT_SECONDS)


def _to_png(dump: Path) -> Path:
    with av.open(str(dump)) as container:
        picture = next(container.decode(video=0)).to_ndarray(format="bgr24")
    dump.with_suffix(".png").write_bytes(cv2.imencode(".png", picture)[1].tobytes())
    dump.unlink()
    return dump.with_suffix(".png")


if __name__ == "__main__":
    main()
