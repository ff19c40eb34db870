"""`facetensor capture`."""

import argparse

from ...core.errors import InputError
from ...core.jobs.capturing import CaptureTask, PointFile
from ...core.lines.line import safe_name
from ...core.settings import VIDEO_ENDINGS, CaptureSettings, TextureSettings
from ..acting import open_character
from ..batch import add_batch, one_file
from ..cleanup_flags import add_cleanup
from ..console import progress_bar, show, warn
from ..delivery import Delivery, add_engine_flags, check_delivery, require_file_for_each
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
from ..outputs import SCENES, WRITERS
from ..splitting import add_split, capture_split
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
    add_split(parser)
    add_engine_flags(parser)
    add_batch(parser, "videos")


def run(options: argparse.Namespace) -> None:
    if (clip := one_file(options, options.clip, VIDEO_ENDINGS)) is None:
        return
    options.clip, given, settings = clip, options.points or options.clicks, settings_of(options, CaptureSettings)
    inputs = (clip, options.model, options.character, options.mapping, options.script, given)
    if options.split:
        require_file_for_each(options)
    check_delivery(options, [safe_name(clip.stem)], inputs, WRITERS["take"])
    if options.script and not options.split:
        raise InputError(options.script, "names the lines of a recording, so it needs --split")
    if given and options.split:
        raise InputError(given, "its points belong to the whole clip, so they cannot be used with --split")
    if options.mapping and not options.character:
        raise InputError(options.mapping, "is a character's mapping, so it needs --character")
    rigging = open_character(options.character, options.mapping, options=options) if options.character else None
    points = PointFile(given, clicks=bool(options.clicks)) if given else None
    shows_head = not rigging and any(path.suffix.lower() in SCENES for path in options.output)
    texture = TextureSettings() if (shows_head if options.texture is None else options.texture) else None
    if options.split:
        capture_split(options, rigging, texture, inputs)
        return
    task = CaptureTask(clip, settings, points, None, texture, model=options.model)
    with progress_bar() as progress:
        progress("Starting", 0)
        take, painted = task.capture_painted(model := task.load_model(), progress)
    warn(take.warnings)
    lens = take.camera.focal_mm
    show(f"Tracked {take.tracked.sum()} of {len(take)} frames at {take.rate:.5g} a second, with a {lens:.0f} mm lens")
    Delivery(options, model, rigging, painted).write([take])
