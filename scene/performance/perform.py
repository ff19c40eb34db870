"""Putting a take on a target as a clip: its keys, and the camera, footage and sound around it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import bpy

from ...core.arrays import Array
from ...core.editing.settings import Cleanup
from ...core.errors import InputError
from ...core.face.intensity import take_intensity
from ...core.face.regions import HEAD
from ...core.face.take import Take
from ...core.jobs.footage import Footage, look_up_footage
from ...core.speech.keeping import contact_rows, snap_contacts_to_frames
from ..animation.clip_keys import Part, add_parts, lanes_of, settle, write_clip
from ..animation.clips import Clip, active_clip, clips_of, new_clip
from ..animation.sound import add_sound, follow_clip, is_played, remove_sound, sound_strips
from ..animation.strips import INTENSITY, Span, remove_unused
from ..animation.takes import footage_file, frames_of, keep_take, keyed_frames
from ..animation.timeline import mark_gaps, move_markers
from ..blender.timing import fit_frame_range, frames_at, scene_rate, set_scene_rate, start_for
from ..character.curves import Curves
from .camera import clear_background, footage_backgrounds, move_camera, move_footage, place_camera, show_footage
from .migrate import migrate
from .shot import catch_up, show_settings
from .target import Staging, Target

_HANDLE_S = 0.15  # a clip fades from and to what is beneath it over this long, outside its take; by eye
_INTENSITY = "intensity"


def apply_take(
    scene: bpy.types.Scene,
    target: Target,
    take: Take,
    staging: Staging | None,
    footage: Footage | None = None,
    raw: Take | None = None,
    cleanup: Cleanup | None = None,
) -> list[str]:
    """Let a target act a take in its active clip or a new one, and return what the user should be told.

    With no `staging`, this is another version of the active clip's take: it is keyed where that one is, and the scene
    stays as it is. `footage` is looked up from the take's source unless it is given. The file keeps `raw`, the take
    before its clean-up, or else this one. Of the `cleanup`, only the regions and the head's travel count here.
    """
    root, raw, cleanup = target.root, raw or take, cleanup or Cleanup()
    take = take if staging and staging.adopt_rate else snap_contacts_to_frames(take, scene_rate(scene))
    weights = target.solve(take)
    migrate(scene, target)
    catch_up(scene, target)
    clip, notes = active_clip(root), target.prepare(take, staging) if staging else []
    if not clip.record or (staging and staging.beside):
        clip = new_clip(root)
        show_settings(root)
    if staging and staging.adopt_rate:
        notes += _adopt_rate(scene, root, take)
    block, spans = keep_take(raw), clip.spans
    is_other = staging is not None and clip.take != block
    retimed = staging is not None and clip.record.get("rate") != scene_rate(scene)
    if is_other:
        move_markers(scene, clip, None)
    _place(scene, clip, take, staging, anew=is_other or retimed)
    clip.update(take=block, moving=staging.head_motion if staging else bool(clip.record.get("moving", True)))
    notes += _key(target, clip, take, weights, cleanup, keep=is_other and not (staging and staging.discards))
    mark_gaps(scene, root, frames_of(root, take), take.tracked)
    if clip.spans != spans:
        follow_clip(scene, clip)
        move_footage(clip.camera(scene), clip.start)
    camera = target.camera_matrix(take)
    if staging is None:
        move_camera(scene, root, camera)
        scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
        return notes
    staging = replace(staging, camera=staging.camera and camera is not None)
    if staging.camera:
        place_camera(scene, root, take.camera, camera)
    last = max(each.frames[1] for each in clips_of(root))
    fit_frame_range(scene, last, target.members.objects, target.has_own_animation())
    notes += _play_footage(scene, clip, take, staging, footage, is_other or retimed)
    scene.frame_set(min(max(scene.frame_current, scene.frame_start), scene.frame_end))
    return notes


def key_intensity(scene: bpy.types.Scene, target: Target, take: Take) -> None:
    """Add how strong the expression of a take is to the active clip, which keeps that up to date from then on."""
    migrate(scene, target)
    catch_up(scene, target)
    clip, root = active_clip(target.root), target.root
    old = {(lane.owner, lane.part): lane for lane in lanes_of(clip, target.owners) if lane.part == INTENSITY}
    actions, part = [strip.action for lane in old.values() for strip in lane.strips], _intensity(root, take)
    add_parts(clip, target.owners, [part], keyed_frames(root, take.times), clip.spans, old)
    remove_unused(actions)
    settle([root], [part])


def _intensity(root: bpy.types.Object, take: Take) -> Part:
    root[_INTENSITY] = 0.0
    return Part(root, INTENSITY, {(f'["{_INTENSITY}"]', 0): take_intensity(take)})


def _adopt_rate(scene: bpy.types.Scene, root: bpy.types.Object, take: Take) -> list[str]:
    if sum(len(clips_of(each)) for each in scene.objects) == 1:
        set_scene_rate(scene, take.rate)
    elif not math.isclose(scene_rate(scene), take.rate, rel_tol=1e-4):
        return [f"{root.name}: the scene keeps its frame rate, as other clips are timed by it"]
    return []


def _place(scene: bpy.types.Scene, clip: Clip, take: Take, staging: Staging | None, anew: bool) -> None:
    """Note a clip's timing. It stays as the user has trimmed and faded it, unless it is `anew` or has other rows."""
    record, at = clip.record, staging.at if staging else None
    if clip.spans and at is None and not anew and not record.get("migrated"):
        frames = frames_at(take.times, record["start"], record["rate"])
        if (frames[0], frames[-1]) == (record["first"], record["last"]):
            return
    start = clip.start if clip.spans and at is None else start_for(scene, take.times, at)
    rate = scene_rate(scene) if staging else record.get("rate", scene_rate(scene))
    first, last = map(float, frames_at(take.times, start, rate)[[0, -1]])
    handle = max(round(_HANDLE_S * rate), 1)
    begin, end = math.floor(first) - handle, math.ceil(last) + handle
    clip.update(start=start, rate=rate, first=first, last=last)
    clip.note_spans([Span(begin, begin, end, blend_in=handle, blend_out=handle)])


