"""Running the command line."""

import subprocess
import sys

from facetensor.cli.main import make_parser, run

COMMAND = [sys.executable, "-m", "facetensor"]


def facetensor(*arguments, folder, **options):
    """In a process of its own."""
    return subprocess.run([*COMMAND, *arguments], cwd=folder, capture_output=True, text=True, check=False, **options)


def status_of(*arguments):
    """In this process."""
    return run(make_parser().parse_args(list(map(str, arguments))))
