"""Files for and from other programs, and the rendered movie."""

import bpy

from .files import FACETENSOR_OT_export, FACETENSOR_OT_import_csv
from .render import FACETENSOR_OT_render
from .settings import FaceTensorRender

_CLASSES = (FaceTensorRender, FACETENSOR_OT_import_csv, FACETENSOR_OT_export, FACETENSOR_OT_render)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    bpy.types.Scene.facetensor_render = bpy.props.PointerProperty(type=FaceTensorRender)


def unregister() -> None:
    del bpy.types.Scene.facetensor_render
    _unregister_classes()
