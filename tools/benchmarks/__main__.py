"""Print the figures of docs/benchmarks.md. Those of speed need an idle machine."""

import argparse
import importlib
import tempfile
from pathlib import Path

from ...cli.threads import limit_library_threads
from ..sources import ROOT

_BENCHMARKS = {
    "accuracy": "accuracy",
    "character": "accuracy",
    "channels": "accuracy",
    "spoilt": "accuracy",
    "held_out": "held_out",
    "symmetry": "symmetry",
    "drift": "held_out",
    "speed": "speed",
    "large": "speed",
    "length": "speed",
    "steps": "steps",
    "retarget": "steps",
}
"""Each benchmark's module, which has `measure_` and its name."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {' '.join(_BENCHMARKS)} (default: all)")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the folder with data/ and bin/")
    options = parser.parse_args()
    if unknown := set(options.names) - set(_BENCHMARKS):
        parser.error(f"there is no benchmark {' or '.join(sorted(unknown))}")
    if not (options.shared / "data").is_dir():
        parser.error(f"{options.shared} has no folder data")
    limit_library_threads()
    from ...core.formats.model_file import load_model
    from .bench import Bench, markdown

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.shared, Path(scratch), load_model())
        for name in options.names or _BENCHMARKS:
            measure = getattr(importlib.import_module(f".{_BENCHMARKS[name]}", __package__), f"measure_{name}")
            print(f"## {name}\n\n{markdown(measure(bench))}\n", flush=True)


if __name__ == "__main__":
    main()
