"""`facetensor calibrate`."""

import argparse
import re
from pathlib import Path

from ..console import progress_bar, say, show
from ..outputs import check_outputs
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    add = add_command(commands, "calibrate", "measure a lens from pictures of a chessboard", run).add_argument
    add("images", type=Path, nargs="+", metavar="IMAGE", help="photos, a folder of them, or a video")
    add(
        "--board", type=_board, default=(9, 6), metavar="9x6", help="its inner corners, along and across (default: 9x6)"
    )
    add("-o", "--output", type=Path, required=True, metavar="CAMERA.json", help="the camera, for --camera")


def _board(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*([0-9]{1,2})\s*[xX\xd7]\s*([0-9]{1,2})\s*", text)
    if not found or min(int(found[1]), int(found[2])) < 3:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 9x6, with 3 corners or more each way")
    return int(found[1]), int(found[2])


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], options.images, (".json",))
    from ...core.io.lens_file import save_lens
    from ...core.tracking.calibration import calibrate

    with progress_bar() as progress:
        found = calibrate(options.images, options.board, progress)
    for warning in found.warnings:
        say(f"warning: {warning}")
    save_lens(found.lens, options.output, found.error_px)
    show(found.summary)
    show(f"Wrote {options.output}")
