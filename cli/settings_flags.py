"""The flags of a capture's settings."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from ..core.settings import GUARDS, QUALITIES, CaptureSettings


def add_settings(parser: argparse.ArgumentParser) -> None:
    """A flag for each field of CaptureSettings."""
    group = parser.add_argument_group("capture settings")

    def add(flag: str, field: str, parse: Callable[[str], Any], text: str, values: str | tuple[str, ...]) -> None:
        default = getattr(CaptureSettings, field)
        text += "" if default is None else " (default: %(default)s)"
        metavar, choices = (values, None) if isinstance(values, str) else (None, values)
        check = checked(CaptureSettings, field, parse)
        group.add_argument(flag, dest=field, type=check, default=default, help=text, metavar=metavar, choices=choices)

    add("--quality", "quality", str, "how much time to spend on accuracy", QUALITIES)
    add_lens(group)
    add("--guard", "guard", str, "hold weights within bounds, draw them to the mean, or make them add up to 1", GUARDS)
    add("--smoothing", "smoothing", float, "smoothing over time: 0 is none", "AMOUNT")
    add(
        "--rest-frame",
        "rest_frame",
        _from_one,
        "the frame, from 1, with the resting face (default: found)",
        "N",
    )
    add("--person", "person", int, "whom to follow, from 1 at the left (default: the largest face)", "N")
    group.add_argument(
        "--same-person",
        dest="skip_others",
        action="store_false",
        help="take every shot for the performer, however unlike",
    )
    add("--sequence-rate", "sequence_rate", float, "the frames a second of an image sequence", "FPS")
    group.add_argument(
        "--tracker", dest="tracker_file", default="", metavar="FILE", help="a trained tracker, in place of the network"
    )


def add_lens(parser: argparse._ActionsContainer) -> None:
    focal = checked(CaptureSettings, "focal_mm", float)
    text = "the lens, as on a full-frame camera (default: estimated)"
    parser.add_argument("--focal", dest="focal_mm", type=focal, metavar="MM", help=text)
    parser.add_argument(
        "--camera", dest="lens_file", default="", metavar="FILE", help="a camera from `calibrate`, in place of --focal"
    )


def _from_one(text: str) -> int:
    return int(text) - 1


def checked(settings: Callable[..., object], field: str, parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """A parser of one flag that makes a value which the settings refuse a case of wrong usage."""

    def check(text: str) -> object:
        try:
            value = parse(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a {'' if parse is float else 'whole '}number") from None
        try:
            settings(**{field: value})
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return value

    return check


def settings_of(options: argparse.Namespace) -> CaptureSettings:
    return CaptureSettings(**{field.name: getattr(options, field.name) for field in fields(CaptureSettings)})
