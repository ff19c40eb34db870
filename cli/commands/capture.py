"""`facetensor capture`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.settings import TextureSettings
from ..acting import open_character, write_character
from ..batch import add_batch, outputs_of, run_batch, videos_in
from ..cleanup_flags import add_cleanup, cleanup_of
from ..console import progress_bar, say, show
from ..outputs import BLENDER_ENDINGS, WRITERS, Performance, check_outputs, write_outputs
from ..point_flags import add_points, take_of
from ..settings_flags import add_settings, settings_of
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    add_arguments(add_command(commands, "capture", "capture the performance in a video", run))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("clip", type=Path, metavar="CLIP", help="a video, a folder of videos or of numbered images, or one such image")
    formats = f"a file to write, as often as you like; its ending picks the format: {' '.join(WRITERS)}"
    add("-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=formats)
    add("--model", type=Path, metavar="FILE", help="a .model file to fit in place of the built-in head")
    character = "a .blend, .glb, .gltf, .vrm, .fbx or .obj file, whose character acts in .csv, .blend, .glb and .fbx"
    add("--character", type=Path, metavar="FILE", help=character)
    add("--mapping", type=Path, metavar="FILE", help="a mapping of the character's keys")
    add("--no-head-motion", action="store_true", help="keep the head still in .blend, .glb, .fbx and .mp4")
    add("--texture", action="store_true", help="paint the head from the best frames, in .blend, .glb and .fbx")
    add_settings(parser)
    add_points(parser)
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
    inputs = (options.clip, options.model, options.character, options.mapping, options.points, options.clicks)
    check_outputs(options.output, [path for path in inputs if path])
    if options.mapping and not options.character:
        raise InputError(options.mapping, "is a character's mapping, so it needs --character")
    rigging = open_character(options.character, options.mapping) if options.character else None
    with progress_bar() as progress:
        progress("Starting", 0)
        from ...core.face.model_file import load_model

        model = load_model(options.model)
        take = take_of(options, model, settings_of(options), progress)
        if options.texture:
            from ...core.heads.texture.from_footage import portrait_of

            looks = portrait_of(take, model, TextureSettings(), progress).looks
            model = replace(model, topology=looks.plainly_on(model.topology)) if looks else model
    for warning in take.warnings:
        say(f"warning: {warning}")
    lens = take.camera.focal_mm
    show(f"Tracked {take.tracked.sum()} of {len(take)} frames at {take.rate:.5g} a second, with a {lens:.0f} mm lens")
    played = Performance.cleaned(take, model, cleanup_of(options), not options.no_head_motion)
    played = replace(played, model_file=options.model)
    acted = [path for path in options.output if rigging and path.suffix.lower() in (".csv", *BLENDER_ENDINGS)]
    write_outputs(played, [path for path in options.output if path not in acted])
    if rigging:
        write_character(rigging, played.take, acted, played.head_motion, tolerance=played.tolerance)