def _key(target: Target, clip: Clip, take: Take, weights: Array, cleanup: Cleanup, keep: bool) -> list[str]:
    root, curves = target.root, Curves(frames_of(target.root, take), contact_rows(take))
    face = tuple(name for name in cleanup.regions if name != HEAD)
    notes = target.key(
        take, weights, curves, replace(cleanup, regions=face) if face and not clip.record["moving"] else cleanup
    )
    has_intensity = any(lane.part == INTENSITY for lane in lanes_of(clip, target.owners))
    parts = curves.parts + ([_intensity(root, take)] if has_intensity else [])
    return notes + write_clip(clip, target.owners, parts, keyed_frames(root, take.times), clip.spans, keep)


def _play_footage(
    scene: bpy.types.Scene, clip: Clip, take: Take, staging: Staging, footage: Footage | None, anew: bool
) -> Iterator[str]:
    """Give a clip its picture and sound. What cannot be had is a note, never a failure.

    Those that it has stay as the user left them, unless they are needed `anew`.
    """
    camera, file = clip.camera(scene), footage_file(take.source)
    if anew or not staging.sound:
        remove_sound(scene, clip)
    if anew or not staging.camera:
        clear_background(camera)
    steps: list[Callable[[Footage], None]] = []
    if staging.camera and not footage_backgrounds(camera):
        steps.append(lambda found: show_footage(scene, camera, take, found, clip.start))
    if staging.sound and take.sound and not sound_strips(scene, clip):
        try:
            if not is_played(scene, clip, recording := footage_file(take.sound)):
                add_sound(scene, clip, Footage(recording, sound_start=take.sound_start), take.sound)
        except InputError as error:
            yield str(error)
    if staging.sound and not take.sound and not sound_strips(scene, clip):
        steps.append(lambda found: add_sound(scene, clip, found, take.source))
    if not steps or not take.source:
        return
    try:
        footage = footage or look_up_footage(file)
    except InputError as error:
        yield f"{error}; the take plays without its footage"
        return
    for step in steps:
        try:
            step(footage)
        except InputError as error:
            yield str(error)
