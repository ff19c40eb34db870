"""Marking a face that is not seen, from the command line."""

import argparse
import math
from typing import TYPE_CHECKING

from ..core.errors import InputError
from .console import say
from .flags import add_file

if TYPE_CHECKING:
    from ..scene.character.members import Character


def add_clicks(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a face that is not found")
    add_file(group, "--click-picture", "first write a .png of the head from the front, to read the --clicks from")
    text = "the character's own right eye, left eye, and right and left corner of the mouth, as pixels of that picture"
    group.add_argument("--clicks", nargs=4, type=_pixel, metavar="X,Y", help=text)


def mark_face(character: "Character", options: argparse.Namespace | None) -> None:
    """Write the picture and keep the clicks, as far as the options ask."""
    file, clicks = (getattr(options, name, None) for name in ("click_picture", "clicks"))
    if not (file or clicks):
        return
    import numpy as np

    from ..core.geometry.similarity import transformed
    from ..core.io.images import write_png
    from ..scene.character.face import front_picture, store_clicks

    if file and file.suffix.lower() != ".png":
        raise InputError(file, "must end in .png")
    front = front_picture(character)
    if file:
        write_png(front.image(), file)
        say(f"{file}: X counts from its left edge, and Y from its top")
    if clicks:
        if (places := front.places(np.array(clicks))) is None:
            raise InputError(character.name, "one of the --clicks misses it; read them from the --click-picture")
        store_clicks(character, transformed(places, np.array(character.root.matrix_world.inverted_safe())).ravel())


def _pixel(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        x = y = math.nan
    if not math.isfinite(x + y):
        raise argparse.ArgumentTypeError(f"{text!r} is not a pixel such as 210,245")
    return x, y
