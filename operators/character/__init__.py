"""Retargeting a take to the user's character, and its mapping."""

import bpy

from . import clicks, mapping, retarget
from .settings import FaceTensorCharacter, FaceTensorKeyRow

_CLASSES = (FaceTensorKeyRow, FaceTensorCharacter, *retarget.CLASSES, *mapping.CLASSES, *clicks.CLASSES)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    bpy.types.Scene.facetensor_character = bpy.props.PointerProperty(type=FaceTensorCharacter)


def unregister() -> None:
    del bpy.types.Scene.facetensor_character
    _unregister_classes()
