"""Making shape keys for a character that has none."""

import bpy

from .keys import FACETENSOR_OT_generate_keys

register, unregister = bpy.utils.register_classes_factory((FACETENSOR_OT_generate_keys,))
