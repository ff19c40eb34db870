"""`facetensor retarget`."""

import argparse
from pathlib import Path

from ..acting import open_character, write_character
from ..cleanup_flags import add_cleanup, cleanup_of
from ..outputs import BLENDER_ENDINGS, check_outputs
from ..take_flags import add_take, take_from
from . import add_command

ENDINGS = (".csv", *BLENDER_ENDINGS, ".mp4")


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "retarget", "put a take on a character", run)
    add = parser.add_argument
    add_take(parser)
    add("character", type=Path, metavar="CHARACTER", help="a .blend, .glb, .gltf, .vrm, .fbx or .obj file")
    formats = f"a file to write, as often as you like; its ending picks the format: {' '.join(ENDINGS)}"
    add("-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=formats)
    add("--mapping", type=Path, metavar="FILE", help="a mapping that was saved in Blender, or written by hand")
    add("--object", metavar="NAME", help="any object of the character (default: the one with the most shape keys)")
    add("--no-head-motion", action="store_true", help="keep the head still")
    add("--render", choices=("draft", "standard", "scene"), default="draft", help="the .mp4's look (default: draft)")
    add_cleanup(parser)


def run(options: argparse.Namespace) -> None:
    inputs = [path for path in (options.take, options.character, options.mapping) if path]
    check_outputs(options.output, inputs, ENDINGS)
    from ...core.editing.cleanup import edited

    cleanup = cleanup_of(options)
    take = edited(take_from(options), cleanup)
    rigging = open_character(options.character, options.mapping, options.object)
    write_character(rigging, take, options.output, not options.no_head_motion, options.render, cleanup.tolerance)
