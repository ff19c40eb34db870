"""A take as an animated head in a .blend, .glb or .fbx file."""

import ctypes
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import bpy
import numpy as np

from ..core.errors import InputError
from ..core.formats.atomic import replacing
from ..core.take import Take
from ..core.tensor.model import FaceModel
from .head import add_fixed_head, add_head
from .perform import Staging, apply_take
from .studio import add_lights
from .timing import set_scene_rate
from .view import look_through_camera, select_only, show_colours


def export_take(take: Take, model: FaceModel, path: Path, head_motion: bool = True) -> None:
    """Write the format that the path's ending names. This replaces the file that Blender has open with an empty one."""
    path = Path(path)
    ending = path.suffix.lower()
    if ending not in _WRITERS:
        raise InputError(path, f"its ending is none of {', '.join(_WRITERS)}")
    with replacing(path.absolute()) as draft, _quiet():
        draft.touch()  # an unwritable place fails here, plainly and before the work
        draft.unlink()
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        stage = _stage_shot if ending == ".blend" else _stage_asset
        stage(take, model, head_motion)
        written = draft.with_suffix(ending)  # Blender's exporters add their ending to one in upper case
        try:
            _WRITERS[ending](str(written))
            written.replace(draft)
        except RuntimeError as error:
            written.unlink(missing_ok=True)
            raise InputError(path, f"cannot be written: {str(error).strip().splitlines()[-1]}") from error


def _stage_shot(take: Take, model: FaceModel, head_motion: bool) -> None:
    """A scene that is ready to play and render."""
    context = bpy.context
    head = add_head(context, model)
    apply_take(context.scene, head, model, take, Staging(head_motion, adopt_rate=True))
    add_lights(context.scene)
    select_only(context, head)
    screen = bpy.data.screens.get("Layout")
    show_colours(context, screen)
    look_through_camera(screen)


def _stage_asset(take: Take, model: FaceModel, head_motion: bool) -> None:
    """The head alone, starting at second 0. The rate is whole, as the glTF exporter mistimes any other."""
    scene = bpy.context.scene
    scene.frame_start = scene.frame_current = 0
    set_scene_rate(scene, max(round(take.rate), 1))
    identity = take.identity if take.was_fitted_with(model) else np.zeros(model.identity_count)
    head = add_fixed_head(bpy.context, model, identity)
    apply_take(scene, head, model, take, Staging(head_motion, camera=False, sound=False))


def _write_blend(file: str) -> None:
    bpy.ops.wm.save_as_mainfile(filepath=file, copy=True, compress=True, relative_remap=False)


def _write_glb(file: str) -> None:
    bpy.ops.export_scene.gltf(
        filepath=file, export_format="GLB", export_animation_mode="ACTIVE_ACTIONS", export_force_sampling=False
    )


def _write_fbx(file: str) -> None:
    bpy.ops.export_scene.fbx(
        filepath=file,
        use_mesh_modifiers=False,
        apply_scale_options="FBX_SCALE_UNITS",
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0.0,
    )


_WRITERS: dict[str, Callable[[str], None]] = {".blend": _write_blend, ".glb": _write_glb, ".fbx": _write_fbx}


@contextmanager
def _quiet() -> Iterator[None]:
    """Drop what Blender and its exporters print to standard output, from C as from Python."""
    _flush()
    saved = os.dup(1)
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            with redirect_stdout(io.StringIO()):
                yield
        finally:
            _flush()
            os.dup2(saved, 1)
            os.close(saved)


def _flush() -> None:
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
