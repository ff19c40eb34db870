"""`facetensor retarget`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.jobs.batch import files_in
from ...core.lines.line import Names, safe_name
from ..acting import Acting, open_character
from ..cleanup_flags import add_cleanup, add_clip_flags, cleanup_of
from ..delivery import (
    Delivery,
    add_engine_flags,
    check_delivery,
    engine_of,
    output_for,
    require_file_for_each,
    write_table,
)
from ..face_clicks import add_clicks
from ..flags import (
    CHARACTER_FILE,
    add_exaggeration,
    add_file,
    add_head_motion,
    add_outputs,
    add_take,
)
from ..outputs import WRITERS, write_outputs
from ..performance import take_from
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "retarget", "put a take, or a folder of them, on a character", run)
    add = parser.add_argument
    add_take(parser)
    add_file(parser, "character", CHARACTER_FILE, "CHARACTER")
    add_outputs(parser, WRITERS["retarget"])
    add_file(parser, "--mapping", "a mapping that was saved in Blender, or written by hand")
    add("--object", metavar="NAME", help="any object of the character (default: the one with the most shape keys)")
    add_head_motion(parser)
    add("--render", choices=("draft", "standard", "scene"), default="draft", help="the .mp4's look (default: draft)")
    add("--review", action="store_true", help="put the footage beside the character in the .mp4")
    add("--look-at", metavar="OBJECT", help="aim the eyes at this object of the character's .blend")
    add_exaggeration(parser)
    add_clicks(parser)
    add_clip_flags(parser)
    add_cleanup(parser)
    add_engine_flags(parser)


def run(options: argparse.Namespace) -> None:
    inputs = [options.take, options.character, options.mapping]
    if files := files_in(options.take, (".take",)) or files_in(options.take, (".csv",)):
        _run_on_folder(options, files)
        return
    check_delivery(options, [safe_name(options.take.stem)], inputs, WRITERS["retarget"])
    from ...core.editing.cleanup import rows_kept

    rows_kept(take := take_from(options), cleanup := cleanup_of(options))
    name, heard = safe_name(take.label), [Path(file) for file in (take.source, take.sound) if file]
    check_delivery(options, [name], [*inputs, *heard], WRITERS["retarget"])
    rigging = open_character(options.character, options.mapping, options.object, options)
    engine = engine_of(options)
    acting = Acting(rigging, take, options.head_motion, cleanup, options.render, options.at, options.clips, engine)
    acting = replace(acting, review=options.review, look_at=options.look_at)
    write_outputs([output_for(path, name, options) for path in options.output], retarget=acting)
    write_table(options, [take])


def _run_on_folder(options: argparse.Namespace, files: list[Path]) -> None:
    """Each take is a line, with its file's name."""
    require_file_for_each(options)
    if options.at is not None or options.look_at or options.review:
        raise InputError(options.take, "is a folder, but --at, --look-at and --review are for one take")
    names = Names()
    takes = [
        replace(take_from(argparse.Namespace(**vars(options) | {"take": file})), name=names.claim(safe_name(file.stem)))
        for file in files
    ]
    heard = {Path(file) for take in takes for file in (take.source, take.sound) if file}
    inputs = [*files, *heard, options.character, options.mapping]
    check_delivery(options, [take.name for take in takes], inputs, WRITERS["retarget"])
    rigging = open_character(options.character, options.mapping, options.object, options)
    Delivery(options, None, rigging).write(takes, many=True)
