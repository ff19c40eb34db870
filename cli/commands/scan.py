"""`facetensor scan`."""

import argparse
from pathlib import Path

from ...core.errors import InputError, require_file
from ...core.io.atomic import replacing
from ...core.settings import MESH_ENDINGS, ScanSettings, TextureSettings
from ..console import progress_bar, show
from ..outputs import Performance, check_outputs, write_outputs
from ..portraits import ENDINGS, add_portrait_flags, texture_size, write_portrait
from ..settings_flags import checked
from . import add_command

_TAKES = (".take", ".csv")


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = add_command(commands, "scan", "fit a rigged head to a scan, or to a sequence of scans", run)
    add = parser.add_argument
    add(
        "scans",
        type=Path,
        nargs="+",
        metavar="SCAN",
        help=f"meshes or clouds ({' '.join(MESH_ENDINGS)}), or a folder of them",
    )
    add_portrait_flags(parser, (*ENDINGS, ".svg", *_TAKES))
    add("--landmarks", type=Path, metavar="FILE", help="the first scan's landmarks (default: found)")
    smoothness, rate = (checked(ScanSettings, name, float) for name in ("smoothness", "rate"))
    add(
        "--smoothness",
        type=smoothness,
        default=ScanSettings.smoothness,
        metavar="AMOUNT",
        help="from 0 to 10 (default: 1)",
    )
    add("--rate", type=rate, default=ScanSettings.rate, metavar="FPS", help="of a sequence (default: 24)")
    add("--keep-detail", action="store_true", help="give a sequence's fine motion shape keys of its own")


def run(options: argparse.Namespace) -> None:
    from ...core.io.meshes.read import meshes_in

    files = meshes_in(options.scans)
    for file in files:
        require_file(file)
    check_outputs(options.output, [*files, *filter(None, [options.model])], (*ENDINGS, ".svg", *_TAKES))
    own = {
        ending: [path for path in options.output if path.suffix.lower() == ending]
        for ending in (".obj", ".svg", *_TAKES)
    }
    if len(files) == 1 and (takes := own[".take"] + own[".csv"]):
        raise InputError(takes[0], "is a take, which needs a sequence of scans")
    from ...core.face.model_file import load_model
    from ...core.heads.scans.distances import cumulative_plot, summary_of
    from ...core.heads.scans.fit_scans import fit_scans
    from ...core.io.obj import write_obj
    from ...core.registration.scan import load_scan

    model = load_model(options.model)
    settings = ScanSettings(
        options.smoothness, options.keep_detail, options.rate, TextureSettings(texture_size(options))
    )
    with progress_bar() as progress:
        scans = (load_scan(file, None if index else options.landmarks) for index, file in enumerate(files))
        fitted = fit_scans(scans, model, settings, progress, len(files))
    assert fitted.portrait.distances is not None
    show(summary_of(fitted.portrait.distances))
    for path in own[".obj"]:
        write_obj(fitted.placement.points(fitted.posed), model.topology, path)
        show(f"Wrote {path}")
    for path in own[".svg"]:
        with replacing(path) as draft:
            draft.write_text(cumulative_plot(fitted.portrait.distances), encoding="utf-8")
        show(f"Wrote {path}")
    if fitted.take:
        write_outputs(Performance(fitted.take, model), own[".take"] + own[".csv"])
    write_portrait(
        fitted.portrait,
        model,
        options,
        [path for path in options.output if path.suffix.lower() not in own],
        fitted.take,
    )
