"""Blender's own data, and the differences between its versions."""
