"""Remake the learnt statistics from the data that is cleared for it, and score them on the people who are set aside.

Each stage measures photos with FaceTensor as it is, so the stages build on each other, and on their own last result.
"""

import argparse
from pathlib import Path

from ...cli.threads import limit_library_threads
from ..sources import ROOT

STAGES = ("smile", "eyes", "prior", "regressor")


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/dev learn", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="STAGE", help=f"any of {' '.join(STAGES)} (default: all)")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the folder with data/")
    options = parser.parse_args()
    if unknown := set(options.names) - set(STAGES):
        parser.error(f"there is no stage {' or '.join(sorted(unknown))}")
    if not (options.shared / "data").is_dir():
        parser.error(f"{options.shared} has no folder data")
    limit_library_threads()
    from . import stages

    for name in options.names or STAGES:
        print(getattr(stages, f"learn_{name}")(options.shared / "data"), flush=True)


if __name__ == "__main__":
    main()
