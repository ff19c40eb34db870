"""Putting a take on a target as a clip. The operators, the command line and Python all come through `add_clip`."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import bpy
import numpy as np

from ...core.editing.settings import Cleanup
from ...core.editing.stored import Fields, cleanup_of, without_ranges
from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage
from ..animation import layers
from ..animation.clips import Clip, active_clip, clips_of, new_clip
from ..animation.renames import original_names
from ..animation.takes import footage_file, keep_take, kept_take
from ..animation.timeline import move_markers
from ..blender import records
from ..blender.timing import end_frame, is_animated, scene_rate, set_scene_rate, start_for
from .camera import mirror_footage, place_camera
from .face_board import recover_board
from .footage import play_footage
from .keying import is_timed_for, key_as_recorded, key_clip, solve
from .migrate import keep_true_scale, migrate
from .shot import catch_up
from .target import Solved, Staging, Target


def add_clip(
    scene: bpy.types.Scene,
    target: Target,
    take: Take,
    staging: Staging,
    footage: Footage | None = None,
    settings: Fields | None = None,
) -> list[str]:
    """Let a target act a take, in a new clip or in place of the active one. Returns what the user should be told.

    The file keeps the take as it is given. settings: its clean-up; with None, that of the clip that it replaces.
    `footage` is looked up from the take's source unless it is given.
    """
    root = target.root
    with original_names(target.owners):
        notes = bring_up_to_date(scene, target)
        clip, end = active_clip(root), _end_of_clips(scene)
        is_new = staging.beside or not clip.exists
        earlier = None if is_new else _take_of(clip)
        is_same = earlier is not None and _same_footage(earlier, take)
        if settings is None:
            settings = {} if is_new else clip.settings or {}
            settings = without_ranges(settings) if earlier and not is_same else settings
        adopts = staging.adopt_rate and sum(len(clips_of(each)) for each in scene.objects) + is_new == 1
        solved = _solve(target, take, settings, take.rate if adopts else scene_rate(scene), notes)

        notes += target.prepare(take, staging)
        if adopts:
            set_scene_rate(scene, take.rate)
        elif staging.adopt_rate and not math.isclose(scene_rate(scene), take.rate, rel_tol=1e-4):
            notes.append(f"{root.name}: the scene keeps its frame rate, as other clips are timed by it")
        clip, block, at = new_clip(root) if is_new else clip, keep_take(take), staging.at
        is_other = clip.take != block
        if is_other:
            move_markers(scene, clip, None)
        if at is None and clip.spans and not is_same:
            at = clip.start + scene.frame_start - start_for(scene, solved.take.times)
        if staging.name or not is_same:
            clip.name = staging.name
        clip.take, clip.settings, clip.moving = block, settings, staging.head_motion
        notes += key_clip(scene, target, clip, solved, at, keep=is_other and not staging.discards)

    matrix = target.camera_matrix(solved.take)
    staging = replace(staging, camera=staging.camera and matrix is not None)
    if staging.camera and (is_other or not clip.camera(scene)):
        place_camera(scene, clip, take.camera, matrix, keep_moved=is_same)
    other_sound = not is_same or (earlier is not None and _sound_of(earlier) != _sound_of(take))
    notes += play_footage(scene, clip, solved.take, staging, footage, (not is_same, other_sound))
    mirror_footage(scene, root, solved.cleanup.mirror)
    _fit_scene_end(scene, target, end)
    scene.frame_set(min(max(scene.frame_current, scene.frame_start), scene.frame_end))
    return list(dict.fromkeys(notes))


def key_again(scene: bpy.types.Scene, target: Target, take: Take | None = None) -> list[str]:
    """Key the active clip from its record, or with another version of its take. The rest of the scene stays."""
    with original_names(target.owners):
        notes = bring_up_to_date(scene, target)
        clip = active_clip(target.root)
        if take is None:
            notes += key_as_recorded(scene, target, clip)
        else:
            solved = solve(target, take, clip.cleanup, scene_rate(scene))
            clip.take = keep_take(take)
            notes += key_clip(scene, target, clip, solved)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
    return list(dict.fromkeys(notes))


def key_all(scene: bpy.types.Scene, target: Target, clips: Sequence[Clip] | None = None) -> list[str]:
    """Key these clips from their records, or else all of the target's that have their takes."""
    with original_names(target.owners):
        notes = bring_up_to_date(scene, target)
        for clip in [each for each in clips_of(target.root) if each.take] if clips is None else clips:
            notes += key_as_recorded(scene, target, clip)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
    return list(dict.fromkeys(notes))


