"""The commands as `blender --command facetensor …`."""

import signal
from collections.abc import Sequence

import bpy

_handles: list[object] = []


def register() -> None:
    _handles.append(bpy.utils.register_cli_command("facetensor", _execute))


def unregister() -> None:
    bpy.utils.unregister_cli_command(_handles.pop())


def _execute(arguments: Sequence[str]) -> int:
    from .main import prepare, run
    from .supervisor import on_stop

    on_stop(lambda: signal.default_int_handler(signal.SIGINT, None))  # so that no half-written draft is left
    try:
        return run(prepare(arguments))
    except SystemExit as ended:  # argparse's help, or wrong usage
        return int(ended.code or 0)
