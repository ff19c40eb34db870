"""Letting one hand key fix one moment. This module imports nothing heavy.

A layer's lone key would shift the whole take. So a new key gets a guard on each side: a key at which the layer changes
nothing. Guards have the type Generated, which tells them from the user's keys. Where the user has put a key on one
side with no guard between, the curve runs to that key, as it does in any action.
"""

import bpy

from ..blender import compat, records
from .strips import Channel, channels_of, clip_curves

_GUARD = "GENERATED"
_NOTHING = 1e-5  # above the rounding of single precision
_seen: dict[tuple[int, int], dict[Channel, set[float]]] = {}
"""For the `session_uid` of an owner and of its layer's action, the frames of each curve's keys."""


def watch(owner: bpy.types.ID) -> None:
    """Begin to look for new keys in an owner's layer, if that is not done yet."""
    if _address(owner) not in _seen:
        accept(owner)


def accept(owner: bpy.types.ID) -> None:
    """Take the keys that an owner's layer has now as they are."""
    _seen[_address(owner)] = {_channel(curve): _frames(curve) for curve in compat.curves_of(owner)}


def forget() -> None:
    _seen.clear()


def has_new_keys(owner: bpy.types.ID) -> bool:
    return bool(_changed(owner))


def _changed(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    watch(owner)
    seen = _seen[_address(owner)]
    return [each for each in compat.curves_of(owner) if len(each.keyframe_points) != len(seen.get(_channel(each), ()))]


def ease_new_keys(owner: bpy.types.ID, frames: float) -> None:
    """Guard each key that was added on its own since the last look, so many frames before and after it."""
    if not (changed := _changed(owner)):
        return
    seen = _seen[_address(owner)]
    played = channels_of(clip_curves(owner)) if frames > 0 else set()
    for curve in changed:
        new = _frames(curve) - (known := seen.get(_channel(curve), set()))
        if len(new) == 1 == len(curve.keyframe_points) - len(known) and _is_fix(owner, curve, played):
            for step in (-frames, frames):
                _guard(curve, min(new), step)
    accept(owner)


def mark_guards(curve: bpy.types.FCurve) -> None:
    """Make guards of the keys of a sampled curve that change nothing."""
    for point in curve.keyframe_points:
        if abs(point.co.y - _rest(curve)) < _NOTHING:
            make_guard(curve, point)


def is_fix_at(curve: bpy.types.FCurve, point: bpy.types.Keyframe, frame: float) -> bool:
    return bool(point.co.x == frame and abs(point.co.y - _rest(curve)) >= _NOTHING)


def make_guard(curve: bpy.types.FCurve, point: bpy.types.Keyframe) -> None:
    point.type, point.co.y = _GUARD, _rest(curve)
    point.handle_left.y = point.handle_right.y = point.co.y


def _is_fix(owner: bpy.types.ID, curve: bpy.types.FCurve, played: set[Channel]) -> bool:
    """Whether a curve lies over a performance. A head's identity and a body's other bones are keyed as ever."""
    return _channel(curve) in played or bool(played and records.read(owner, records.BOARD))


def _guard(curve: bpy.types.FCurve, frame: float, step: float) -> None:
    """Ease from the key at a frame towards one side. Keys that are nearer than two steps are joined."""
    points, rest = curve.keyframe_points, _rest(curve)
    beyond = sorted(
        (each for each in points if (each.co.x - frame) * step > 0), key=lambda each: abs(each.co.x - frame)
    )
    own = next((each.co.x for each in beyond if each.type != _GUARD or each.co.y != rest), None)
    guards = [each.co.x for each in beyond if own is None or abs(each.co.x - frame) < abs(own - frame)]
    if own is not None and not guards:
        return
    is_joined = own is not None and abs(own - frame) <= 2 * abs(step)
    if own is not None and not is_joined and abs(guards[-1] - frame) > abs(step):
        guards.pop()  # that of the next key
    for guard in guards:
        points.remove(next(each for each in points if each.co.x == guard))
    if not is_joined:
        point = points.insert(frame + step, rest)
        point.type, point.interpolation = _GUARD, "BEZIER"
        point.handle_left_type = point.handle_right_type = "AUTO_CLAMPED"
    curve.update()


def _rest(curve: bpy.types.FCurve) -> float:
    """The value at which a layer's curve changes nothing."""
    is_w = curve.data_path.endswith("rotation_quaternion") and curve.array_index == 0
    return float(is_w or curve.data_path.endswith("scale"))


def _address(owner: bpy.types.ID) -> tuple[int, int]:
    action = owner.animation_data.action
    return owner.session_uid, action.session_uid if action else 0


def _channel(curve: bpy.types.FCurve) -> Channel:
    return curve.data_path, curve.array_index


def _frames(curve: bpy.types.FCurve) -> set[float]:
    return {point.co.x for point in curve.keyframe_points}
