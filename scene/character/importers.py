"""Calling Blender's importers, so that one that fails leaves nothing behind and names its cause."""

import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy

from ...core.errors import InputError
from ..blender import compat
from .in_betweens import write_full_shapes

_BINARY_FBX = b"Kaydara FBX Binary  \0\x1a\0"
_OLDEST_FBX = 7100  # that Blender's Python importer reads
_IN_BETWEENS = "in-between"  # as that importer's refusal has it
_IMPORTED_DATA = ("objects", "meshes", "armatures", "lights", "cameras", "materials", "images", "actions")


def run_importer(path: Path, importer: Callable[..., object], **options: object) -> None:
    """path: the user's file, which a refusal names."""
    before = _imported_data()
    try:
        importer(**options)
    except RuntimeError as error:
        if bpy.context.object and bpy.context.object not in before and bpy.context.object.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(_imported_data() - before)
        raise refusal(path, error) from error


def refusal(path: Path, error: RuntimeError) -> InputError:
    """An operator's error ends with its cause, and after a traceback with the place of the call."""
    lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location: ")]
    cause = re.sub(r"^(Runtime)?Error: ", "", lines[-1].strip()) if lines else "Blender gives no cause"
    return InputError(path, f"cannot be opened: {cause}")


def import_fbx(path: Path) -> list[str]:
    """With the importer that every Blender has, or with the newer one where that fails. Returns notes for the user."""
    cause = _unreadable_kind(path)
    if not cause:
        try:
            return _import_binary_fbx(path)
        except InputError as error:
            cause = error.cause.rstrip(".")
    if not compat.READS_ASCII_FBX:
        advice = "Blender 4.5 and later read more kinds of FBX: use one, or export it again as a binary FBX or a .glb"
        raise InputError(path, f"{cause}; {advice}")
    run_importer(path, bpy.ops.wm.fbx_import, filepath=str(path.absolute()))
    return []


def _import_binary_fbx(path: Path) -> list[str]:
    try:
        run_importer(path, bpy.ops.import_scene.fbx, filepath=str(path.absolute()))
    except InputError as error:
        if _IN_BETWEENS not in error.cause:
            raise
    else:
        return []
    images = set(bpy.data.images)
    with tempfile.TemporaryDirectory(prefix="facetensor-") as folder:
        write_full_shapes(path, copy := Path(folder, path.name))
        run_importer(path, bpy.ops.import_scene.fbx, filepath=str(copy))
    for image in set(bpy.data.images) - images:
        if not image.packed_file and image.filepath.startswith(folder):
            _find_beside(image, path.absolute().parent, image.filepath.removeprefix(folder).lstrip("/\\"))
    return ["Blender has no in-between shapes, so each key goes straight to its full shape"]


def _find_beside(image: bpy.types.Image, folder: Path, relative: str) -> None:
    """Point a texture that was sought beside a copy of the file at its place beside the file itself."""
    places = [str(folder / relative), str(folder / bpy.path.basename(relative))]
    image.filepath = next(filter(os.path.isfile, places), places[0])


def _unreadable_kind(path: Path) -> str:
    """What the file is, if its first bytes show that the older importer cannot read it."""
    with path.open("rb") as file:
        head = file.read(4096)
    if not head.startswith(_BINARY_FBX):
        return "is an ASCII FBX" if b"FBX" in head else ""
    version = int.from_bytes(head.removeprefix(_BINARY_FBX)[:4], "little")
    return "is an FBX from before 2011" if version < _OLDEST_FBX else ""


def _imported_data() -> set[bpy.types.ID]:
    return {each for kind in _IMPORTED_DATA for each in getattr(bpy.data, kind)}
