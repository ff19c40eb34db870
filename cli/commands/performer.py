"""`facetensor performer`."""

import argparse

from ...core.jobs.capturing import PerformerTask
from ...core.settings import CaptureSettings, TextureSettings
from ..console import show
from ..flags import add_file, add_lens, add_model, add_output, add_texture_size, setting_adder
from ..outputs import check_outputs, run_task
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "performer", "learn a person's face and rest, for later captures", run)
    add_file(parser, "files", "clips and photos of one person, or folders of them", "CLIP_OR_PHOTO", nargs="+")
    add_output(parser, "FILE.performer", "the performer, for --performer")
    add_model(parser)
    add_texture_size(parser)
    add_lens(parser)
    setting_adder(parser, CaptureSettings)("--person", "person", int, "whom to learn, from 1 at the left", "N")


def run(options: argparse.Namespace) -> None:
    check_outputs([options.output], [*options.files, options.model], (".performer",))
    settings = CaptureSettings(focal_mm=options.focal_mm, lens_file=options.lens_file, person=options.person)
    texture = TextureSettings(options.texture_size)
    task = PerformerTask(tuple(options.files), options.output, settings, texture, model=options.model)
    show(f"Wrote {options.output}, with {run_task(task)}")
