"""Putting a take on a head: its keys, and the camera, footage and sound around it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage, look_up_footage
from ...core.tensor.model import FaceModel
from ..animation.keys import write_shape_keys
from ..animation.motion import anchor_of, camera_matrix, hold_still, key_motion
from ..animation.takes import keep_take, take_name
from ..animation.timeline import add_sound, mark_gaps, remove_sound
from ..blender import records
from ..blender.timing import fit_frame_range, frames_at, scene_rate, set_scene_rate, start_for
from ..head.build import require_editable
from ..head.identity import become_performer
from .camera import clear_background, move_camera, place_camera, show_footage


@dataclass(frozen=True)
class Staging:
    """What a take brings into the scene beside the face's keys.

    adopt_rate: give the scene the clip's rate.
    identity: give a head the performer's face.
    start: the scene's frame for the footage's first. None puts the take's first row on the scene's first frame.
    """

    head_motion: bool = True
    camera: bool = True
    sound: bool = True
    adopt_rate: bool = False
    identity: bool = True
    start: int | None = None


def apply_take(
    scene: bpy.types.Scene,
    head: bpy.types.Object,
    model: FaceModel,
    take: Take,
    staging: Staging,
    footage: Footage | None = None,
) -> list[str]:
    """Let a head act a take, and return what the user should be told.

    The take is kept in the file. `footage` is looked up from the take's source unless it is given.
    """
    require_editable(head, model)
    notes = become_performer(head, model, take) if staging.identity else []
    if staging.adopt_rate:
        set_scene_rate(scene, take.rate)
    start = start_for(scene, take.times) if staging.start is None else staging.start
    records.update(head, records.STAGING, take=keep_take(take), start=start, rate=scene_rate(scene))
    camera = _key_take(scene, head, model, take, staging.head_motion)
    if staging.camera:
        place_camera(scene, head, take.camera, camera)
    fit_frame_range(scene, frames_of(head, take)[-1], head)
    notes += play_footage(scene, head, take, staging, footage)
    scene.frame_set(min(max(scene.frame_current, scene.frame_start), scene.frame_end))
    return notes


def key_again(scene: bpy.types.Scene, head: bpy.types.Object, model: FaceModel, take: Take) -> None:
    """Key another version of the take that a head acts, where that one is. Its face and the scene stay as they are."""
    require_editable(head, model)
    move_camera(scene, head, _key_take(scene, head, model, take, records.read(head, records.STAGING)["moving"]))


def frames_of(actor: bpy.types.Object, take: Take) -> Array:
    """(T,) the frames of the scene at which an object acts the rows of its take."""
    record = records.read(actor, records.STAGING)
    return frames_at(take.times, record["start"], record["rate"])


def clip_frame_at(actor: bpy.types.Object, take: Take, frame: float) -> int:
    """The frame of the footage, from 0, that an object acts at a frame of the scene."""
    return int(np.abs(frames_of(actor, take) - frame).argmin())


def _key_take(scene: bpy.types.Scene, head: bpy.types.Object, model: FaceModel, take: Take, moving: bool) -> Matrix:
    """Key the face and its motion, and return where that puts the camera."""
    frames, name = frames_of(head, take), take_name(take)
    keys = head.data.shape_keys.key_blocks
    names = tuple(channel for channel in dict.fromkeys((*model.expression_names, *take.names)) if channel in keys)
    write_shape_keys(head.data, f"{name} Face", frames, dict(zip(names, take.weights_of(names).T, strict=True)))
    mark_gaps(scene, head, frames, take.tracked)
    unit, anchor = records.read(head.data, records.HEAD)["unit"], anchor_of(head)
    camera = camera_matrix(take, anchor, unit)
    if moving:
        key_motion(head, f"{name} Head", frames, take, camera, unit)
    else:
        hold_still(head, f"{name} Head", anchor)
    records.update(head, records.STAGING, anchor=np.ravel(anchor).tolist())
    return camera


def play_footage(
    scene: bpy.types.Scene, actor: bpy.types.Object, take: Take, staging: Staging, footage: Footage | None
) -> Iterator[str]:
    """Swap an earlier take's picture and sound for this one's. What cannot be had is a note, never a failure."""
    camera = records.footage_camera(actor, scene)
    remove_sound(scene, actor)
    if camera is not None:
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
