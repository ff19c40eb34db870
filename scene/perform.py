"""Putting a take on a head: its keys, and the camera, footage and sound around it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import bpy
import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.jobs.footage import Footage, look_up_footage
from ..core.take import Take
from ..core.tensor.model import FaceModel
from . import records
from .camera import clear_background, place_camera, show_footage
from .head import require_editable, set_identity, set_likeness
from .keys import write_shape_keys
from .motion import anchor_of, camera_matrix, hold_still, key_motion
from .takes import keep_take, take_name
from .timeline import add_sound, mark_gaps, remove_sound
from .timing import fit_frame_range, frames_at, scene_rate, set_scene_rate


@dataclass(frozen=True)
class Staging:
    """What a take brings into the scene beside the face's keys. `adopt_rate` gives the scene the clip's rate."""

    head_motion: bool = True
    camera: bool = True
    sound: bool = True
    adopt_rate: bool = False


def apply_take(
    scene: bpy.types.Scene,
    head: bpy.types.Object,
    model: FaceModel,
    take: Take,
    staging: Staging,
    footage: Footage | None = None,
) -> list[str]:
    """Let a head act a take from the scene's first frame on, and return what the user should be told.

    The take is kept in the file. `footage` is looked up from the take's source unless it is given.
    """
    require_editable(head, model)
    notes = []
    if take.was_fitted_with(model):
        set_identity(head, model, take.identity)
        set_likeness(head, take.sculpt)
    else:
        notes.append(f"{head.name}: keeps its own face, as the take was made with another model ({take.model_name})")
    if staging.adopt_rate:
        set_scene_rate(scene, take.rate)
    frames = frames_at(take.times, scene.frame_start, scene_rate(scene))
    _key_face(head, take, frames)
    _move(scene, head, take, frames, staging)
    records.update(head, records.STAGING, take=keep_take(take), start=scene.frame_start, rate=scene_rate(scene))
    mark_gaps(scene, head, frames, take.tracked)
    fit_frame_range(scene, frames[-1], head)
    notes += _play_footage(scene, head, take, staging, footage)
    scene.frame_set(min(max(scene.frame_current, scene.frame_start), scene.frame_end))
    return notes


def clip_frame_at(actor: bpy.types.Object, take: Take, frame: float) -> int:
    """The frame of the footage, from 0, that an object acts at a frame of the scene."""
    record = records.read(actor, records.STAGING)
    return int(np.abs(frames_at(take.times, record["start"], record["rate"]) - frame).argmin())


def _key_face(head: bpy.types.Object, take: Take, frames: Array) -> None:
    keys = head.data.shape_keys.key_blocks
    weights = {name: column for name, column in zip(take.names, take.weights.T, strict=True) if name in keys}
    write_shape_keys(head.data, f"{take_name(take)} Face", frames, weights)


def _move(scene: bpy.types.Scene, head: bpy.types.Object, take: Take, frames: Array, staging: Staging) -> None:
    unit = records.read(head.data, records.HEAD)["unit"]
    anchor = anchor_of(head)
    camera = camera_matrix(take, anchor, unit)
    if staging.head_motion:
        key_motion(head, f"{take_name(take)} Head", frames, take, camera, unit)
    else:
        hold_still(head, f"{take_name(take)} Head", anchor)
    records.update(head, records.STAGING, anchor=np.ravel(anchor).tolist())
    if staging.camera:
        place_camera(scene, head, take.camera, camera)


def _play_footage(
    scene: bpy.types.Scene, actor: bpy.types.Object, take: Take, staging: Staging, footage: Footage | None
) -> Iterator[str]:
    """Swap an earlier take's picture and sound for this one's. What cannot be had is a note, never a failure."""
    camera = records.footage_camera(actor, scene)
    remove_sound(scene, actor)
    if camera is not None:
        clear_background(camera)
    steps: list[Callable[[Footage], None]] = []
    if staging.camera:
        steps.append(lambda found: show_footage(scene, camera, take, found))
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
