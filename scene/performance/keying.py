"""Keying one clip from its take and its clean-up, in the place that the user has given it."""

import math
from dataclasses import replace

import bpy

from ...core.editing.aim import held_tilt
from ...core.editing.cleanup import edited
from ...core.editing.settings import Cleanup
from ...core.errors import InputError
from ...core.face.intensity import take_intensity
from ...core.face.regions import HEAD
from ...core.face.take import Take
from ...core.speech.keeping import contact_rows, snap_contacts_to_frames
from ..animation.clip_keys import Part, add_parts, lanes_of, settle, write_clip
from ..animation.clips import Clip, activate, active_clip, clips_of, fingerprint
from ..animation.keys import keying
from ..animation.sound import follow_clip, note_slip
from ..animation.spans import Timing, carried, fresh_span
from ..animation.strips import INTENSITY, remove_unused
from ..animation.takes import kept_take, keyed_frames, played_frames
from ..animation.timeline import mark_gaps, move_markers
from ..blender.timing import frames_at, scene_rate, start_for
from ..character.curves import Curves
from .camera import mirror_footage, move_camera, move_footage, retime_footage
from .looking import eyes_on_target
from .stance import note_stance
from .target import Solved, Target
from .taught import with_examples

_INTENSITY = "intensity"


def solve(target: Target, take: Take, cleanup: Cleanup, rate: float) -> Solved:
    """For a scene of this rate. It changes nothing, and refuses what cannot be keyed."""
    return with_examples(target, untaught(target, take, cleanup, rate))


def untaught(target: Target, take: Take, cleanup: Cleanup, rate: float) -> Solved:
    take = snap_contacts_to_frames(edited(take, cleanup), rate)
    return Solved(take, cleanup, target.solve(take), turns=held_tilt(take) if cleanup.keep_tilt else None)


def is_timed_for(scene: bpy.types.Scene, clip: Clip) -> bool:
    return math.isclose(clip.timing.rate, scene_rate(scene), rel_tol=1e-6)


def key_as_recorded(scene: bpy.types.Scene, target: Target, clip: Clip) -> list[str]:
    """Key a clip again from its record. Returns what the user should be told."""
    if clip.take is None:
        raise InputError(clip.name, "its take was removed from the file, so it cannot be keyed again")
    active = active_clip(target.root)
    solved = solve(target, kept_take(clip.take), clip.cleanup, scene_rate(scene))
    activate(clip)
    notes = key_clip(scene, target, clip, solved)
    activate(active)
    return notes


def key_clip(
    scene: bpy.types.Scene, target: Target, clip: Clip, solved: Solved, at: int | None = None, keep: bool = False
) -> list[str]:
    """Give the active clip these keys. Returns what the user should be told.

    at: the frame for the take's first row, on fresh strips. With None the strips stay as the user has left them.
    keep: the keys that it had are stashed even if the user has not changed them.
    """
    take, cleanup, before = solved.take, solved.cleanup, (clip.spans, clip.timing)
    _place(scene, clip, take, at)
    note_stance(target)
    notes = _write(target, clip, solved, keep)
    if clip.look_at and scene in clip.look_at.users_scene:
        solved = eyes_on_target(scene, target, clip, solved)
        notes += _write(target, clip, with_examples(target, replace(solved, weights=target.solve(solved.take))), False)
    clip.keyed = fingerprint(cleanup)
    mark_gaps(scene, clip, played_frames(clip, take.times), take.tracked)
    if (clip.spans, clip.timing) != before:
        follow_clip(scene, clip)
        move_footage(clip.camera(scene), clip.start)
    move_camera(scene, clip, target.camera_matrix(take))
    mirror_footage(scene, target.root, cleanup.mirror)
    return notes


def _write(target: Target, clip: Clip, solved: Solved, keep: bool) -> list[str]:
    take, cleanup = solved.take, solved.cleanup
    curves = Curves(played_frames(clip, take.times), contact_rows(take))
    if not clip.moving and (face := tuple(name for name in cleanup.regions if name != HEAD)):
        solved = replace(solved, cleanup=replace(cleanup, regions=face))
    notes, parts = target.key(solved, curves), curves.parts
    if any(lane.part == INTENSITY for lane in lanes_of(clip, target.owners)):
        parts.append(_intensity(target.root, take))
    with keying(cleanup.tolerance):
        return notes + write_clip(clip, target.owners, parts, keyed_frames(clip, take.times), keep)


def key_intensity(target: Target, clip: Clip, take: Take) -> None:
    """Add how strong the expression of a take is to a clip, which keeps that up to date from then on."""
    old = {(lane.owner, lane.part): lane for lane in lanes_of(clip, target.owners) if lane.part == INTENSITY}
    actions, part = [strip.action for lane in old.values() for strip in lane.strips], _intensity(target.root, take)
    add_parts(clip, target.owners, [part], keyed_frames(clip, take.times), old)
    remove_unused(actions)
    settle([target.root], [part])


def _intensity(root: bpy.types.Object, take: Take) -> Part:
    root[_INTENSITY] = 0.0
    return Part(root, INTENSITY, {(f'["{_INTENSITY}"]', 0): take_intensity(take)})


def _timing(take: Take, start: int, rate: float) -> Timing:
    return Timing(start, rate, *map(float, frames_at(take.times, start, rate)[[0, -1]]))


def _place(scene: bpy.types.Scene, clip: Clip, take: Take, at: int | None) -> None:
    """Note a clip's timing and spans."""
    rate, start, factor = scene_rate(scene), clip.start, 1.0
    if clip.spans and not is_timed_for(scene, clip):
        factor = rate / clip.timing.rate
        move_markers(scene, clip, lambda frame: start + (frame - start) * factor)
        retime_footage(clip.camera(scene), take, rate)
    note_slip(scene, clip, factor=factor)
    if at is None and clip.spans and not clip.migrated:
        timing, uncut = _timing(take, clip.timing.start, rate), clip.uncut
        if timing == clip.timing:
            return
        if spans := carried(*uncut, timing, start):
            clip.timing, clip.spans, clip.uncut = timing, spans, uncut
            return
    timing = _timing(take, start if at is None and clip.spans else start_for(scene, take.times, at), rate)
    others = [each.frames for each in clips_of(clip.actor) if each != clip]
    clip.timing, clip.spans = timing, [fresh_span(timing, others)]
