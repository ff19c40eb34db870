"""Opening a character's file, or importing it into the open one."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import bpy

from ...core.errors import InputError, listed, require_file
from ...core.io.gltf import needs_rewriting, read_gltf, well_formed, write_plain_glb
from ...core.io.vrm import read_vrm
from ..blender.editable import is_linked
from .importers import import_fbx, refusal, run_importer
from .linked import likeliest_instance, overridden, shared_meshes, unshare
from .members import Character, character_of
from .reloading import restore_overrides
from .vrm import note_vrm

IMPORTED = (".glb", ".gltf", ".vrm", ".fbx", ".obj")
ENDINGS = (".blend", *IMPORTED)
MAX_BYTES = 2 << 30

Tell = Callable[[Iterable[str]], None]
"""Is given the notes for the user."""


def load_character(path: Path, name: str | None = None, tell: Tell = lambda _: None) -> Character:
    """Open the file in place of the one that Blender has open.

    Its character is that of the object of this name, or else the one with the most shape keys.
    """
    path = Path(path)
    _require_readable(path, ENDINGS)
    if path.suffix.lower() == ".blend":
        _open_blend(path)
    else:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        _import(path, tell)
    if bpy.context.object and bpy.context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    objects = bpy.context.scene.objects
    if name is not None and name not in objects:
        raise InputError(path, f"has no object {name}")
    picked = objects[name] if name else likeliest_instance(objects) or _likeliest(path, objects).root
    if is_linked(picked):
        tell([f"{picked.name}: is linked, and is given a library override"])
    if shared_meshes(picked := overridden(bpy.context, picked)):
        tell([f"{picked.name}: shares a mesh, and is given its own copy"])
        unshare(picked)
    return character_of(picked)


def import_character(path: Path, tell: Tell) -> Character:
    """Add a file's character to the scene, whose frame rate stays."""
    _require_readable(path, IMPORTED)
    render = bpy.context.scene.render
    rate = render.fps, render.fps_base
    try:
        return _likeliest(path, _import(path, tell))
    finally:
        render.fps, render.fps_base = rate


def _require_readable(path: Path, endings: Sequence[str]) -> None:
    require_file(path)
    if path.suffix.lower() not in endings:
        raise InputError(path, f"is no character: its ending is none of {', '.join(endings)}")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(path, f"is larger than {MAX_BYTES >> 30} GB")


def _open_blend(path: Path) -> None:
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), load_ui=False, use_scripts=False)
    except RuntimeError as error:
        raise refusal(path, error) from error
    restore_overrides()


def _import(path: Path, tell: Tell) -> list[bpy.types.Object]:
    """The objects that were added."""
    before, images, ending = set(bpy.data.objects), set(bpy.data.images), path.suffix.lower()
    if ending == ".fbx":
        tell([f"{path.name}: {note}" for note in import_fbx(path)])
    elif ending == ".obj":
        run_importer(path, bpy.ops.wm.obj_import, filepath=str(path.absolute()))
    else:
        tell([f"{path.name}: {note}" for note in _import_gltf(path)])
    missing = filter(_is_lost, set(bpy.data.images) - images)
    if lost := sorted({bpy.path.basename(each.filepath) or each.name for each in missing}):
        tell([f"{path.name}: its textures {listed(lost)} were not found, so it renders pink; put them beside it"])
    added = [each for each in bpy.context.scene.objects if each not in before]
    _shelve_clips([*added, *filter(None, (getattr(each.data, "shape_keys", None) for each in added))])
    bpy.context.view_layer.update()
    return added


def _is_lost(image: bpy.types.Image) -> bool:
    found = os.path.isfile(bpy.path.abspath(image.filepath))  # noqa: PTH113  a path of another machine must not raise
    return image.source == "FILE" and not image.packed_file and not found


def _import_gltf(path: Path) -> list[str]:
    gltf, notes, objects, meshes = read_gltf(path), [], set(bpy.data.objects), set(bpy.data.meshes)
    with well_formed(path):
        vrm = read_vrm(gltf.document)
        rewritten = vrm is not None or needs_rewriting(gltf.document)
    with tempfile.TemporaryDirectory(prefix="facetensor-") as folder:
        file = Path(folder, f"{path.stem}.glb") if rewritten else path.absolute()
        if rewritten:
            notes = write_plain_glb(gltf, file)
        run_importer(path, bpy.ops.import_scene.gltf, filepath=str(file), guess_original_bind_pose=False)
    if vrm:
        names = {mesh["name"] for mesh in gltf.document.get("meshes", ())}
        added = [mesh for mesh in bpy.data.meshes if mesh not in meshes]
        in_file = {mesh.name if mesh.name in names else re.sub(r"\.\d+$", "", mesh.name): mesh for mesh in added}
        note_vrm(vrm, [each for each in bpy.data.objects if each not in objects], in_file)
    return notes


def _shelve_clips(owners: Iterable[bpy.types.ID]) -> None:
    """Put the character at rest and keep its clips unassigned, as importers play whichever comes first."""
    for owner in owners:
        if (animation := owner.animation_data) and animation.action:
            animation.action.use_fake_user, animation.action = True, None
            for bone in owner.pose.bones if getattr(owner, "pose", None) else ():
                bone.matrix_basis.identity()
            for key in getattr(owner, "key_blocks", ()):
                key.value = 0.0


def _likeliest(path: Path, objects: Iterable[bpy.types.Object]) -> Character:
    candidates = [each for each in objects if each.type == "ARMATURE" or (each.type == "MESH" and each.data.polygons)]
    if not candidates:
        raise InputError(path, "holds no mesh and no armature")
    return character_of(max(candidates, key=_promise))


def _promise(candidate: bpy.types.Object) -> tuple[int, int, int]:
    if candidate.type == "ARMATURE":
        return 0, len(candidate.data.bones), 0
    keys = candidate.data.shape_keys
    return len(keys.key_blocks) - 1 if keys else 0, 0, len(candidate.data.vertices)
