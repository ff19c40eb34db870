"""Keeping clips whole as the user opens files, edits strips and renames shape keys."""

from collections.abc import Iterator
from contextlib import suppress

import bpy
from bpy.app.handlers import persistent

from ..core.errors import InputError
from ..scene.animation import renames
from ..scene.blender import records
from ..scene.character.reloading import restore_overrides
from ..scene.performance.actors import target_of
from ..scene.performance.target import Target
from .editing.syncing import sync_all

_PAUSE_S = 0.3  # after the last change; a round guess


def _targets(scene: bpy.types.Scene) -> Iterator[Target]:
    for actor in [each for each in scene.objects if each.is_editable and records.read(each, records.STAGING)]:
        with suppress(InputError):  # its meshes have gone
            target = target_of(actor)
            if target.root == actor:
                yield target


@persistent
def _on_load(*_: object) -> None:
    renames.mend()
    restore_overrides()
    for scene in bpy.data.scenes:
        sync_all(scene)
        for target in _targets(scene):
            from ..scene.performance.migrate import keep_true_scale

            keep_true_scale(target)
            for keys in (each for each in target.owners if isinstance(each, bpy.types.Key)):
                renames.first_names(keys)


@persistent
def _catch_up(*_: object) -> None:
    restore_overrides()
    for scene in bpy.data.scenes:
        for target in _targets(scene):
            from ..scene.performance.shot import catch_up

            if not any(owner.animation_data and owner.animation_data.use_tweak_mode for owner in target.owners):
                catch_up(scene, target)
        sync_all(scene)


@persistent
def _on_change(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.id_type_updated("KEY") or depsgraph.id_type_updated("ACTION"):
        renames.mend()
        sync_all(scene)
    if not bpy.app.background and (depsgraph.id_type_updated("KEY") or depsgraph.id_type_updated("OBJECT")):
        cancel_timer()
        bpy.app.timers.register(_catch_up_when_idle, first_interval=_PAUSE_S)


@persistent
def _before_frame(*_: object) -> None:
    """Nothing tells an add-on that a library was reloaded."""
    if not bpy.app.is_job_running("RENDER"):
        restore_overrides()


def _catch_up_when_idle() -> float | None:
    """A strip that is being dragged is left alone."""
    running = (each.bl_idname for window in bpy.context.window_manager.windows for each in window.modal_operators)
    if bpy.app.is_job_running("RENDER") or any(name.startswith(("TRANSFORM_OT", "NLA_OT")) for name in running):
        return _PAUSE_S
    _catch_up()
    return None


def cancel_timer() -> None:
    if bpy.app.timers.is_registered(_catch_up_when_idle):
        bpy.app.timers.unregister(_catch_up_when_idle)


HANDLERS = {
    "load_post": _on_load,
    "save_pre": _catch_up,
    "depsgraph_update_post": _on_change,
    "frame_change_pre": _before_frame,
}
