"""Between a take's seconds and a scene's frames."""

import math

import bpy
import numpy as np

from ...core.arrays import Array
from . import records

_SNAP_FRAMES = 0.05  # time stamps rounded to 1 ms are off by 0.03 frames at 60 a second
_NTSC = 1.001  # the rates 23.976, 29.97 and 59.94 are whole ones over this


def scene_rate(scene: bpy.types.Scene) -> float:
    return float(scene.render.fps / scene.render.fps_base)


def set_scene_rate(scene: bpy.types.Scene, rate: float) -> None:
    whole = max(round(rate), 1)
    base = whole / rate
    scene.render.fps, scene.render.fps_base = whole, _NTSC if math.isclose(base, _NTSC, rel_tol=1e-5) else base


def frames_at(times: Array, start: int, rate: float) -> Array:
    """The scene frames of these seconds. They are whole where only the rounding of time stamps says otherwise."""
    frames = start + times * rate
    whole = np.rint(frames)
    fits = np.abs(frames - whole).max() < _SNAP_FRAMES and (np.diff(whole) > 0).all()
    return whole if fits else frames


def start_for(scene: bpy.types.Scene, times: Array, frame: int | None = None) -> int:
    """The frame for second 0 that puts the first of these seconds on a frame, or else the scene's first."""
    return int(
        (scene.frame_start if frame is None else frame) - math.floor(times[0] * scene_rate(scene) + _SNAP_FRAMES)
    )


def end_frame(last: float) -> int:
    """The whole frame that a scene needs to reach a key."""
    return math.ceil(last - _SNAP_FRAMES)


def is_animated(candidate: bpy.types.Object) -> bool:
    """A head's own drivers follow its keys, and do not count."""
    owners = (candidate, candidate.data, getattr(candidate.data, "shape_keys", None))
    animations = filter(None, (getattr(owner, "animation_data", None) for owner in owners))
    return any(
        each.action or each.nla_tracks or (each.drivers and not records.is_head(candidate)) for each in animations
    )
