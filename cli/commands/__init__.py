"""One module for each sub-command.

Each has `add_parser(commands)`. Heavy libraries are imported inside its `run`, so that help is instant.
"""

import argparse
from collections.abc import Callable

NAMES = (
    "demo",
    "capture",
    "performer",
    "speak",
    "retarget",
    "keys",
    "convert",
    "head",
    "scan",
    "reenact",
    "model",
    "calibrate",
    "train",
)


def add_command(
    commands: argparse._SubParsersAction, name: str, summary: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
    )
    parser.set_defaults(run=run)
    return parser
