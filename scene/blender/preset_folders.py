"""Where presets lie. This module imports nothing heavy, so panels may read it."""

from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.face.presets import BUILT_IN, presets_in

EXPRESSIONS, VISEMES, IDENTITIES = "expressions", "visemes", "identities"


def user_folder(name: str) -> Path:
    """A folder of the user's own presets. It is among Blender's own, so it outlasts an update or a removal."""
    return Path(bpy.utils.user_resource("SCRIPTS", path="presets")) / "facetensor" / name


def pose_file(name: str) -> Path:
    """The file of an expression or a viseme. The user's own comes before a built-in one of its name."""
    built_in = presets_in(BUILT_IN / EXPRESSIONS) | presets_in(BUILT_IN / VISEMES)
    return _find(name, built_in | presets_in(user_folder(EXPRESSIONS)), "expression or viseme")


def expression_names(_settings: object, _context: object, _typed: str) -> list[str]:
    """The choices of a search field for an expression."""
    return list(presets_in(BUILT_IN / EXPRESSIONS) | presets_in(user_folder(EXPRESSIONS)))


def identity_file(name: str) -> Path:
    return _find(name, presets_in(user_folder(IDENTITIES)), "saved identity")


def _find(name: str, files: dict[str, Path], kind: str) -> Path:
    found = files.get(name) or next((file for other, file in files.items() if other.lower() == name.lower()), None)
    if found is None:
        raise InputError(name or "Name", f"there is no {kind} of this name")
    return found
