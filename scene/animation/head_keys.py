"""The shape keys of a head that are no expressions. This module imports nothing heavy, so panels may read it."""

import hashlib
import re

import bpy

from ..blender import compat, records
from . import layers

SCULPT = "likeness"  # the key for what a face has beyond the model's identity
CORRECTIVE = "identity fit: "
"""How the names of the driven keys start that keep expressions true while the identity changes."""
COMBINATION = "combination: "
"""How the names of the driven keys start that correct expression keys which act together."""
DRIVEN = (CORRECTIVE, COMBINATION)

_IDENTITY = re.compile(r"identity\d{2,}")
_IDENTITY_PATH = re.compile(rf'key_blocks\["({_IDENTITY.pattern})"\]\.value')


def identity_key_name(index: int) -> str:
    return f"identity{index + 1:02}"


def is_build(name: str) -> bool:
    """Whether a head's key of this name is part of its identity or a correction, and no expression."""
    return name == SCULPT or name.startswith(DRIVEN) or _IDENTITY.fullmatch(name) is not None


def identity_keys(head: bpy.types.Object) -> list[bpy.types.ShapeKey]:
    keys = head.data.shape_keys
    return [key for key in keys.key_blocks if _IDENTITY.fullmatch(key.name)] if keys else []


def identity_curves(head: bpy.types.Object) -> dict[str, list[bpy.types.FCurve]]:
    """The curves that add up to each keyed identity key's value: beneath the hand layer and in it."""
    keys = head.data.shape_keys
    found: dict[str, list[bpy.types.FCurve]] = {}
    for curve in (*layers.base_curves(keys), *(compat.curves_of(keys) if layers.has_layer(keys) else ())):
        if (match := _IDENTITY_PATH.fullmatch(curve.data_path)) and not curve.mute and not curve.is_empty:
            found.setdefault(match[1], []).append(curve)
    return found


def identity_digest(head: bpy.types.Object) -> str:
    """A text that changes with the identities that a head goes through, but not with the current frame."""
    curves = identity_curves(head)
    still = [key.value for key in identity_keys(head) if key.name not in curves]
    points = [
        (name, len(curve.modifiers), *point.co, *point.handle_left, *point.handle_right, point.interpolation)
        for name, stack in curves.items()
        for curve in stack
        for point in curve.keyframe_points
    ]
    return hashlib.blake2b(repr((still, points)).encode(), digest_size=8).hexdigest()


def is_fitted(head: bpy.types.Object) -> bool:
    """Whether a head's expression keys suit its identity keys as they are now."""
    record, keys = records.read(head.data, records.HEAD), identity_keys(head)
    if not keys:
        return True
    if "fitted" in record or identity_curves(head):
        return record.get("fitted") == identity_digest(head)
    made_for = {identity_key_name(index): weight for index, weight in enumerate(record["identity"])}
    return all(abs(key.value - made_for.get(key.name, key.value)) < 1e-4 for key in keys)
