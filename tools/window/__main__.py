"""Install the extension into a fresh Blender profile, click through its workflows and keep the screenshots.

    tools/dev window ZIP -o FOLDER -- xvfb-run -s "-screen 0 1400x1100x24" blender

It needs an X display and `xwd`, since Blender's own screenshots are black without a graphics card.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import av

from ...cli.sample import sample_clip
from ...core.io.images import write_png
from .props import make_props

_TOURS = ("capturing", "correcting", "acting", "shot", "directing", "lines", "making")
_LIMIT_SECONDS = 1800
_PREFERENCES = """import bpy
bpy.ops.preferences.addon_enable(module="bl_ext.user_default.facetensor")
bpy.context.preferences.view.show_splash = False
bpy.context.preferences.use_preferences_save = False
bpy.ops.wm.save_userpref()"""
"""Auto-save is off, so that a tour which disables the add-on does not disable it for the next."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("zip", type=Path, help="the extension, built for this Blender")
    add("-o", "--output", type=Path, required=True, help="the folder for the screenshots")
    add("--clip", type=Path, help="a few seconds of a face (default: the demo's clip)")
    add("--character", type=Path, help="a .glb file with shape keys (default: the built-in head)")
    add("--partner", type=Path, nargs=2, metavar=("CLIP", "CHARACTER"), help="the other half of a dialogue")
    add("--tour", choices=_TOURS, action="append", help="only this tour, or these (default: all)")
    add("blender", nargs="+", help="the command that starts Blender, after --")
    options = parser.parse_args()
    folder, clip = options.output.absolute(), (options.clip or sample_clip()).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="facetensor-window-") as name:
        props, profile = Path(name), {**os.environ, "BLENDER_USER_RESOURCES": f"{name}/profile"}
        make_props(props, clip)
        character = (options.character or props / "character.glb").absolute()
        for prop, file in zip(("partner.mp4", "partner.glb"), options.partner or (clip, character), strict=True):
            shutil.copy(file, props / prop)
        places = json.dumps([str(path) for path in (folder, clip, character, props)])
        guide = ["--enable-event-simulate", "--no-window-focus", "--python", str(Path(__file__).with_name("guide.py"))]
        runs = [
            ["--command", "extension", "install-file", "--repo", "user_default", "-e", str(options.zip.absolute())],
            ["--background", "--python-exit-code", "1", "--python-expr", _PREFERENCES],
            ["--command", "facetensor", "convert", str(props / "shot.take"), "-o", str(props / "shot.csv")],
            *([*guide, "--", tour, places] for tour in options.tour or _TOURS),
        ]
        try:
            for arguments in runs:
                subprocess.run([*options.blender, *arguments], env=profile, check=True, timeout=_LIMIT_SECONDS)
        except subprocess.SubprocessError as error:
            sys.exit(str(error))
        finally:
            for dump in sorted(folder.glob("*.xwd")):
                print(_to_png(dump))


def _to_png(dump: Path) -> Path:
    with av.open(str(dump)) as container:
        write_png(next(container.decode(video=0)).to_ndarray(format="rgb24"), dump.with_suffix(".png"))
    dump.unlink()
    return dump.with_suffix(".png")


if __name__ == "__main__":
    main()
