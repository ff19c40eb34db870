"""`facetensor convert`."""

import argparse
from pathlib import Path

from ..cleanup_flags import add_cleanup
from ..console import say, show
from ..flags import (
    add_double,
    add_head_motion,
    add_model,
    add_outputs,
    add_take,
)
from ..outputs import WRITERS, check_outputs, write_outputs
from ..performance import TABLES, Performance, take_from
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "convert", "write a take or a CSV in other formats", run)
    add_take(parser)
    add_outputs(parser, WRITERS["take"])
    parser.add_argument("--csv", choices=TABLES, default=TABLES[0], help="what a .csv output is (default: %(default)s)")
    add_model(parser, "act the take")
    add_head_motion(parser)
    add_double(parser)
    add_cleanup(parser)


def run(options: argparse.Namespace) -> None:
    check_outputs(options.output, [options.take, options.model], WRITERS["take"])
    from ...core.face.model_file import load_model
    from ...core.retarget.arkit_weights import as_arkit

    raw = take_from(options, model := load_model(options.model))
    check_outputs(options.output, [Path(file) for file in (raw.source, raw.sound) if file], WRITERS["take"])
    if not set(raw.names) <= set(model.expression_names) and not raw.was_fitted_with(model):
        raw = as_arkit(raw)
    performance = Performance.cleaned(raw, model, options)
    take = performance.take
    if len(take.identity) and not take.was_fitted_with(model):
        say(f"warning: {options.take}: was made with the model {take.model_name}; give its --model to keep the face")
    show(f"Read {len(raw)} frames at {raw.rate:.5g} a second")
    write_outputs(options.output, take=performance)
