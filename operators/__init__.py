"""What the buttons do. Operators import `scene` and `core` as they run, so that enabling the add-on stays quick.

Every Blender class that a module of this package defines is registered, in the order in which it is written there.
A class of settings names the type and the property that keep it, in `kept_as`.
"""

import importlib
import pkgutil
from typing import Any

import bpy
from bpy.props import CollectionProperty, PointerProperty

from . import running, upkeep
from .correction import overlay
from .correction.properties import FaceTensorPin
from .directing import thumbnails
from .editing import keeping_up, layer, refitting
from .editing.cleanup_settings import FaceTensorCleanup
from .live import running as live

_HANDLERS = [
    pair
    for module in (running, layer, upkeep, refitting, keeping_up, overlay, live)
    for pair in module.HANDLERS.items()
]
_CLASSES = [
    each
    for found in pkgutil.walk_packages(__path__, f"{__name__}.")
    for each in vars(importlib.import_module(found.name)).values()
    if isinstance(each, type) and issubclass(each, bpy.types.bpy_struct) and each.__module__ == found.name
]
_PROPERTIES: list[Any] = [(*each.kept_as, PointerProperty, each) for each in _CLASSES if hasattr(each, "kept_as")]
_PROPERTIES.append((bpy.types.Text, "facetensor_pins", CollectionProperty, FaceTensorPin))
_PROPERTIES.append((bpy.types.Text, "facetensor_cleanup", PointerProperty, FaceTensorCleanup))
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    for owner, name, kind, settings in _PROPERTIES:
        setattr(owner, name, kind(type=settings))
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)
    overlay.start()


def unregister() -> None:
    timers = (each.cancel_timer for each in (refitting, upkeep, keeping_up))
    for stop in (running.stop, live.abandon, overlay.stop, thumbnails.forget, *timers):
        stop()
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    for owner, name, _, _ in _PROPERTIES:
        delattr(owner, name)
    _unregister_classes()
