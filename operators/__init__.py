"""What the buttons do. Operators import `scene` and `core` as they run, so that enabling the add-on stays quick."""

import bpy

from . import character, correction, editing, exchange, generate, live, models, portrait, running, scans
from .capture import FACETENSOR_FH_video, FACETENSOR_OT_capture, FACETENSOR_OT_use_current_frame
from .head import FACETENSOR_OT_add_head
from .properties import FaceTensorSettings
from .takes import FACETENSOR_OT_apply_take, FACETENSOR_OT_load_take, FACETENSOR_OT_save_take

_CLASSES = (
    FaceTensorSettings,
    FACETENSOR_OT_add_head,
    FACETENSOR_OT_capture,
    FACETENSOR_FH_video,
    FACETENSOR_OT_use_current_frame,
    FACETENSOR_OT_apply_take,
    FACETENSOR_OT_load_take,
    FACETENSOR_OT_save_take,
    running.FACETENSOR_OT_cancel,
)
_FEATURES = (character, generate, editing, exchange, correction, models, portrait, scans, live)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)


def register() -> None:
    _register_classes()
    bpy.types.Scene.facetensor = bpy.props.PointerProperty(type=FaceTensorSettings)
    bpy.app.handlers.load_pre.append(running.stop)
    for feature in _FEATURES:
        feature.register()


def unregister() -> None:
    running.stop()
    for feature in reversed(_FEATURES):
        feature.unregister()
    bpy.app.handlers.load_pre.remove(running.stop)
    del bpy.types.Scene.facetensor
    _unregister_classes()
