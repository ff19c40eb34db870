"""`facetensor calibrate`."""

import argparse
import re

from ...core.jobs.making import CalibrateTask
from ..console import show
from ..flags import (
    add_file,
    add_output,
)
from ..outputs import check_outputs, run_task
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "calibrate", "measure a lens from pictures of a chessboard", run)
    add_file(parser, "images", "photos, a folder of them, or a video", "IMAGE", nargs="+")
    corners = "its inner corners, along and across (default: 9x6)"
    parser.add_argument("--board", type=_board, default=(9, 6), metavar="9x6", help=corners)
    add_output(parser, "CAMERA.json", "the camera, for --camera")


def _board(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*([0-9]{1,2})\s*[xX\xd7]\s*([0-9]{1,2})\s*", text)
    if not found or min(int(found[1]), int(found[2])) < 3:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 9x6, with 3 corners or more each way")
    return int(found[1]), int(found[2])


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], options.images, (".json",))
    show(run_task(CalibrateTask(options.images, options.board, options.output)))
    show(f"Wrote {options.output}")
