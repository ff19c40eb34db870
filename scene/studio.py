"""Light for a scene that has none."""

import math

import bpy

from . import compat

_SUNS = (("Key", 3.0, 55, -35), ("Fill", 1.0, 80, 50), ("Rim", 2.0, 60, 160))
"""Each sun's name, strength, and degrees down from overhead and round from the front."""


def add_lights(scene: bpy.types.Scene) -> None:
    """Three soft suns for a head that faces -Y, under a grey sky. Suns suit a head of any size."""
    for name, strength, down, around in _SUNS:
        light = bpy.data.lights.new(name, "SUN")
        light.energy, light.angle = strength, math.radians(25)
        sun = bpy.data.objects.new(name, light)
        sun.rotation_euler = (math.radians(down), 0.0, math.radians(around))
        sun.location = sun.rotation_euler.to_matrix().col[2] * 2
        scene.collection.objects.link(sun)
    if scene.world is None:
        scene.world = bpy.data.worlds.new("World")
        compat.world_background(scene.world).inputs["Color"].default_value = (0.12, 0.12, 0.13, 1.0)
