"""What the buttons do. Operators import `scene` and `core` as they run, so that enabling the add-on stays quick.

Every Blender class that a module of this package defines is registered, in the order in which it is written there.
"""

import importlib
import pkgutil

import bpy
from bpy.props import CollectionProperty, PointerProperty

from . import running
from .character.settings import FaceTensorCharacter
from .correction import overlay
from .correction.properties import FaceTensorCorrection, FaceTensorPin
from .editing import layer, refitting
from .editing.cleanup_settings import FaceTensorCleanup
from .editing.slider_settings import FaceTensorSliders
from .exchange.render import FaceTensorRender
from .live import running as live
from .live.settings import FaceTensorLive
from .models.settings import FaceTensorModels
from .photos.settings import FaceTensorPhotos
from .properties import FaceTensorSettings
from .scans import FaceTensorScans

_PROPERTIES = (
    (bpy.types.Scene, "facetensor", PointerProperty, FaceTensorSettings),
    (bpy.types.Scene, "facetensor_character", PointerProperty, FaceTensorCharacter),
    (bpy.types.Scene, "facetensor_correction", PointerProperty, FaceTensorCorrection),
    (bpy.types.Scene, "facetensor_live", PointerProperty, FaceTensorLive),
    (bpy.types.Scene, "facetensor_models", PointerProperty, FaceTensorModels),
    (bpy.types.Scene, "facetensor_photos", PointerProperty, FaceTensorPhotos),
    (bpy.types.Scene, "facetensor_render", PointerProperty, FaceTensorRender),
    (bpy.types.Scene, "facetensor_scans", PointerProperty, FaceTensorScans),
    (bpy.types.Scene, "facetensor_sliders", PointerProperty, FaceTensorSliders),
    (bpy.types.Object, "facetensor_cleanup", PointerProperty, FaceTensorCleanup),
    (bpy.types.Text, "facetensor_pins", CollectionProperty, FaceTensorPin),
)
_HANDLERS = [pair for module in (running, layer, refitting, live) for pair in module.HANDLERS.items()]
_CLASSES = [
    each
    for found in pkgutil.walk_packages(__path__, f"{__name__}.")
    for each in vars(importlib.import_module(found.name)).values()
    if isinstance(each, type) and issubclass(each, bpy.types.bpy_struct) and each.__module__ == found.name
]
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    for owner, name, kind, settings in _PROPERTIES:
        setattr(owner, name, kind(type=settings))
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).append(handler)
    overlay.start()


def unregister() -> None:
    for stop in (running.stop, live.abandon, overlay.stop, refitting.cancel_timer):
        stop()
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    for owner, name, _, _ in _PROPERTIES:
        delattr(owner, name)
    _unregister_classes()
