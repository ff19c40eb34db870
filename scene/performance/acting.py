"""Letting a target act a take with its clean-up. The file keeps the take as it was captured."""

import bpy

from ...core.editing.cleanup import edited
from ...core.editing.settings import Cleanup
from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage
from ..animation.clips import clips_of
from ..animation.keys import keying
from ..animation.takes import footage_file, kept_take
from ..blender import records
from .camera import mirror_footage
from .migrate import migrate
from .perform import apply_take
from .shot import show_settings
from .target import Staging, Target


def cleanup_of(actor: bpy.types.Object) -> Cleanup:
    """The clean-up that the panel shows for an actor's active clip. There is none where the add-on is not enabled."""
    settings = getattr(records.home(actor), "facetensor_cleanup", None)
    try:
        return Cleanup() if settings is None else settings.cleanup()
    except ValueError as error:
        raise InputError(actor.name, f"in its clean-up, {error}") from error


def act(
    scene: bpy.types.Scene, target: Target, take: Take, staging: Staging | None = None, footage: Footage | None = None
) -> list[str]:
    """`apply_take` for a raw take, with the active clip's clean-up. A clip beside others starts with none.

    A new take plays without a clean-up that cannot be made, as that must not cost the user a long capture.
    """
    root, notes = target.root, []
    migrate(scene, target)
    show_settings(root)
    is_plain = staging is not None and staging.beside and bool(clips_of(root))
    drop_range = not is_plain and _has_foreign_range(root, take)
    try:
        if drop_range:
            records.home(root).facetensor_cleanup.drop_ranges()
        cleanup = Cleanup() if is_plain else cleanup_of(root)
        result = edited(take, cleanup)
    except InputError as error:
        if staging is None:
            raise
        cleanup, result, notes = Cleanup(), edited(take, Cleanup()), [f"{error}; the take plays without its clean-up"]
    with keying(cleanup.tolerance):
        notes += apply_take(scene, target, result, staging, footage, take, cleanup)
    mirror_footage(scene, root, cleanup.mirror)
    return notes


def _has_foreign_range(actor: bpy.types.Object, take: Take) -> bool:
    """Whether the actor's frame ranges were chosen for other footage than this take's."""
    block, settings = records.take_block(actor), getattr(records.home(actor), "facetensor_cleanup", None)
    if block is None or settings is None or not settings.has_ranges():
        return False
    present = kept_take(block)
    return (footage_file(present.source), len(present)) != (footage_file(take.source), len(take))
