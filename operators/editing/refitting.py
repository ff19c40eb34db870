"""Keeping each head's expressions fitted to its identity, however the user moves or keys that."""

from contextlib import suppress

import bpy
from bpy.app.handlers import persistent

from ...core.errors import InputError
from ...scene.animation.head_keys import is_fitted
from ...scene.blender import records

_PAUSE_SECONDS = 0.25


def start() -> None:
    for handlers, handler in _handlers():
        handlers.append(handler)


def stop() -> None:
    for handlers, handler in _handlers():
        handlers.remove(handler)
    _cancel_timer()


def _handlers() -> list[tuple[list, object]]:
    """With no window there are no timers, and no render on another thread for a refit to disturb."""
    handlers = bpy.app.handlers
    if bpy.app.background:
        return [
            (each, _refit_now) for each in (handlers.save_pre, handlers.depsgraph_update_pre, handlers.frame_change_pre)
        ]
    return [(handlers.save_pre, _refit_now), (handlers.depsgraph_update_post, _refit_after_a_pause)]


@persistent
def _refit_now(*_: object) -> None:
    for head in filter(records.is_head, bpy.data.objects):
        if head.mode == "OBJECT" and head.is_editable and not is_fitted(head):
            from ...scene.head.build import model_of, require_editable
            from ...scene.head.identity import refit

            with suppress(InputError):  # a handler cannot report; the identity buttons say what is wrong
                model = model_of(head)[0]
                require_editable(head, model)
                refit(head, model)


@persistent
def _refit_after_a_pause(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if any(depsgraph.id_type_updated(kind) for kind in ("KEY", "MESH", "ACTION")):
        _cancel_timer()
        bpy.app.timers.register(_refit_when_idle, first_interval=_PAUSE_SECONDS)


def _refit_when_idle() -> float | None:
    if bpy.app.is_job_running("RENDER"):
        return _PAUSE_SECONDS
    _refit_now()
    return None


def _cancel_timer() -> None:
    if bpy.app.timers.is_registered(_refit_when_idle):
        bpy.app.timers.unregister(_refit_when_idle)
