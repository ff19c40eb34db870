"""The `facetensor` command: from arguments to an exit status."""

import argparse
import signal
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..core.errors import InputError
from .commands import COMMANDS
from .console import mute_libraries, say
from .leaving import SureExit
from .threads import limit_library_threads

DONE, REFUSED, INTERRUPTED = 0, 1, 130


def make_parser() -> argparse.ArgumentParser:
    manifest = tomllib.loads((Path(__file__).parents[1] / "blender_manifest.toml").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(prog="facetensor", description=f"{manifest['tagline']}.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"facetensor {manifest['version']}")
    parser.add_argument("--verbose", action="store_true", help="show the messages of FFmpeg, LiteRT and Blender")
    parser.set_defaults(own_threads=False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_parser(commands)
    return parser


def run(options: argparse.Namespace) -> int:
    """Do a parsed command, and give its exit status."""
    try:
        options.run(options)
    except InputError as error:
        say(str(error))
        return REFUSED
    except MemoryError:
        say("there is not enough memory")
        return REFUSED
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    return DONE


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Be the whole process: this changes its environment, its signals and its standard streams."""
    options = make_parser().parse_args(arguments)
    if options.own_threads:
        limit_library_threads()
    if not options.verbose:
        mute_libraries()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no half-written draft is left
    leaving = SureExit()
    leaving.status = run(options)
    sys.exit(leaving.status)
