"""`facetensor model`."""

import argparse
import textwrap
from pathlib import Path

from ..console import show


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("model", help="work with face models", description="Work with face models.")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    info = actions.add_parser("info", help="describe a model", description="Describe a face model.")
    info.set_defaults(run=run_info)
    info.add_argument("file", type=Path, nargs="?", metavar="FILE", help="a .model file (default: the built-in model)")


def run_info(options: argparse.Namespace) -> None:
    from ...core.formats.model_file import load_model

    model = load_model(options.file)
    neutral = model.synthesise()
    width, height, depth = (neutral.max(axis=0) - neutral.min(axis=0)) * 1000
    facts = {
        "name": model.name,
        "credit": model.credit,
        "vertices": model.vertex_count,
        "polygons": len(model.topology.sizes),
        "parts": ", ".join(model.topology.part_names),
        "size": f"{width:.0f} mm wide, {height:.0f} mm high, {depth:.0f} mm deep",
        "identity": f"{model.identity_count} components",
        "expressions": f"{model.expression_count}: {', '.join(model.expression_names)}",
    }
    for label, value in facts.items():
        for line in textwrap.wrap(f"{label + ':':<13}{value}", 100, subsequent_indent=" " * 13):
            show(line)
