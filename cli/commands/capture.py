"""`facetensor capture`."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.settings import GUARDS, QUALITIES, CaptureSettings
from ..acting import open_character, write_character
from ..cleanup_flags import add_cleanup, cleanup_of
from ..console import progress_bar, say, show
from ..outputs import BLENDER_ENDINGS, WRITERS, Performance, check_outputs, write_outputs
from ..point_flags import add_points, take_of


def add_parser(commands: argparse._SubParsersAction) -> None:
    summary = "capture the performance in a video"
    parser = commands.add_parser("capture", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    add_arguments(parser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run, own_threads=True)
    add = parser.add_argument
    add("clip", type=Path, metavar="CLIP", help="a video, a folder of numbered images, or one image of such a sequence")
    formats = f"a file to write, as often as you like; its ending picks the format: {' '.join(WRITERS)}"
    add("-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=formats)
    add("--model", type=Path, metavar="FILE", help="a .model file to fit in place of the built-in head")
    character = "a .blend, .glb, .gltf, .vrm, .fbx or .obj file, whose character acts in .csv, .blend, .glb and .fbx"
    add("--character", type=Path, metavar="FILE", help=character)
    add("--mapping", type=Path, metavar="FILE", help="a mapping of the character's keys")
    add("--no-head-motion", action="store_true", help="keep the head still in .blend, .glb, .fbx and .mp4")
    add_settings(parser)
    add_points(parser)
    add_cleanup(parser)


def add_settings(parser: argparse.ArgumentParser) -> None:
    """A flag for each field of CaptureSettings."""
    group = parser.add_argument_group("capture settings")

    def add(flag: str, field: str, parse: Callable[[str], Any], text: str, values: str | tuple[str, ...]) -> None:
        default = getattr(CaptureSettings, field)
        text += "" if default is None else " (default: %(default)s)"
        metavar, choices = (values, None) if isinstance(values, str) else (None, values)
        check = _checked(field, parse)
        group.add_argument(flag, dest=field, type=check, default=default, help=text, metavar=metavar, choices=choices)

    add("--quality", "quality", str, "how much time to spend on accuracy", QUALITIES)
    add("--focal", "focal_mm", float, "the lens, as on a full-frame camera (default: estimated)", "MM")
    add("--guard", "guard", str, "hold weights within bounds, or only draw them to the mean", GUARDS)
    add("--smoothing", "smoothing", float, "smoothing over time: 0 is none", "AMOUNT")
    add(
        "--rest-frame",
        "rest_frame",
        _from_one,
        "the frame, from 1, with the resting face (default: found)",
        "N",
    )
    add("--person", "person", int, "whom to follow, from 1 at the left (default: the largest face)", "N")
    add("--sequence-rate", "sequence_rate", float, "the frames a second of an image sequence", "FPS")


def _from_one(text: str) -> int:
    return int(text) - 1


def _checked(field: str, parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """A parser of one flag that makes a value which CaptureSettings refuses a case of wrong usage."""

    def check(text: str) -> object:
        try:
            value = parse(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a {'' if parse is float else 'whole '}number") from None
        try:
            CaptureSettings(**{field: value})
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return value

    return check


def settings_of(options: argparse.Namespace) -> CaptureSettings:
    return CaptureSettings(**{field.name: getattr(options, field.name) for field in fields(CaptureSettings)})


def run(options: argparse.Namespace) -> None:
    inputs = (options.clip, options.model, options.character, options.mapping, options.points, options.clicks)
    check_outputs(options.output, [path for path in inputs if path])
    if options.mapping and not options.character:
        raise InputError(options.mapping, "is a character's mapping, so it needs --character")
    rigging = open_character(options.character, options.mapping) if options.character else None
    with progress_bar() as progress:
        progress("Starting", 0)
        from ...core.formats.model_file import load_model

        model = load_model(options.model)
        take = take_of(options, model, settings_of(options), progress)
    for warning in take.warnings:
        say(f"warning: {warning}")
    lens = take.camera.focal_mm
    show(f"Tracked {take.tracked.sum()} of {len(take)} frames at {take.rate:.5g} a second, with a {lens:.0f} mm lens")
    played = Performance.cleaned(take, model, cleanup_of(options), not options.no_head_motion)
    acted = [path for path in options.output if rigging and path.suffix.lower() in (".csv", *BLENDER_ENDINGS)]
    write_outputs(played, [path for path in options.output if path not in acted])
    if rigging:
        write_character(rigging, played.take, acted, played.head_motion, tolerance=played.tolerance)
