"""The artist's hand: the overlay, markers, pins, and captures from clicks, tracks and files of points."""

import bpy

from . import clicks, doubts, drag, overlay, pins, points, properties

_CLASSES = (*properties.CLASSES, *doubts.CLASSES, *pins.CLASSES, *drag.CLASSES, *points.CLASSES, *clicks.CLASSES)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    bpy.types.Scene.facetensor_correction = bpy.props.PointerProperty(type=properties.FaceTensorCorrection)
    bpy.types.Text.facetensor_pins = bpy.props.CollectionProperty(type=properties.FaceTensorPin)
    overlay.start()


def unregister() -> None:
    overlay.stop()
    del bpy.types.Text.facetensor_pins
    del bpy.types.Scene.facetensor_correction
    _unregister_classes()
