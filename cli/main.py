"""The `facetensor` command: from arguments to an exit status."""

import argparse
import importlib
import importlib.util
import logging
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..core.errors import InputError
from .commands import NAMES
from .console import mute_libraries, say, warn
from .idle_flags import idle_flags
from .leaving import SureExit
from .supervisor import INTERRUPTED, become_worker
from .threads import limit_library_threads

DONE, REFUSED = 0, 1


def make_parser() -> argparse.ArgumentParser:
    manifest = tomllib.loads((Path(__file__).parents[1] / "blender_manifest.toml").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(prog="facetensor", description=f"{manifest['tagline']}.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"facetensor {manifest['version']}")
    parser.add_argument("--verbose", action="store_true", help="show the solver's reports and the libraries' messages")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in (f".commands.{name}" for name in NAMES):
        if importlib.util.find_spec(name, __package__):  # the extension has no demo, which downloads its clip
            importlib.import_module(name, __package__).add_parser(commands)
    return parser


def run(options: argparse.Namespace) -> int:
    """Do a parsed command, and give its exit status."""
    try:
        options.run(options)
        warn(idle_flags(options))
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


def prepare(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse a command and be its whole process: this changes the environment and the standard streams."""
    options = make_parser().parse_args(arguments, argparse.Namespace(arguments=list(arguments)))
    limit_library_threads()
    if options.verbose:
        logging.basicConfig(format="%(name)s: %(message)s")
        logging.getLogger("facetensor").setLevel(logging.DEBUG)
    else:
        mute_libraries()
    return options


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Do a command in this process, and end it."""
    options, leaving = prepare(sys.argv[1:] if arguments is None else arguments), SureExit()
    try:
        leaving.status = run(options)
    except SystemExit as ended:
        leaving.status = int(ended.code or 0)
    sys.exit(leaving.status)


def work() -> NoReturn:
    """Be the supervisor's worker."""
    become_worker()
    main()
