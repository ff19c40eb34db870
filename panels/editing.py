"""The panels for posing a face and cleaning up its take."""

import bpy

from .cleanup import FACETENSOR_PT_cleanup, FACETENSOR_PT_layer
from .identity import FACETENSOR_PT_identity
from .sliders import FACETENSOR_PT_expression, FACETENSOR_PT_presets

register, unregister = bpy.utils.register_classes_factory(
    (
        FACETENSOR_PT_cleanup,
        FACETENSOR_PT_expression,
        FACETENSOR_PT_presets,
        FACETENSOR_PT_layer,
        FACETENSOR_PT_identity,
    )
)
