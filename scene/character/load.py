"""Opening a character's file."""

from pathlib import Path

import bpy

from ...core.errors import InputError, require_file
from .members import Character, character_of

ENDINGS = (".blend", ".glb", ".gltf", ".vrm", ".fbx", ".obj")
MAX_BYTES = 2 << 30


def load_character(path: Path, name: str | None = None) -> Character:
    """Open the file in place of the one that Blender has open.

    Its character is that of the object of this name, or else the one with the most shape keys.
    """
    path = Path(path)
    require_file(path)
    if path.suffix.lower() not in ENDINGS:
        raise InputError(path, f"is no character: its ending is none of {', '.join(ENDINGS)}")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(path, f"is larger than {MAX_BYTES >> 30} GB")
    try:
        _open(str(path.absolute()), path.suffix.lower())
    except RuntimeError as error:
        raise InputError(path, f"cannot be opened: {str(error).strip().splitlines()[-1]}") from error
    if bpy.context.object and bpy.context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    if name is not None:
        if name not in bpy.context.scene.objects:
            raise InputError(path, f"has no object {name}")
        return character_of(bpy.context.scene.objects[name])
    rigs_and_meshes = (each for each in bpy.context.scene.objects if each.type in ("ARMATURE", "MESH"))
    candidates = [each for each in rigs_and_meshes if each.type == "ARMATURE" or len(each.data.polygons)]
    if not candidates:
        raise InputError(path, "holds no mesh and no armature")
    return character_of(max(candidates, key=_promise))


def _open(file: str, ending: str) -> None:
    if ending == ".blend":
        bpy.ops.wm.open_mainfile(filepath=file, load_ui=False, use_scripts=False)
        return
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if ending == ".fbx":
        bpy.ops.import_scene.fbx(filepath=file)
    elif ending == ".obj":
        bpy.ops.wm.obj_import(filepath=file)
    else:
        bpy.ops.import_scene.gltf(filepath=file, guess_original_bind_pose=False)
    _shelve_clips()


def _shelve_clips() -> None:
    """Put the character at rest and keep its clips unassigned, as importers play whichever comes first."""
    for owner in (*bpy.data.objects, *bpy.data.shape_keys):
        if (animation := owner.animation_data) and animation.action:
            animation.action.use_fake_user, animation.action = True, None
            for bone in owner.pose.bones if getattr(owner, "pose", None) else ():
                bone.matrix_basis.identity()
            for key in getattr(owner, "key_blocks", ()):
                key.value = 0.0


def _promise(candidate: bpy.types.Object) -> tuple[int, int, int]:
    if candidate.type == "ARMATURE":
        return 0, len(candidate.data.bones), 0
    keys = candidate.data.shape_keys
    return len(keys.key_blocks) - 1 if keys else 0, 0, len(candidate.data.vertices)
