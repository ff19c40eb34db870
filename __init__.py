"""FaceTensor: facial animation from ordinary video. Importing this package needs no Blender."""

import atexit
from types import ModuleType

_registered: list[ModuleType] = []


def register() -> None:
    from .scene.blender.wheels import require_wheels

    require_wheels()
    from . import operators, panels
    from .cli import in_blender

    for part in (operators, panels, in_blender):
        part.register()
        _registered.append(part)
    atexit.register(unregister)  # Blender as a Python module hangs at exit while our classes are registered


def unregister() -> None:
    atexit.unregister(unregister)
    while _registered:
        _registered.pop().unregister()
