"""The FaceTensor tab of the 3D view's side panel. Panels only draw."""

import bpy

from .main import FACETENSOR_PT_main
from .settings import FACETENSOR_PT_head, FACETENSOR_PT_scene, FACETENSOR_PT_tracking
from .take import FACETENSOR_PT_take

_CLASSES = (FACETENSOR_PT_main, FACETENSOR_PT_head, FACETENSOR_PT_tracking, FACETENSOR_PT_scene, FACETENSOR_PT_take)
register, unregister = bpy.utils.register_classes_factory(_CLASSES)
