"""Letting a target act a take with its clean-up. The file keeps the take as it was captured."""

from dataclasses import replace

import bpy

from ...core.editing.cleanup import edited
from ...core.editing.settings import Cleanup
from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage
from ..animation.keys import keying
from ..animation.takes import find_take, kept_take
from ..blender import records
from .camera import mirror_footage
from .perform import apply_take
from .target import Staging, Target


def cleanup_of(actor: bpy.types.Object) -> Cleanup:
    """The clean-up that the panel shows for an actor. There is none where the add-on is not enabled."""
    settings = getattr(actor, "facetensor_cleanup", None)
    try:
        return Cleanup() if settings is None else settings.cleanup()
    except ValueError as error:
        raise InputError(actor.name, f"in its clean-up, {error}") from error


def act(
    scene: bpy.types.Scene, target: Target, take: Take, staging: Staging | None = None, footage: Footage | None = None
) -> list[str]:
    """`apply_take` for a raw take, with the target's clean-up. A new take starts at the scene's first frame.

    A new take plays without a clean-up that cannot be made, as that must not cost the user a long capture.
    """
    root, notes = target.root, []
    if staging or "start" not in records.read(root, records.STAGING):
        staging = replace(staging or Staging(), start=scene.frame_start)
    drop_range = _has_foreign_range(root, take)
    try:
        cleanup = replace(cleanup_of(root), first=0, last=None) if drop_range else cleanup_of(root)
        result = edited(take, cleanup)
    except InputError as error:
        if staging is None:
            raise
        cleanup, result, notes = Cleanup(), edited(take, Cleanup()), [f"{error}; the take plays without its clean-up"]
    with keying(cleanup.tolerance, redo=bool(records.take_block(root) and find_take(take))):
        notes += apply_take(scene, target, result, staging, footage, raw=take)
    if drop_range:
        root.facetensor_cleanup.use_range = False
    mirror_footage(scene, root, cleanup.mirror)
    return notes


def _has_foreign_range(actor: bpy.types.Object, take: Take) -> bool:
    """Whether the actor's frame range was chosen for another clip than this take's."""
    block = records.take_block(actor)
    if block is None or not (hasattr(actor, "facetensor_cleanup") and actor.facetensor_cleanup.use_range):
        return False
    present = kept_take(block)
    return (present.source, len(present)) != (take.source, len(take))
