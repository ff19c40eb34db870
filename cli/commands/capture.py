"""`facetensor capture`."""

import argparse
from dataclasses import replace

from ...core.errors import InputError
from ...core.jobs.capturing import CaptureTask, PointFile
from ...core.settings import CaptureSettings, TextureSettings
from ..acting import Acting, open_character
from ..batch import add_batch, outputs_of, run_batch, videos_in
from ..cleanup_flags import add_cleanup, cleanup_of
from ..console import progress_bar, show, warn
from ..flags import (
    CHARACTER_FILE,
    add_double,
    add_exaggeration,
    add_file,
    add_head_motion,
    add_model,
    add_outputs,
    add_settings,
    settings_of,
)
from ..outputs import SCENES, WRITERS, check_outputs, write_outputs
from ..performance import Performance
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    add_arguments(add_command(commands, "capture", "capture the performance in a video", run))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser, "clip", "a video, a folder of videos or of numbered images, or one such image", "CLIP")
    add_outputs(parser, WRITERS["take"])
    add_model(parser)
    add_file(parser, "--character", f"{CHARACTER_FILE}, whose character acts in .csv, .blend, .glb and .fbx")
    add_file(parser, "--mapping", "a mapping of the character's keys")
    add_exaggeration(parser)
    add_head_motion(parser)
    add_double(parser)
    painted = "paint the head from the footage (default: if it is written as .blend, .glb or .fbx)"
    parser.add_argument("--texture", action=argparse.BooleanOptionalAction, help=painted)
    add_settings(parser)
    points = parser.add_argument_group("points in place of the face detector").add_mutually_exclusive_group()
    add_file(points, "--points", "an OpenFace .csv, a 68-point .pts file, or a folder of numbered ones")
    add_file(points, "--clicks", "a table of point, x, y and frame, to follow with optical flow")
    add_cleanup(parser)
    add_batch(parser)


def run(options: argparse.Namespace) -> None:
    if options.only:
        options.clip, options.output = options.only, outputs_of(options.only, options.output)
    elif videos := videos_in(options.clip):
        run_batch(options, videos)
        return
    elif options.scheduler:
        raise InputError(options.clip, "is no folder of videos, which --scheduler needs")
    given = options.points or options.clicks
    inputs = (options.clip, options.model, options.character, options.mapping, given)
    check_outputs(options.output, inputs, WRITERS["take"])
    if options.mapping and not options.character:
        raise InputError(options.mapping, "is a character's mapping, so it needs --character")
    rigging = open_character(options.character, options.mapping, options=options) if options.character else None
    points = PointFile(given, clicks=bool(options.clicks)) if given else None
    shows_head = not rigging and any(path.suffix.lower() in SCENES for path in options.output)
    texture = TextureSettings() if (shows_head if options.texture is None else options.texture) else None
    task = CaptureTask(options.clip, settings_of(options, CaptureSettings), points, None, texture, model=options.model)
    with progress_bar() as progress:
        progress("Starting", 0)
        take, painted = task.capture_painted(model := task.load_model(), progress)
    warn(take.warnings)
    lens = take.camera.focal_mm
    show(f"Tracked {take.tracked.sum()} of {len(take)} frames at {take.rate:.5g} a second, with a {lens:.0f} mm lens")
    played = replace(Performance.cleaned(take, model, options), painted=painted)
    acted = {"character": Acting(rigging, take, options.head_motion, cleanup_of(options))} if rigging else {}
    write_outputs(options.output, take=played, **acted)