def aim_clip(scene: bpy.types.Scene, target: Target, thing: bpy.types.Object | None, head_share: float) -> list[str]:
    """Let the active clip look at an object, or at the face of which that is a part. None gives its gaze back."""
    if thing in target.members.objects:
        raise InputError(target.root.name, "cannot look at itself")
    if thing and target.eye_frame() is None:
        raise InputError(target.root.name, "has no head bone, so it is not known which way its face points")
    clip = active_clip(target.root)
    clip.look_at, clip.look_share = thing, head_share
    return key_again(scene, target)


def bring_up_to_date(scene: bpy.types.Scene, target: Target) -> list[str]:
    """Follow what the user has done with Blender's own tools: to strips, to the face board and to the frame rate."""
    migrate(scene, target)
    keep_true_scale(target)
    catch_up(scene, target)
    with original_names(target.owners):
        notes = recover_board(target)
        for clip in (each for each in clips_of(target.root) if not is_timed_for(scene, each)):
            if clip.take is None or clip.settings is None:
                notes.append(f"{clip.name}: is still timed for {clip.timing.rate:.5g} frames a second")
                continue
            was_inside = end_frame(clip.frames[1]) <= scene.frame_end
            notes += key_as_recorded(scene, target, clip)
            scene.frame_end = max(scene.frame_end, end_frame(clip.frames[1]) * was_inside)
    return notes


def _solve(target: Target, take: Take, settings: Fields, rate: float, notes: list[str]) -> Solved:
    """A clean-up that cannot be made is left out with a note, as it must not cost the user a long capture."""
    try:
        cleanup = cleanup_of(settings)
        return solve(target, take, cleanup, rate)
    except (ValueError, InputError) as error:
        solved = solve(target, take, Cleanup(), rate)  # this raises where the target is at fault
        notes.append(f"{target.root.name}: {getattr(error, 'cause', error)}; the take plays without its clean-up")
        return solved


def _take_of(clip: Clip) -> Take | None:
    """One that is damaged must not keep another from taking its place."""
    with suppress(InputError):
        return kept_take(clip.take) if clip.take else None
    return None


def _same_footage(one: Take, other: Take) -> bool:
    """Whether a clip's trims, ranges and camera mean the same for both takes. Stored times are rounded."""
    same_rows = len(one) == len(other) and np.allclose(one.times, other.times, atol=1e-4)
    same_rows = same_rows and one.footage_start == other.footage_start
    return bool(same_rows and footage_file(one.source) == footage_file(other.source))


def _sound_of(take: Take) -> tuple[str, float]:
    return take.sound, round(take.sound_start, 4)


def _end_of_clips(scene: bpy.types.Scene) -> int | None:
    clips: list[Clip] = [clip for actor in scene.objects for clip in clips_of(actor)]
    return max((end_frame(clip.frames[1]) for clip in clips), default=None)


def _fit_scene_end(scene: bpy.types.Scene, target: Target, before: int | None) -> None:
    """Let the scene reach the clips' end. It ends there too, unless the user has animated something or set its end.

    before: where the scene's clips ended, if it had any.
    """
    end = max(end_frame(clip.frames[1]) for clip in clips_of(target.root))
    board = records.face_board(target.root)
    ours = {*target.members.objects, board}
    by_hand = any(map(layers.hand_made_curves, filter(None, (*target.owners, board))))
    is_free = not by_hand and not any(is_animated(each) for each in scene.objects if each not in ours)
    scene.frame_end = end if is_free and before in (None, scene.frame_end) else max(end, scene.frame_end)
