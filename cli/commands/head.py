"""`facetensor head`."""

import argparse

from ...core.face.double_settings import DoubleSettings
from ...core.settings import MAPPINGS, PhotoSettings, TextureSettings
from ..console import progress_bar, show, warn
from ..flags import (
    add_double,
    add_file,
    add_lens,
    add_model,
    add_outputs,
    add_texture_size,
    setting_adder,
    settings_of,
)
from ..heads import MadeHead
from ..outputs import WRITERS, check_outputs, texture_size, write_outputs
from ..performance import full_name
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "head", "make a textured head from photos", run)
    add_file(parser, "photos", "photos of one person, or a folder of them", "PHOTO", nargs="+")
    add_outputs(parser, WRITERS["head"])
    add_model(parser)
    add_texture_size(parser)
    add_double(parser)
    setting_adder(parser, TextureSettings)("--mapping", "mapping", str, "how the photos are put on the head", MAPPINGS)
    add_file(parser, "--pins", "a table of photo, point, x and y, with pins and curves")
    add_lens(parser)


def run(options: argparse.Namespace) -> None:
    from ...core.io.images import images_in

    check_outputs(options.output, [*images_in(options.photos), options.model], WRITERS["head"])
    from ...core.face.model_file import load_model
    from ...core.heads.photos.from_photos import head_from_photos
    from ...core.tracking.files.point_files import read_marks

    model, marks = load_model(options.model), read_marks(options.pins) if options.pins else []
    texture = TextureSettings(texture_size(options.output, options.texture_size), options.mapping)
    settings = PhotoSettings(options.focal_mm, options.lens_file, texture)
    with progress_bar() as progress:
        head = head_from_photos(options.photos, model, settings, marks, progress)
    placed, lens = sum(view.placed for view in head.views), head.views[0].camera.focal_mm
    show(f"Fitted {placed} photo{'s' * (placed != 1)}, with a {lens:.0f} mm lens")
    warn(head.warnings)
    neutral = model.synthesise(head.identity) + head.sculpt
    double = settings_of(options, DoubleSettings)
    write_outputs(options.output, head=MadeHead(head, neutral, model, full_name(options.model), double=double))
