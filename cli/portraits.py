"""The files that `head` and `scan` write."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.settings import TEXTURE_SIZES, TextureSettings
from .console import progress_bar, say, show
from .outputs import BLENDER_ENDINGS

if TYPE_CHECKING:
    from ..core.face.head import Head
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel

ENDINGS = (".obj", ".model", ".png", *BLENDER_ENDINGS, ".mp4")


def add_portrait_flags(parser: argparse.ArgumentParser, endings: Sequence[str]) -> None:
    add = parser.add_argument
    formats = f"a file to write, as often as you like; its ending picks the format: {' '.join(endings)}"
    add("-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=formats)
    add("--model", type=Path, metavar="FILE", help="a .model file to fit in place of the built-in head")
    text = "the side of the skin's texture, or 0 for none (default: %(default)s)"
    add("--texture-size", type=int, choices=TEXTURE_SIZES, default=TextureSettings.size, help=text)


def texture_size(options: argparse.Namespace) -> int:
    """None is made where no output has a use for it."""
    return int(options.texture_size) if {path.suffix.lower() for path in options.output} & set(ENDINGS[1:]) else 0


def write_portrait(
    portrait: "Head",
    model: "FaceModel",
    options: argparse.Namespace,
    paths: Sequence[Path],
    take: "Take | None" = None,
) -> None:
    for warning in portrait.warnings:
        say(f"warning: {warning}")
    for path in dict.fromkeys(paths):
        if path.suffix.lower() in BLENDER_ENDINGS:
            from ..scene.output.export_textured import export_portrait

            export_portrait(portrait, model, path, take, str(options.model.absolute()) if options.model else "")
        else:
            _write(portrait, model, path, take)
        show(f"Wrote {path}")


def _write(portrait: "Head", model: "FaceModel", path: Path, take: "Take | None") -> None:
    from ..core.face.model_file import save_model
    from ..core.geometry.mesh import SKIN
    from ..core.heads.turntable import write_turntable
    from ..core.io.images import write_png
    from ..core.io.obj import write_obj

    ending, looks = path.suffix.lower(), portrait.looks
    if ending == ".obj":
        write_obj(model.synthesise(portrait.identity) + portrait.sculpt, model.topology, path)
    elif ending == ".model":
        save_model(portrait.as_model(model, path.stem), path)
    elif ending == ".mp4":
        with progress_bar() as progress:
            write_turntable(portrait.as_model(model, path.stem), path, take, progress)
    elif looks is None or not (looks.cylinder or looks.pictures):
        raise InputError(path, "there is no texture to write: it needs colour and a size above 0")
    else:
        write_png(looks.cylinder[0] if looks.cylinder else looks.pictures[SKIN], path)
