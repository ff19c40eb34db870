"""`facetensor model`."""

import argparse
import textwrap
from pathlib import Path

from ...core.jobs.making import ImportTask
from ...core.settings import MODEL_KINDS, REGISTERING, BuildSettings
from ..console import progress_bar, show, show_table, warn
from ..flags import (
    add_file,
    add_output,
    setting_adder,
    settings_of,
)
from ..outputs import check_outputs, run_task
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("model", help="work with face models", description="Work with face models.")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    build = add_command(actions, "build", "build a model from a folder of scans", run_build)
    imported = add_command(actions, "import", "make a model from ICT-FaceKit's FaceXModel folder", run_import)
    for action in (build, imported):
        action.add_argument("folder", type=Path, metavar="FOLDER")
        add_output(action, "FILE", "the .model file to write")
    _add_build_flags(build)
    info = add_command(actions, "info", "describe a model", run_info)
    add_file(info, "file", "a .model file (default: the built-in model)", nargs="?")


def _add_build_flags(parser: argparse.ArgumentParser) -> None:
    add, setting = parser.add_argument, setting_adder(parser, BuildSettings)
    add_file(parser, "--table", "a CSV of file, person, expression and level, where the names do not tell")
    add("--list", action="store_true", help="only show what is found")
    setting("--kind", "kind", str, "which of the four models", MODEL_KINDS)
    for mode in ("identity", "expression"):
        setting(f"--{mode}-rank", f"{mode}_rank", int, "the components to keep (default: chosen by trial)", "N")
    setting("--register", "register", str, "auto does unless the meshes correspond", REGISTERING)
    setting("--levels", "levels", int, "how many to take from a recording", "N")
    add("--stop-at-bad", action="store_true", help="end at a scan that cannot be used, in place of leaving it out")
    add("--keep-flagged", action="store_true", help="use scans that did not register well")


def run_build(options: argparse.Namespace) -> None:
    check_outputs([options.output], [], (".model",))
    from ...core.modelling.build import build_to
    from ...core.modelling.catalogue import read_catalogue
    from ...core.modelling.report import report_file

    catalogue = read_catalogue(options.folder, options.table)
    show_table(catalogue.grid())
    if options.list:
        return
    with progress_bar() as progress:
        report = build_to(options.output, catalogue, settings_of(options, BuildSettings), progress)
    warn(report.warnings)
    show(report.summary)
    show(f"Wrote {options.output} and {report_file(options.output)}")


def run_import(options: argparse.Namespace) -> None:
    check_outputs([options.output], [], (".model",))
    show(f"Wrote {options.output}, with {run_task(ImportTask(options.folder, options.output))}")


def run_info(options: argparse.Namespace) -> None:
    from ...core.face.model_file import load_model

    model = load_model(options.file)
    neutral = model.synthesise()
    width, height, depth = (neutral.max(axis=0) - neutral.min(axis=0)) * 1000
    facts = {
        "name": model.name,
        "credit": model.credit,
        "kind": model.kind,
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
