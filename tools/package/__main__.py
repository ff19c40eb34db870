"""Build and validate the extension's zips, one for each platform and each of Blender's Pythons."""

import argparse
import sys
from pathlib import Path

from ...core.errors import InputError
from ..sources import ROOT
from .assets import packaged_assets
from .extension import build_zip
from .notices import NOTICES, notices_file
from .targets import PLATFORMS, PYTHONS, TARGETS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m facetensor.tools.package", description=__doc__)
    parser.add_argument("--platform", choices=PLATFORMS, help="build for this platform alone")
    parser.add_argument("--python", choices=PYTHONS, help="build for this Python alone")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="default: dist")
    options = parser.parse_args()
    assets = packaged_assets() | {NOTICES: notices_file()}
    for target in TARGETS:
        if options.platform in (None, target.platform) and options.python in (None, target.python):
            path = build_zip(target, assets, options.output)
            print(f"{path}  {path.stat().st_size / 1e6:.0f} MB  valid", flush=True)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
