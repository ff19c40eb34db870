"""Print the figures of docs/development/benchmarks.md. Those of speed need an idle machine."""

import argparse
import compileall
import importlib
import io
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from ...cli.console import mute_libraries
from ...cli.threads import limit_library_threads
from ..sources import ROOT

_MODULES = {
    "accuracy": "accuracy character channels spoilt",
    "rest": "cuts portraits lines emotions",
    "ablation": "ablation",
    "acting": "acting presets",
    "held_out": "held_out drift",
    "characters": "characters feelings",
    "symmetry": "symmetry",
    "teaching": "teaching",
    "speech": "lips character_lips dubbed sound_time",
    "speed": "speed single large length known threads no_blas",
    "lines": "split session part",
    "steps": "steps retarget",
    "dense": "dense",
    "playback": "playback export",
    "models": "imported registration four_models hosvd",
    "scans": "scans covered scan_speed",
    "photos": "photos left_out distances lens reenactment",
    "generate": "generate",
    "identity": "identity",
    "render": "render",
    "doubles": "doubles",
    "live": "live patches",
}
BENCHMARKS = {name: module for module, names in _MODULES.items() for name in names.split()}
"""Each benchmark's module, which has `measure_` and its name."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {' '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the folder with data/ and bin/")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {' or '.join(sorted(unknown))}")
    if not (options.shared / "data").is_dir():
        parser.error(f"{options.shared} has no folder data")
    for package in ("cli", "core", "scene"):  # as an installer does, so that no timed process compiles them
        compileall.compile_dir(ROOT / package, quiet=1)
    limit_library_threads()
    mute_libraries()
    from ...core.face.model_file import load_model
    from .bench import Bench, markdown

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.shared, Path(scratch), load_model())
        for name in options.names or BENCHMARKS:
            measure = getattr(importlib.import_module(f".{BENCHMARKS[name]}", __package__), f"measure_{name}")
            with redirect_stdout(io.StringIO()):  # Blender's importers chatter
                table = measure(bench)
            print(f"## {name}\n\n{markdown(table)}\n", flush=True)


if __name__ == "__main__":
    main()
