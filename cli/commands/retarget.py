"""`facetensor retarget`."""

import argparse
from dataclasses import replace

from ..acting import Acting, open_character
from ..cleanup_flags import add_cleanup, add_clip_flags, cleanup_of
from ..face_clicks import add_clicks
from ..flags import (
    CHARACTER_FILE,
    add_exaggeration,
    add_file,
    add_head_motion,
    add_outputs,
    add_take,
)
from ..outputs import WRITERS, check_outputs, write_outputs
from ..performance import take_from
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "retarget", "put a take on a character", run)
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


def run(options: argparse.Namespace) -> None:
    check_outputs(options.output, [options.take, options.character, options.mapping], WRITERS["retarget"])
    from ...core.editing.cleanup import rows_kept

    rows_kept(take := take_from(options), cleanup_of(options))
    rigging = open_character(options.character, options.mapping, options.object, options)
    acting = Acting(rigging, take, options.head_motion, cleanup_of(options), options.render, options.at, options.clips)
    write_outputs(options.output, retarget=replace(acting, review=options.review, look_at=options.look_at))
