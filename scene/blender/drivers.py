"""Reading and adding drivers. This module imports nothing heavy."""

from collections.abc import Mapping

import bpy


def driven_paths(owner: bpy.types.ID) -> set[str]:
    return {curve.data_path for curve in owner.animation_data.drivers} if owner.animation_data else set()


def drive(
    holder: bpy.types.bpy_struct, name: str, expression: str, keys: Mapping[str, bpy.types.ShapeKey], index: int = -1
) -> None:
    """Drive a property by shape keys' values. Blender works out a simple expression even with scripts off."""
    curve = holder.driver_add(name, index)
    curve.keyframe_points.clear()
    for word, key in keys.items():
        variable = curve.driver.variables.new()
        variable.name, target = word, variable.targets[0]
        target.id_type = "KEY"
        target.id, target.data_path = key.id_data, key.path_from_id("value")
    curve.driver.expression = expression
