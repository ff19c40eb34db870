"""`facetensor head`."""

import argparse
from pathlib import Path

from ...core.settings import MAPPINGS, PhotoSettings, TextureSettings
from ..console import progress_bar, show
from ..outputs import check_outputs
from ..portraits import ENDINGS, add_portrait_flags, texture_size, write_portrait
from ..settings_flags import add_lens
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "head", "make a textured head from photos", run)
    add = parser.add_argument
    add("photos", type=Path, nargs="+", metavar="PHOTO", help="photos of one person, or a folder of them")
    add_portrait_flags(parser, ENDINGS)
    add(
        "--mapping",
        choices=MAPPINGS,
        default=MAPPINGS[0],
        help="how the photos are put on the head (default: %(default)s)",
    )
    add("--pins", type=Path, metavar="FILE", help="a table of photo, point, x and y, with pins and curves")
    add_lens(parser)


def run(options: argparse.Namespace) -> None:
    from ...core.io.images import images_in

    check_outputs(options.output, [*images_in(options.photos), *filter(None, [options.model])], ENDINGS)
    from ...core.face.model_file import load_model
    from ...core.heads.photos.from_photos import head_from_photos
    from ...core.tracking.files.point_files import read_marks

    model, marks = load_model(options.model), read_marks(options.pins) if options.pins else []
    settings = PhotoSettings(
        options.focal_mm, options.lens_file, TextureSettings(texture_size(options), options.mapping)
    )
    with progress_bar() as progress:
        portrait = head_from_photos(options.photos, model, settings, marks, progress)
    placed, lens = sum(view.placed for view in portrait.views), portrait.views[0].camera.focal_mm
    show(f"Fitted {placed} photo{'s' * (placed != 1)}, with a {lens:.0f} mm lens")
    write_portrait(portrait, model, options, options.output)
