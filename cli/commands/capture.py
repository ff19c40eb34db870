"""`facetensor capture`."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ...core.settings import GUARDS, QUALITIES, CaptureSettings
from ..acting import open_character, write_character
from ..console import progress_bar, say, show
from ..outputs import BLENDER_ENDINGS, WRITERS, Performance, check_outputs, write_outputs

if TYPE_CHECKING:
    from ...scene.character.rigging import Rigging


def add_parser(commands: argparse._SubParsersAction) -> None:
    summary = "capture the performance in a video"
    parser = commands.add_parser("capture", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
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
    inputs = (options.clip, options.model, options.character, options.mapping)
    check_outputs(options.output, [path for path in inputs if path])
    if options.mapping and not options.character:
        raise InputError(options.mapping, "is a character's mapping, so it needs --character")
    rigging = open_character(options.character, options.mapping) if options.character else None
    capture_to(options.output, options.clip, settings_of(options), options.model, not options.no_head_motion, rigging)


def capture_to(
    outputs: Sequence[Path],
    clip: Path,
    settings: CaptureSettings,
    model_file: Path | None,
    head_motion: bool,
    rigging: "Rigging | None" = None,
) -> None:
    with progress_bar() as progress:
        progress("Starting", 0)
        from ...core.capture import capture
        from ...core.formats.model_file import load_model

        model = load_model(model_file)
        take = capture(clip, model, settings, progress)
    for warning in take.warnings:
        say(f"warning: {warning}")
    lens = take.camera.focal_mm
    show(f"Tracked {take.tracked.sum()} of {len(take)} frames at {take.rate:.5g} a second, with a {lens:.0f} mm lens")
    acted = [path for path in outputs if rigging and path.suffix.lower() in (".csv", *BLENDER_ENDINGS)]
    write_outputs(Performance(take, model, head_motion), [path for path in outputs if path not in acted])
    if rigging:
        write_character(rigging, take, acted, head_motion)
