"""`facetensor train`."""

import argparse

from ...core.jobs.making import TrainTask
from ..console import show
from ..flags import (
    add_file,
    add_output,
)
from ..outputs import check_outputs, run_task
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "train", "train a tracker on one performer", run)
    add_file(parser, "source", "a folder of images with .pts files, or a .take whose footage is there", "SOURCE")
    add_output(parser, "OUT.tracker", "the tracker, for --tracker")


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], [options.source], (".tracker",))
    show(f"Wrote {options.output}, with {run_task(TrainTask(options.source, options.output))}")
