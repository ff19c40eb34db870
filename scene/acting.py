"""Letting a head or a character act a take with its clean-up. The file keeps the take as it was captured."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import bpy

from ..core.editing.cleanup import edited
from ..core.editing.settings import Cleanup
from ..core.errors import InputError
from ..core.jobs.footage import Footage
from ..core.take import Take
from ..core.tensor.model import FaceModel
from . import records
from .camera import mirror_footage
from .character.members import character_of
from .character.perform import apply_to_character, key_character_again
from .head import model_of
from .keys import keying
from .perform import Staging, apply_take, key_again
from .takes import keep_take, kept_take


def cleanup_of(actor: bpy.types.Object) -> Cleanup:
    """The clean-up that the panel shows for an actor. There is none where the add-on is not enabled."""
    settings = getattr(actor, "facetensor_cleanup", None)
    try:
        return Cleanup() if settings is None else settings.cleanup()
    except ValueError as error:
        raise InputError(actor.name, f"in its clean-up, {error}") from error


def act(context: bpy.types.Context, actor: bpy.types.Object, take: Take) -> list[str]:
    """Key a raw take with the actor's clean-up, in the place of its present take. The scene stays as it is.

    This is for another version of the same performance. Returns what the user should be told.
    """
    scene, notes = context.scene, []
    if "start" not in records.read(actor, records.STAGING):
        return stage(context, actor, take, Staging())
    with cleaned(scene, actor, take) as result:
        if records.is_head(actor):
            key_again(scene, actor, _model(scene, actor), result)
        else:
            notes = key_character_again(scene, character_of(actor), result)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
    return notes


def stage(
    context: bpy.types.Context,
    actor: bpy.types.Object,
    take: Take,
    staging: Staging,
    footage: Footage | None = None,
    model: FaceModel | None = None,
) -> list[str]:
    """Let an actor act a raw take with its clean-up from the scene's first frame on, with all that comes with it."""
    scene = context.scene
    with cleaned(scene, actor, take) as result:
        staging = replace(staging, start=scene.frame_start)
        if not records.is_head(actor):
            return apply_to_character(scene, character_of(actor), result, staging, footage)
        return apply_take(scene, actor, model or _model(scene, actor), result, staging, footage)


@contextmanager
def cleaned(scene: bpy.types.Scene, actor: bpy.types.Object, take: Take) -> Iterator[Take]:
    """Gives a raw take with the actor's clean-up, for the block to key. The actor is then left with the raw one."""
    cleanup, before = cleanup_of(actor), set(records.take_blocks())
    present = records.take_block(actor)
    drop_range = present is not None and not _same_clip(kept_take(present), take)
    result = edited(take, replace(cleanup, first=0, last=None) if drop_range else cleanup)
    block = keep_take(take)
    try:
        with keying(cleanup.tolerance, redo=present is not None and block in before):
            yield result
        records.update(actor, records.STAGING, take=block)
        before.add(block)
    finally:
        for extra in set(records.take_blocks()) - before:
            bpy.data.texts.remove(extra)
    if drop_range and hasattr(actor, "facetensor_cleanup"):
        actor.facetensor_cleanup.use_range = False
    mirror_footage(scene, actor, cleanup.mirror)


def _same_clip(one: Take, other: Take) -> bool:
    return (one.source, len(one)) == (other.source, len(other))


def _model(scene: bpy.types.Scene, head: bpy.types.Object) -> FaceModel:
    spare = scene.facetensor.model if hasattr(scene, "facetensor") else ""
    return model_of(head, bpy.path.abspath(spare))[0]
