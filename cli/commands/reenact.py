"""`facetensor reenact`."""

import argparse
from pathlib import Path

from ...core.errors import require_file
from ..console import progress_bar, say, show
from ..outputs import check_outputs
from ..settings_flags import add_settings, settings_of
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "reenact", "give one clip's expressions to someone who has agreed to it", run)
    add = parser.add_argument
    add("source", type=Path, metavar="SOURCE", help="the video with the performance and the sound")
    add("target", type=Path, metavar="TARGET", help="the video or the still whose face acts it")
    add("-o", "--output", type=Path, required=True, metavar="OUT.mp4", help="the movie, which is marked as altered")
    add("--model", type=Path, metavar="FILE", help="a .model file to fit in place of the built-in head")
    add_settings(parser)


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], [options.source, options.target], (".mp4",))
    if not options.target.is_dir():
        require_file(options.target)
    from ...core.face.model_file import load_model
    from ...core.reenact.reenact import reenact

    with progress_bar() as progress:
        warnings = reenact(
            options.source, options.target, options.output, load_model(options.model), settings_of(options), progress
        )
    for warning in warnings:
        say(f"warning: {warning}")
    show(f"Wrote {options.output}")
