"""Aiming a clip's eyes at an object or at another face."""

import math
from contextlib import suppress
from dataclasses import replace

import bpy
import numpy as np
from mathutils import Vector

from ...core.editing.aim import aimed
from ...core.errors import InputError
from ...core.face.regions import HEAD
from ..animation.clips import Clip, clips_of
from ..animation.takes import played_frames
from ..blender import records
from .actors import target_of
from .target import LOOK_STRENGTH, Solved, Target


def eyes_on_target(scene: bpy.types.Scene, target: Target, clip: Clip, solved: Solved) -> Solved:
    """The clip's take with its gaze aimed, and its head's share. The clip must play without those now."""
    other, now, towards, strengths = _face_of(clip.look_at), scene.frame_current, [], []
    for frame in played_frames(clip, solved.take.times).tolist():
        scene.frame_set(math.floor(frame), subframe=frame % 1)
        own, theirs = target.eye_frame(), other.eye_frame() if other else None
        if own is None:
            raise InputError(target.root.name, "has no head bone, so it is not known which way its face points")
        point: Vector = (theirs or clip.look_at.matrix_world).translation
        towards.append(own.inverted_safe() @ point)
        strengths.append(target.root.get(LOOK_STRENGTH, 1.0))
    scene.frame_set(now)
    share = clip.look_share * (clip.moving and HEAD in solved.cleanup.regions)
    at_lens = solved.cleanup.lens_frame is not None
    take, turns = aimed(solved.take, np.array(towards), np.clip(strengths, 0, 1), share, at_lens)
    return replace(solved, take=take, turns=turns if solved.turns is None else solved.turns * turns)


def _face_of(thing: bpy.types.Object) -> Target | None:
    """The head or the character of which it is a part. A prop, a camera or an empty is looked at where it stands."""
    has_keys = thing.type == "MESH" and thing.data.shape_keys is not None
    if has_keys or thing.type == "ARMATURE" or thing.find_armature() or records.is_head(thing) or clips_of(thing):
        with suppress(InputError):  # it has no face
            (other := target_of(thing)).eye_frame()
            return other
    return None
