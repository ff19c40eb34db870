"""`facetensor keys`."""

import argparse

from ...core.errors import InputError, require_file
from ..console import progress_bar, say, show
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


def run(options: argparse.Namespace) -> None:
    require_file(options.character)
    check_outputs(options.output, [options.character], WRITERS["keys"])

    from ...scene.blender.quiet import quiet
    from ...scene.character.generate import generate_keys
    from ...scene.character.load import load_character

    with quiet():
        character = load_character(options.character)
    try:
        with progress_bar() as progress:
            made = generate_keys(character, progress)
    except InputError as error:
        raise InputError(options.character, str(error)) from error
    for note in made.notes:
        say(note)
    show(made.summary)
    write_outputs(options.output, keys=character)
