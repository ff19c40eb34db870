"""`facetensor demo`."""

import argparse
import shutil
from pathlib import Path

from ...core.io.atomic import replacing
from ..acting import why_no_blender
from ..console import say, show
from ..outputs import WRITERS, check_outputs
from . import add_command, capture


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "demo", "capture a sample clip", run)
    parser.description = (
        "Capture a real sample clip, and write its take, its table, a preview and, with bpy, a .blend file. "
        "The first run has pip download the package that holds the clip (11 MB), so it needs the network."
    )
    where = "where to write (default: %(default)s)"
    parser.add_argument("-o", "--output", type=Path, default=Path("facetensor-demo"), metavar="FOLDER", help=where)


def run(options: argparse.Namespace) -> None:
    from ..sample import CREDIT, sample_clip

    clip = options.output / "demo-footage.mp4"
    outputs = [options.output / name for name in ("demo.take", "demo.csv", "demo-preview.mp4")]
    check_outputs([clip, *outputs], [], WRITERS["take"])
    source = sample_clip()
    show(f"Sample clip: {CREDIT}")
    if cause := why_no_blender():
        say(f"demo.blend is left out, as it {cause}")
    else:
        outputs.append(options.output / "demo.blend")
    with replacing(clip) as draft:  # the .blend shows this copy, so clearing the cache does not harm it
        shutil.copyfile(source, draft)
    capture.add_arguments(parser := argparse.ArgumentParser())
    capture.run(parser.parse_args([*(f"--output={path}" for path in outputs), "--", str(clip)]))
