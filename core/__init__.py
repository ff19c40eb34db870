"""Everything that needs no Blender: arrays and frozen dataclasses in and out."""
