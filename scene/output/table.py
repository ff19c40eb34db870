"""An actor's active clip as a table of ARKit weights."""

from pathlib import Path

import bpy

from ...core.editing.cleanup import edited
from ...core.errors import InputError
from ...core.exchange.live_link import write_live_link
from ...core.exchange.take_table import write_take_table
from ...core.progress import Progress, silent
from ...core.retarget.arkit_weights import as_arkit
from ..animation.clips import active_clip
from ..animation.takes import kept_take
from ..performance.actors import target_of
from ..performance.played import played_take


def export_table(
    actor: bpy.types.Object, path: Path, live_link: bool = False, swap_sides: bool = False, progress: Progress = silent
) -> None:
    """Write a take table, or a file as Live Link Face does, with the clean-up and the user's own keys."""
    scene, clip = bpy.context.scene, active_clip(actor)
    if clip.take is None:
        raise InputError(actor.name, "acts no take, so there is no table to export")
    now = scene.frame_current
    take = as_arkit(played_take(scene, target_of(actor), edited(kept_take(clip.take), clip.cleanup), progress))
    scene.frame_set(now)
    if live_link:
        write_live_link(take, path, swap_sides)
    else:
        write_take_table(take, path)
