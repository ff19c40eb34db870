"""In a window, clips are keyed again as their clean-up's sliders move."""

from contextlib import suppress

import bpy
from bpy.app.handlers import persistent

from ...core.errors import InputError
from ...scene.animation.clips import clips_of
from ...scene.performance.actors import target_of
from .syncing import sync_all

_PAUSE_S = 0.12  # after the last change; by eye
_MOST_FRAMES = 3000  # a longer clip would stall a slider, and waits for its button


@persistent
def soon(_changed: object = None, _context: object = None) -> None:
    if not bpy.app.background:
        cancel_timer()
        bpy.app.timers.register(key_changed_clips, first_interval=_PAUSE_S)


def key_changed_clips() -> float | None:
    context = bpy.context
    if bpy.app.is_job_running("RENDER") or context.mode not in ("OBJECT", "POSE"):
        return _PAUSE_S
    sync_all(context.scene)
    for actor in [each for each in context.scene.objects if each.is_editable]:
        short = (clip for clip in clips_of(actor) if clip.timing.last - clip.timing.first < _MOST_FRAMES)
        if changed := [clip for clip in short if clip.take and clip.is_outdated]:
            from ...scene.performance.perform import key_all

            with suppress(InputError):  # a timer cannot report; Apply Clean-up says what is wrong
                key_all(context.scene, target_of(actor), changed)
    return None


def cancel_timer() -> None:
    if bpy.app.timers.is_registered(key_changed_clips):
        bpy.app.timers.unregister(key_changed_clips)


HANDLERS = dict.fromkeys(("undo_post", "redo_post"), soon)
