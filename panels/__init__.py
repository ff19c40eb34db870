"""The FaceTensor tab of the 3D view's side panel. Panels only draw."""

import bpy

from . import character, correction, editing, exchange, generate, live, making
from .main import FACETENSOR_PT_main
from .settings import FACETENSOR_PT_head, FACETENSOR_PT_scene, FACETENSOR_PT_tracking
from .take import FACETENSOR_PT_take

_CLASSES = (FACETENSOR_PT_main, FACETENSOR_PT_head, FACETENSOR_PT_tracking, FACETENSOR_PT_scene, FACETENSOR_PT_take)
_FEATURES = (live, character, generate, editing, correction, exchange, making)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    for feature in _FEATURES:
        feature.register()


def unregister() -> None:
    for feature in reversed(_FEATURES):
        feature.unregister()
    _unregister_classes()
