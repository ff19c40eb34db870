"""Letting a head or a character act a take, with its clean-up."""

import bpy

from ..core.editing.cleanup import edited
from ..core.editing.settings import Cleanup
from ..core.take import Take
from . import records
from .head import model_of
from .keys import keying
from .perform import Staging, apply_take
from .takes import keep_take


def cleanup_of(actor: bpy.types.Object) -> Cleanup:
    """The clean-up that the panel shows for an actor; none where the add-on is not enabled."""
    settings = getattr(actor, "facetensor_cleanup", None)
    return Cleanup() if settings is None else settings.cleanup()


def act(context: bpy.types.Context, actor: bpy.types.Object, take: Take) -> list[str]:
    """Key a raw take with the actor's clean-up, where its present take starts. Returns what the user should be told."""
    cleanup = cleanup_of(actor)
    with keying(cleanup.tolerance):
        notes = apply_take(context.scene, actor, model_of(actor)[0], edited(take, cleanup), Staging())
    records.update(actor, records.STAGING, take=keep_take(take))
    return notes
