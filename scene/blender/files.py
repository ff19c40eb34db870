"""Paths as a .blend keeps them. This module imports nothing heavy."""

import os
from pathlib import Path

import bpy


def absolute(path: str) -> str:
    return os.path.normpath(bpy.path.abspath(path))


def portable(file: str) -> str:
    """A file's path with `//`, if it lies in the .blend's folder or the preferences ask for relative paths."""
    if not (file and bpy.data.filepath):
        return file
    inside = Path(file).is_relative_to(Path(bpy.data.filepath).parent)
    try:
        return str(bpy.path.relpath(file)) if inside or bpy.context.preferences.filepaths.use_relative_paths else file
    except ValueError:  # it is on another drive
        return file
