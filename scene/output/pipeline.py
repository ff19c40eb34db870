"""A shot built by Python or the command line, from a character's file to the files in which it acts."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import bpy

from ...core.editing.cleanup import rows_kept
from ...core.editing.settings import Cleanup
from ...core.editing.stored import fields_of
from ...core.errors import InputError
from ...core.face.double_settings import DoubleSettings
from ...core.face.head import Head
from ...core.face.take import Take
from ...core.lines.engines import ANIMATIONS, NAME
from ...core.lines.line import Names, safe_name
from ...core.retarget.arkit_weights import as_arkit
from ...core.settings import EngineSettings
from ...core.tensor.model import FaceModel
from ..animation.clips import Clip, active_clip, clips_of
from ..blender.quiet import quiet
from ..blender.studio import add_lights, is_lit, is_startup, own_camera
from ..blender.timing import end_frame, scene_rate, set_scene_rate
from ..character.linked import overridden
from ..character.load import Tell, import_character, load_character
from ..head.build import add_head
from ..head.identity import become_performer
from ..head.textured import paint_head
from ..performance.actors import target_of
from ..performance.perform import add_clip, aim_clip
from ..performance.shot import catch_up, remove_clip
from ..performance.target import HEAD_SHARE, Staging, Target, members_of
from .export import add_parts, export_clips, export_scene, fixed_head_for, present
from .render_framing import add_portrait_camera
from .table import export_table

_LINE_GAP_S = 0.5  # longer than two clips' fades; by eye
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


def open_head(
    take: Take, model: FaceModel, model_file: str, painted: Head | None, double: DoubleSettings, fixed: bool
) -> Target:
    """A head for a performer's takes, in place of the open file. fixed: it has this take's face, and no sliders."""
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    _rate_is_free.add(bpy.context.scene.session_uid)
    if fixed:
        target = fixed_head_for(take, painted.dressed(model) if painted else model)
    else:
        target = target_of(add_head(bpy.context, model, model_file), model)
        if painted:
            paint_head(target.root, model, painted)
        become_performer(target.root, model, take)
        present(target.root)
    add_parts(target.root, model, double, painted)
    return target


def next_line_frame(target: Target) -> int:
    """As `next_free_frame`, with room for the fades of both clips."""
    free = next_free_frame(target)
    return free + round(_LINE_GAP_S * scene_rate(bpy.context.scene)) if clips_of(target.root) else free


def next_free_frame(target: Target) -> int:
    """The frame after a target's last clip, or else the scene's first."""
    scene = bpy.context.scene
    catch_up(scene, target)
    return max((end_frame(clip.frames[1]) + 1 for clip in clips_of(target.root)), default=scene.frame_start)


def act(
    target: Target,
    take: Take,
    cleanup: Cleanup,
    at: int | None,
    name: str = "",
    head_motion: bool = True,
    rate: float | None = None,
    shown: bool = True,
) -> list[str]:
    """Add a clip at a frame. With None it replaces the target's clips, whose keys are stashed.

    rate: for a scene whose rate is free, in place of the take's. shown: it brings its camera, footage and sound.
    """
    scene = bpy.context.scene
    rows_kept(take, cleanup)
    if target.head and not set(take.names) <= set(target.labels):
        take = as_arkit(take)
    earlier, start = clips_of(target.root), scene.frame_start if at is None else at
    catch_up(scene, target)
    for clip in earlier if at is None else ():
        remove_clip(scene, target, clip, keep=True)
    is_free = scene.session_uid in _rate_is_free and not any(map(clips_of, scene.objects))
    if is_free and rate:
        set_scene_rate(scene, rate)
    staging = Staging(
        head_motion,
        camera=shown,
        sound=shown,
        adopt_rate=is_free and not rate,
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


def line_up(
    target: Target, takes: Iterable[Take], cleanup: Cleanup, head_motion: bool, rate: float | None, shown: bool
) -> tuple[dict[str, Clip], list[str]]:
    """Let a target act takes one after another, after its other clips. Gives their clips by name, and notes."""
    clips, notes, names = {}, [], Names()
    for take in takes:
        name = names.claim(safe_name(take.label))
        notes += act(target, take, cleanup, next_line_frame(target), name, head_motion, rate, shown)
        clips[name] = active_clip(target.root)
    return clips, list(dict.fromkeys(notes))


def export_actors(
    targets: Sequence[Target],
    path: Path,
    as_clips: bool = False,
    settings: EngineSettings | None = None,
    clips: Mapping[str, Clip] | None = None,
    model: str = "",
) -> list[Path]:
    """A .blend holds the whole scene, which gets a camera and lights if it has never been saved and lacks them.

    The rest is as for `export_clips`. Any but the usual settings, or NAME in the path, mean `as_clips`.
    """
    scene, objects = bpy.context.scene, [each for target in targets for each in target.members.objects]
    for target in targets:
        catch_up(scene, target)
    if path.suffix.lower() == ".csv":
        if len(targets) != 1:
            raise InputError(path, "a table is of one character")
        export_table(targets[0].root, path)
        return [path]
    settings = settings or EngineSettings()
    if path.suffix.lower() in ANIMATIONS and (as_clips or settings != EngineSettings() or NAME in str(path)):
        return export_clips(path, objects, settings, clips, model or safe_name(targets[0].root.name))
    if path.suffix.lower() == ".blend" and not bpy.data.filepath:
        scene.camera = own_camera(scene) or add_portrait_camera(scene, objects)
        if not is_lit(scene):
            add_lights(scene, scene.camera)
    export_scene(path, objects)
    return [path]
