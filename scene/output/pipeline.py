"""A shot built by Python or the command line, from a character's file to the files in which it acts."""

from collections.abc import Sequence
from pathlib import Path

import bpy

from ...core.editing.cleanup import rows_kept
from ...core.editing.settings import Cleanup
from ...core.editing.stored import fields_of
from ...core.errors import InputError
from ...core.face.take import Take
from ...core.retarget.arkit_weights import as_arkit
from ..animation.clips import clips_of
from ..blender.quiet import quiet
from ..blender.studio import add_lights, is_lit, is_startup, own_camera
from ..blender.timing import end_frame
from ..character.linked import overridden
from ..character.load import Tell, import_character, load_character
from ..performance.perform import add_clip, aim_clip
from ..performance.shot import catch_up, remove_clip
from ..performance.target import HEAD_SHARE, Staging, Target, members_of
from .export import export_scene
from .render_framing import add_portrait_camera
from .table import export_table

_rate_is_free: set[int] = set()
"""The `session_uid` of each scene that was opened here with no animation. Its first clip sets its frame rate."""


def open_actor(
    source: "Path | bpy.types.Object", name: str | None, tell: Tell, alone: bool = False
) -> bpy.types.Object:
    """The root of a character. A .blend is opened, and any other file is imported into the open scene.

    alone: such a file replaces the open one too, as it does where that is Blender's untouched startup file.
    """
    if isinstance(source, bpy.types.Object):
        return members_of(overridden(bpy.context, source)).root
    is_blend = source.suffix.lower() == ".blend"
    if is_blend and bpy.data.is_dirty and not bpy.app.background:
        raise InputError(source, "would be opened in place of the open file, which has unsaved changes")
    with quiet():
        if not (alone or is_blend or is_startup(scene := bpy.context.scene)):
            _rate_is_free.update([] if bpy.data.filepath or scene.objects else [scene.session_uid])
            return import_character(source, tell).root
        root = load_character(source, name, tell).root
    if not (is_blend and bpy.data.actions):
        _rate_is_free.add(bpy.context.scene.session_uid)
    return root


def next_free_frame(target: Target) -> int:
    """The frame after a target's last clip, or else the scene's first."""
    scene = bpy.context.scene
    catch_up(scene, target)
    return max((end_frame(clip.frames[1]) + 1 for clip in clips_of(target.root)), default=scene.frame_start)


def act(
    target: Target, take: Take, cleanup: Cleanup, at: int | None, name: str = "", head_motion: bool = True
) -> list[str]:
    """Add a clip at a frame. With None it replaces the target's clips, whose keys are stashed."""
    scene = bpy.context.scene
    rows_kept(take, cleanup)
    if target.head and not set(take.names) <= set(target.labels):
        take = as_arkit(take)
    earlier, start = clips_of(target.root), scene.frame_start if at is None else at
    catch_up(scene, target)
    for clip in earlier if at is None else ():
        remove_clip(scene, target, clip, keep=True)
    staging = Staging(
        head_motion,
        adopt_rate=scene.session_uid in _rate_is_free and not any(map(clips_of, scene.objects)),
        identity=not clips_of(target.root),
        at=start,
        beside=at is not None,
        name=name,
    )
    notes = add_clip(scene, target, take, staging, settings=fields_of(cleanup))
    scene.frame_start = min(scene.frame_start, start)
    return notes


def look_at(target: Target, name: str) -> list[str]:
    """Aim the active clip's eyes at the scene's object of this name."""
    if (thing := bpy.context.scene.objects.get(name)) is None:
        raise InputError(name, "is no object of the character's scene")
    return aim_clip(bpy.context.scene, target, thing, HEAD_SHARE)


def export_actors(targets: Sequence[Target], path: Path, as_clips: bool = False) -> None:
    """A .blend holds the whole scene, which gets a camera and lights if it has never been saved and lacks them."""
    scene, objects = bpy.context.scene, [each for target in targets for each in target.members.objects]
    for target in targets:
        catch_up(scene, target)
    if path.suffix.lower() == ".csv":
        if len(targets) != 1:
            raise InputError(path, "a table is of one character")
        export_table(targets[0].root, path)
        return
    if path.suffix.lower() == ".blend" and not bpy.data.filepath:
        scene.camera = own_camera(scene) or add_portrait_camera(scene, objects)
        if not is_lit(scene):
            add_lights(scene, scene.camera)
    export_scene(path, objects, as_clips)
