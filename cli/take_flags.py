"""The arguments of every command that reads a take from a file."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.io.rates import DEFAULT_RATE, check_rate
from .console import say
from .settings_flags import checked

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel


def add_take(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "a .take file, a take table, or a file of Live Link Face, Face Cap, Audio2Face or MediaPipe"
    add("take", type=Path, metavar="TAKE", help=kinds)
    add("--swap-sides", action="store_true", help="exchange TAKE's left and right shapes, as some iPhone files need")
    untimed = "the frames a second of a TAKE that has no times (default: %(default)g)"
    add("--rate", type=checked(check_rate, "rate", float), default=DEFAULT_RATE, metavar="FPS", help=untimed)


def take_from(options: argparse.Namespace, model: "FaceModel | None" = None) -> "Take":
    """Read the take, and print its warnings."""
    from ..core.exchange.any_take import read_any_take

    take = read_any_take(options.take, options.swap_sides, model, options.rate)
    for warning in take.warnings:
        say(f"warning: {warning}")
    return take
