"""Sliders, presets, identity, clean-up and the hand layer."""

import bpy

from . import cleanup, identity, kept_takes, layer, presets, refitting, sliders
from .cleanup_settings import FaceTensorAdjustment, FaceTensorCleanup
from .slider_settings import FaceTensorSliders

_GROUPS = (FaceTensorAdjustment, FaceTensorCleanup, FaceTensorSliders)
_OPERATORS = (each for module in (sliders, presets, identity, cleanup, layer, kept_takes) for each in module.CLASSES)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory((*_GROUPS, *_OPERATORS))


def register() -> None:
    _register_classes()
    bpy.types.Scene.facetensor_sliders = bpy.props.PointerProperty(type=FaceTensorSliders)
    bpy.types.Object.facetensor_cleanup = bpy.props.PointerProperty(type=FaceTensorCleanup)
    layer.start()
    refitting.start()


def unregister() -> None:
    refitting.stop()
    layer.stop()
    del bpy.types.Object.facetensor_cleanup, bpy.types.Scene.facetensor_sliders
    _unregister_classes()
