"""`facetensor keys`."""

import argparse

from ...core.errors import InputError, require_file
from ..console import progress_bar, say, show, warn
from ..face_clicks import add_clicks, mark_face
from ..flags import (
    CHARACTER_FILE,
    add_file,
    add_outputs,
)
from ..outputs import WRITERS, check_outputs, write_outputs
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "keys", "give a character the 52 ARKit shape keys", run)
    parser.description = "Generate the 52 ARKit shape keys on a character. The keys that it has stay as they are."
    add_file(parser, "character", CHARACTER_FILE, "CHARACTER")
    add_outputs(parser, WRITERS["keys"])
    add = parser.add_argument
    add("--cut-lips", action="store_true", help="cut lips open that are sealed, as on a scan")
    add("--add-mouth", action="store_true", help="that too, and add teeth, a tongue and a lining where there are none")
    add_clicks(parser)


def run(options: argparse.Namespace) -> None:
    require_file(options.character)
    check_outputs(options.output, [options.character], WRITERS["keys"])

    from ...scene.blender.quiet import quiet
    from ...scene.character.generate import generate_keys
    from ...scene.character.load import load_character

    notes: list[str] = []
    with quiet():
        character = load_character(options.character, tell=notes.extend)
    warn(notes)
    try:
        mark_face(character, options)
        with progress_bar() as progress:
            made = generate_keys(character, progress, options.cut_lips, options.add_mouth)
    except InputError as error:
        raise InputError(options.character, str(error)) from error
    for note in made.notes:
        say(note)
    show(made.summary)
    write_outputs(options.output, keys=character)
