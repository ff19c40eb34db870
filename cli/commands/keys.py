"""`facetensor keys`."""

import argparse
from pathlib import Path

from ...core.errors import InputError, require_file
from ..console import progress_bar, say, show
from ..outputs import BLENDER_ENDINGS, check_outputs


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "keys",
        help="give a character the 52 ARKit shape keys",
        description="Generate the 52 ARKit shape keys on a character. The keys that it has stay as they are.",
    )
    parser.set_defaults(run=run)
    parser.add_argument(
        "character", type=Path, metavar="CHARACTER", help="a .blend, .glb, .gltf, .vrm, .fbx or .obj file"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        required=True,
        metavar="OUT",
        help="a .blend, .glb or .fbx file to write; may be given more than once",
    )


def run(options: argparse.Namespace) -> None:
    require_file(options.character)
    check_outputs(options.output, [options.character], BLENDER_ENDINGS)
    import bpy

    from ...scene.blender.quiet import quiet
    from ...scene.character.generate import generate_keys
    from ...scene.character.load import load_character
    from ...scene.output.export import export_scene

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
    for path in dict.fromkeys(options.output):
        export_scene(path)
        if bpy.data.actions and path.suffix.lower() != ".blend":
            say(f"{path}: the character's separate animation clips are left out; a .blend keeps them")
        show(f"Wrote {path}")
