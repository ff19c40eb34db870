"""Putting a take on a target: its keys, and the camera, footage and sound around it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import bpy

from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage, look_up_footage
from ..animation.takes import frames_of, keep_take
from ..animation.timeline import add_sound, mark_gaps, remove_sound
from ..blender import records
from ..blender.timing import fit_frame_range, scene_rate, set_scene_rate, start_for
from .camera import clear_background, move_camera, place_camera, show_footage
from .target import Staging, Target


def apply_take(
    scene: bpy.types.Scene,
    target: Target,
    take: Take,
    staging: Staging | None,
    footage: Footage | None = None,
    raw: Take | None = None,
) -> list[str]:
    """Let a target act a take, and return what the user should be told.

    With no `staging`, this is another version of the take that it acts: it is keyed where that one is, and the scene
    stays as it is. `footage` is looked up from the take's source unless it is given. The file keeps `raw`, the take
    before its clean-up, or else this one.
    """
    root, weights, notes = target.root, target.solve(take), []
    if staging:
        notes += target.prepare(take, staging)
        if staging.adopt_rate:
            set_scene_rate(scene, take.rate)
        start = start_for(scene, take.times) if staging.start is None else staging.start
        records.update(root, records.STAGING, start=start, rate=scene_rate(scene))
    moving = staging.head_motion if staging else bool(records.read(root, records.STAGING).get("moving", True))
    frames = frames_of(root, take)
    notes += target.key(take, weights, frames, moving)
    records.update(root, records.STAGING, take=keep_take(raw or take), moving=moving)
    mark_gaps(scene, root, frames, take.tracked)
    camera = target.camera_matrix(take)
    if staging is None:
        move_camera(scene, root, camera)
        scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
        return notes
    staging = replace(staging, camera=staging.camera and camera is not None)
    if staging.camera:
        place_camera(scene, root, take.camera, camera)
    fit_frame_range(scene, frames[-1], target.members.objects, target.has_own_animation())
    notes += _play_footage(scene, root, take, staging, footage)
    scene.frame_set(min(max(scene.frame_current, scene.frame_start), scene.frame_end))
    return notes


def _play_footage(
    scene: bpy.types.Scene, actor: bpy.types.Object, take: Take, staging: Staging, footage: Footage | None
) -> Iterator[str]:
    """Swap an earlier take's picture and sound for this one's. What cannot be had is a note, never a failure."""
    camera = records.footage_camera(actor, scene)
    remove_sound(scene, actor)
    clear_background(camera)
    steps: list[Callable[[Footage], None]] = []
    if staging.camera:
        start = records.read(actor, records.STAGING).get("start")
        steps.append(lambda found: show_footage(scene, camera, take, found, start))
    if staging.sound:
        steps.append(lambda found: add_sound(scene, actor, found))
    if not steps or not take.source:
        return
    try:
        footage = footage or look_up_footage(take.source)
    except InputError as error:
        yield f"{error}; the take plays without its footage"
        return
    for step in steps:
        try:
            step(footage)
        except InputError as error:
            yield str(error)
