"""`facetensor convert`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..cleanup_flags import add_cleanup, cleanup_of
from ..console import say, show
from ..outputs import TABLES, WRITERS, Performance, check_outputs, write_outputs
from ..take_flags import add_take, take_from
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "convert", "write a take or a CSV in other formats", run)
    add = parser.add_argument
    add_take(parser)
    formats = f"a file to write, as often as you like; its ending picks the format: {' '.join(WRITERS)}"
    add("-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=formats)
    add("--csv", choices=TABLES, default=TABLES[0], help="what a .csv output is (default: %(default)s)")
    add("--model", type=Path, metavar="FILE", help="a .model file to act the take in place of the built-in head")
    add("--no-head-motion", action="store_true", help="keep the head still in .blend, .glb, .fbx and .mp4")
    add_cleanup(parser)


def run(options: argparse.Namespace) -> None:
    check_outputs(options.output, [path for path in (options.take, options.model) if path])
    from ...core.face.model_file import load_model
    from ...core.retarget.arkit_weights import as_arkit

    model, cleanup = load_model(options.model), cleanup_of(options)
    raw = take_from(options, model)
    if raw.source:
        check_outputs(options.output, [Path(raw.source)])
    if not set(raw.names) <= set(model.expression_names) and not raw.was_fitted_with(model):
        raw = as_arkit(raw)
    performance = Performance.cleaned(raw, model, cleanup, not options.no_head_motion)
    take = performance.take
    if len(take.identity) and not take.was_fitted_with(model):
        say(f"warning: {options.take}: was made with the model {take.model_name}; give its --model to keep the face")
    show(f"Read {len(raw)} frames at {raw.rate:.5g} a second")
    write_outputs(replace(performance, table=options.csv, model_file=options.model), options.output)
