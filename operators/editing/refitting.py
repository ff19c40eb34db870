"""Keeping each head's expressions fitted to its identity, however the user moves or keys that."""

from contextlib import suppress

import bpy
from bpy.app.handlers import persistent

from ...core.errors import InputError
from ...scene.animation.head_keys import is_fitted
from ...scene.blender import records

_PAUSE_S = 0.25  # after the last change; a round guess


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
        cancel_timer()
        bpy.app.timers.register(_refit_when_idle, first_interval=_PAUSE_S)


def _refit_when_idle() -> float | None:
    if bpy.app.is_job_running("RENDER"):
        return _PAUSE_S
    _refit_now()
    return None


def cancel_timer() -> None:
    if bpy.app.timers.is_registered(_refit_when_idle):
        bpy.app.timers.unregister(_refit_when_idle)


HANDLERS = {"save_pre": _refit_now, "depsgraph_update_post": _refit_after_a_pause}
if bpy.app.background:  # with no window there are no timers, and no render on another thread for a refit to disturb
    HANDLERS = dict.fromkeys(("save_pre", "depsgraph_update_pre", "frame_change_pre"), _refit_now)
