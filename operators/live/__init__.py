"""Live capture, and training a tracker."""

import bpy

from ..feature import registration
from . import buttons, running, training
from .settings import FaceTensorLive

_register, _unregister = registration(
    "facetensor_live", FaceTensorLive, (FaceTensorLive, *buttons.CLASSES, *training.CLASSES)
)
_HANDLERS = (bpy.app.handlers.load_pre, bpy.app.handlers.undo_pre, bpy.app.handlers.redo_pre)


def register() -> None:
    _register()
    for handlers in _HANDLERS:
        handlers.append(running.abandon)


def unregister() -> None:
    running.abandon()
    for handlers in _HANDLERS:
        handlers.remove(running.abandon)
    _unregister()
