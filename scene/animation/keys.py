"""Writing keys in bulk, beneath the hand layer and without losing the keys that are there."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.editing.reduction import needed_keys
from ..blender import compat, records
from . import layers

Channel = tuple[str, int]
"""An F-curve's data path and array index."""

_INTERPOLATIONS = {"CONSTANT": 0, "LINEAR": 1}
_tolerance = ContextVar("tolerance", default=0.0)
_redo = ContextVar("redo", default=False)


@contextmanager
def keying(tolerance: float, redo: bool = False) -> Iterator[None]:
    """How all keys are written inside this block.

    tolerance: how far a curve may stray to have fewer keys: in a slider's units, in radians for a rotation,
        and as a share of its whole travel for a location.
    redo: the keys that are replaced can be made again, so an action is stashed only if the user has changed them.
    """
    tokens = _tolerance.set(tolerance), _redo.set(redo)
    try:
        yield
    finally:
        _tolerance.reset(tokens[0])
        _redo.reset(tokens[1])


def shape_channel(key: bpy.types.ShapeKey) -> Channel:
    return key.path_from_id("value"), 0


def begin_action(owner: bpy.types.ID, name: str, replaced: Collection[str]) -> None:
    """Give `owner` a new action. The old one is stashed, and its curves play on, but for the `replaced` paths."""
    with layers.lifted(owner):
        animation = owner.animation_data_create()
        animation.use_tweak_mode = False
        old = animation.action
        if old is None:
            compat.assign_action(owner, bpy.data.actions.new(name))
            return
        if not (_redo.get() and _is_spare(owner, replaced)):
            layers.stash(animation)
            compat.assign_action(owner, old.copy())
        action = animation.action
        action.name, action.use_fake_user, action.use_frame_range = name, False, False
        curves = compat.curves_of(owner)
        for curve in [curve for curve in curves if curve.data_path in replaced]:
            curves.remove(curve)


def write_keys(
    owner: bpy.types.ID, name: str, frames: Array, values: Mapping[Channel, Array], interpolation: str = "LINEAR"
) -> None:
    """Key each channel's values (T,) at the frames (T,), in a new action."""
    paths: dict[str, dict[int, Array]] = {}
    for (path, index), column in values.items():
        paths.setdefault(path, {})[index] = column
    with layers.lifted(owner):
        begin_action(owner, name, paths)
        curves, written = compat.curves_of(owner), []
        for path, columns in paths.items():
            table = np.column_stack([np.broadcast_to(column, len(frames)) for column in columns.values()])
            rows = _rows_to_key(path, frames, table) if interpolation == "LINEAR" else slice(None)
            for index, column in zip(columns, table[rows].T, strict=True):
                written.append(curves.new(path, index=index))
                _fill(written[-1], np.asarray(frames)[rows], column, interpolation)
        _note_as_written(owner.animation_data.action, written)


def write_shape_keys(mesh: bpy.types.Mesh, name: str, frames: Array, weights: Mapping[str, Array]) -> None:
    """Key the mesh's shape keys of these names."""
    blocks = mesh.shape_keys.key_blocks
    write_keys(mesh.shape_keys, name, frames, {shape_channel(blocks[key]): column for key, column in weights.items()})


def _rows_to_key(path: str, frames: Array, table: Array) -> Array | slice:
    """The rows that need keys, the same for all parts of a vector, so that a rotation stays one."""
    tolerance = _tolerance.get()
    if not tolerance:
        return slice(None)
    if path.endswith("rotation_quaternion"):
        tolerance /= 2
    elif path.endswith("location"):
        tolerance *= float(np.ptp(table, axis=0).max()) + 1e-6
    return needed_keys(np.asarray(frames), table, tolerance)


def _fill(curve: bpy.types.FCurve, frames: Array, values: Array, interpolation: str) -> None:
    curve.keyframe_points.add(len(frames))
    curve.keyframe_points.foreach_set("co", np.column_stack([frames, values]).astype(np.float32).ravel())
    curve.keyframe_points.foreach_set("interpolation", [_INTERPOLATIONS[interpolation]] * len(frames))
    curve.update()


def _note_as_written(action: bpy.types.Action, curves: Iterable[bpy.types.FCurve]) -> None:
    earlier = dict(records.read(action, records.KEYS).get("digests", {}))
    digests = {_digest(f"{curve.data_path}{curve.array_index}".encode()): _content(curve) for curve in curves}
    records.update(action, records.KEYS, digests=earlier | digests)


def _is_spare(owner: bpy.types.ID, replaced: Collection[str]) -> bool:
    """Whether nothing else uses the active action, and the curves to be replaced are still as they were written."""
    action = owner.animation_data.action
    if action.users > 1 or not action.is_editable or not records.read(action, records.KEYS):
        return False
    digests = set(records.read(action, records.KEYS)["digests"].values())
    return all(_content(curve) in digests for curve in compat.curves_of(owner) if curve.data_path in replaced)


def _content(curve: bpy.types.FCurve) -> str:
    points = curve.keyframe_points
    places, modes = np.empty(2 * len(points), np.float32), np.empty(len(points), np.int32)
    points.foreach_get("co", places)
    points.foreach_get("interpolation", modes)
    traits = f"{curve.data_path}{curve.array_index}{len(curve.modifiers)}{curve.extrapolation}"
    return _digest(traits.encode() + places.tobytes() + modes.tobytes())


def _digest(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=8).hexdigest()
