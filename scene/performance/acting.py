"""Letting a head or a character act a take with its clean-up. The file keeps the take as it was captured."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import bpy

from ...core.editing.cleanup import edited
from ...core.editing.settings import Cleanup
from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage
from ...core.tensor.model import FaceModel
from ..animation.keys import keying
from ..animation.takes import keep_take, kept_take
from ..blender import records
from ..character.members import character_of
from ..head.build import model_of
from .camera import mirror_footage
from .on_character import apply_to_character, key_character_again
from .perform import Staging, apply_take, key_again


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
    """Let an actor act a raw take from the scene's first frame on, with all that comes with it.

    A clean-up that cannot be made is left out, as it must not cost the user a long capture.
    """
    scene, cleanup, notes = context.scene, None, []
    try:
        edited(take, _cleanup_for(actor, take))
    except InputError as error:
        cleanup, notes = Cleanup(), [f"{error}; the take plays without its clean-up"]
    with cleaned(scene, actor, take, cleanup) as result:
        staging = replace(staging, start=scene.frame_start)
        if not records.is_head(actor):
            return notes + apply_to_character(scene, character_of(actor), result, staging, footage)
        return notes + apply_take(scene, actor, model or _model(scene, actor), result, staging, footage)


@contextmanager
def cleaned(
    scene: bpy.types.Scene, actor: bpy.types.Object, take: Take, cleanup: Cleanup | None = None
) -> Iterator[Take]:
    """Gives a raw take with this clean-up, or the actor's, for the block to key. The actor is left with the raw one."""
    cleanup, drop_range = cleanup or _cleanup_for(actor, take), _has_foreign_range(actor, take)
    result, before = edited(take, cleanup), set(records.take_blocks())
    block = keep_take(take)
    try:
        with keying(cleanup.tolerance, redo=block in before and records.take_block(actor) is not None):
            yield result
        records.update(actor, records.STAGING, take=block)
        before.add(block)
    finally:
        for extra in set(records.take_blocks()) - before:
            bpy.data.texts.remove(extra)
    if drop_range:
        actor.facetensor_cleanup.use_range = False
    mirror_footage(scene, actor, cleanup.mirror)


def _cleanup_for(actor: bpy.types.Object, take: Take) -> Cleanup:
    cleanup = cleanup_of(actor)
    return replace(cleanup, first=0, last=None) if _has_foreign_range(actor, take) else cleanup


def _has_foreign_range(actor: bpy.types.Object, take: Take) -> bool:
    """Whether the actor's frame range was chosen for another clip than this take's."""
    block = records.take_block(actor)
    if block is None or not (hasattr(actor, "facetensor_cleanup") and actor.facetensor_cleanup.use_range):
        return False
    present = kept_take(block)
    return (present.source, len(present)) != (take.source, len(take))


def _model(scene: bpy.types.Scene, head: bpy.types.Object) -> FaceModel:
    spare = scene.facetensor.model if hasattr(scene, "facetensor") else ""
    return model_of(head, bpy.path.abspath(spare))[0]
