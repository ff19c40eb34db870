"""`facetensor scan`."""

import argparse

from ...core.errors import InputError, require_file
from ...core.settings import MESH_ENDINGS, ScanSettings, TextureSettings
from ..console import progress_bar, show, warn
from ..flags import (
    add_file,
    add_model,
    add_outputs,
    add_texture_size,
    setting_adder,
)
from ..heads import MadeHead
from ..outputs import WRITERS, check_outputs, texture_size, write_outputs
from ..performance import Performance, full_name
from . import add_command


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "scan", "fit a rigged head to a scan, or to a sequence of scans", run)
    add_file(parser, "scans", f"meshes or clouds ({' '.join(MESH_ENDINGS)}), or a folder of them", "SCAN", nargs="+")
    add_outputs(parser, WRITERS["scan"] | WRITERS["take"])
    add_model(parser)
    add_texture_size(parser)
    add_file(parser, "--landmarks", "the first scan's landmarks (default: found)")
    add = setting_adder(parser, ScanSettings)
    add("--smoothness", "smoothness", float, "from 0 to 10", "AMOUNT")
    add("--rate", "rate", float, "of a sequence", "FPS")
    detail = "give a sequence's fine motion shape keys of its own"
    parser.add_argument("--keep-detail", action="store_true", help=detail)


def run(options: argparse.Namespace) -> None:
    from ...core.io.meshes.read import meshes_in

    files = meshes_in(options.scans)
    for file in files:
        require_file(file)
    check_outputs(options.output, [*files, options.model], WRITERS["scan"] | WRITERS["take"])
    if len(files) == 1 and (takes := [path for path in options.output if path.suffix.lower() not in WRITERS["scan"]]):
        raise InputError(takes[0], "is a take, which needs a sequence of scans")
    from ...core.face.model_file import load_model
    from ...core.heads.scans.distances import summary_of
    from ...core.heads.scans.fit_scans import fit_scans
    from ...core.registration.scan import load_scan

    model = load_model(options.model)
    texture = TextureSettings(texture_size(options.output, options.texture_size))
    settings = ScanSettings(options.smoothness, options.keep_detail, options.rate, texture)
    with progress_bar() as progress:
        scans = (load_scan(file, None if index else options.landmarks) for index, file in enumerate(files))
        fitted = fit_scans(scans, model, settings, progress, len(files))
    assert fitted.head.distances is not None
    show(summary_of(fitted.head.distances))
    warn(fitted.head.warnings)
    posed = fitted.similarity.points(fitted.posed)
    acted = {"take": Performance(fitted.take, model)} if fitted.take else {}
    made = MadeHead(fitted.head, posed, model, full_name(options.model), fitted.take)
    write_outputs(options.output, **acted, scan=made)
