"""`facetensor reenact`."""

import argparse

from ...core.errors import require_file
from ...core.jobs.making import ReenactTask
from ...core.settings import CaptureSettings
from ..console import show
from ..flags import (
    add_file,
    add_model,
    add_output,
    add_settings,
    settings_of,
)
from ..outputs import check_outputs, run_task
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "reenact", "give one clip's expressions to someone who has agreed to it", run)
    add_file(parser, "source", "the video with the performance and the sound", "SOURCE")
    add_file(parser, "target", "the video or the still whose face acts it", "TARGET")
    add_output(parser, "OUT.mp4", "the movie, which is marked as altered")
    add_model(parser)
    add_settings(parser)


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], [options.source, options.target], (".mp4",))
    if not options.target.is_dir():
        require_file(options.target)
    settings = settings_of(options, CaptureSettings)
    run_task(ReenactTask(options.source, options.target, settings, options.output, model=options.model))
    show(f"Wrote {options.output}")
