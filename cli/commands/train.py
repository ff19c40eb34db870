"""`facetensor train`."""

import argparse
from pathlib import Path

from ..console import progress_bar, show
from ..outputs import check_outputs
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    add = add_command(commands, "train", "train a tracker on one performer", run).add_argument
    add(
        "source",
        type=Path,
        metavar="SOURCE",
        help="a folder of images with .pts files, or a .take whose footage is there",
    )
    add("-o", "--output", type=Path, required=True, metavar="OUT.tracker", help="the tracker, for --tracker")


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], [options.source], (".tracker",))
    from ...core.face.take_file import load_take
    from ...core.tracking.files.tracker_file import save_tracker
    from ...core.tracking.patches.training import labelled_images, train_on_images, train_on_take

    with progress_bar() as progress:
        if options.source.is_dir():
            tracker = train_on_images(labelled_images(options.source), progress)
        else:
            tracker = train_on_take(load_take(options.source), (), progress)
    save_tracker(tracker, options.output)
    show(f"Wrote {options.output}, with {len(tracker.landmarks)} points")
