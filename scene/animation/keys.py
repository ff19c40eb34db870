"""Writing keys in bulk."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.editing.reduction import needed_keys
from ..blender import compat
from . import layers
from .strips import Channel, stash

_INTERPOLATIONS = {"CONSTANT": 0, "LINEAR": 1}
_tolerance = ContextVar("tolerance", default=0.0)


@contextmanager
def keying(tolerance: float) -> Iterator[None]:
    """Set how far a curve that is written inside this block may stray to have fewer keys.

    tolerance: in a slider's units, in radians for a rotation, and as a share of its whole travel for a location.
    """
    token = _tolerance.set(tolerance)
    try:
        yield
    finally:
        _tolerance.reset(token)


def shape_channel(key: bpy.types.ShapeKey) -> Channel:
    return key.path_from_id("value"), 0


def fill_curves(
    curves: bpy.types.bpy_prop_collection,
    frames: Array,
    values: Mapping[Channel, Array],
    interpolation: str = "LINEAR",
    kept: Mapping[str, Array | Sequence[int]] | None = None,
) -> list[bpy.types.FCurve]:
    """Add a curve for each channel, with its values (T,) at the frames (T,). kept: rows that a path must keep."""
    paths: dict[str, dict[int, Array]] = {}
    for (path, index), column in values.items():
        paths.setdefault(path, {})[index] = column
    written = []
    for path, columns in paths.items():
        table = np.column_stack([np.broadcast_to(column, len(frames)) for column in columns.values()])
        rows = (
            _rows_to_key(path, frames, table, (kept or {}).get(path, ())) if interpolation == "LINEAR" else slice(None)
        )
        for index, column in zip(columns, table[rows].T, strict=True):
            written.append(curves.new(path, index=index))
            fill_curve(written[-1], np.asarray(frames)[rows], column, interpolation)
    return written


def write_keys(
    owner: bpy.types.ID, name: str, frames: Array, values: Mapping[Channel, Array], interpolation: str = "LINEAR"
) -> None:
    """Key the channels in a new base action. The old one is stashed, and its other curves play on."""
    with layers.lifted(owner):
        _begin_action(owner, name, {path for path, _ in values})
        fill_curves(compat.curves_of(owner), frames, values, interpolation)


def write_shape_keys(mesh: bpy.types.Mesh, name: str, frames: Array, weights: Mapping[str, Array]) -> None:
    """Key the mesh's shape keys of these names."""
    blocks = mesh.shape_keys.key_blocks
    write_keys(mesh.shape_keys, name, frames, {shape_channel(blocks[key]): column for key, column in weights.items()})


def _rows_to_key(path: str, frames: Array, table: Array, kept: Array | Sequence[int]) -> Array | slice:
    """The rows that need keys, the same for all parts of a vector, so that a rotation stays one."""
    tolerance = _tolerance.get()
    if not tolerance:
        return slice(None)
    if path.endswith("rotation_quaternion"):
        tolerance /= 2
    elif path.endswith("location"):
        tolerance *= float(np.ptp(table, axis=0).max()) + 1e-6
    return needed_keys(np.asarray(frames), table, tolerance, kept if np.ptp(table, axis=0).any() else ())


def fill_curve(curve: bpy.types.FCurve, frames: Array, values: Array, interpolation: str = "LINEAR") -> None:
    curve.keyframe_points.add(len(frames))
    curve.keyframe_points.foreach_set("co", np.column_stack([frames, values]).astype(np.float32).ravel())
    curve.keyframe_points.foreach_set("interpolation", [_INTERPOLATIONS[interpolation]] * len(frames))
    curve.update()


def copy_keys(source: bpy.types.FCurve, curve: bpy.types.FCurve, factor: float) -> None:
    """Give an empty curve another's keys, with their handles and interpolation, and their values times a factor."""
    curve.keyframe_points.add(len(source.keyframe_points))
    for point, key in zip(curve.keyframe_points, source.keyframe_points, strict=True):
        for name in ("type", "interpolation", "easing", "handle_left_type", "handle_right_type"):
            setattr(point, name, getattr(key, name))
        for name in ("co", "handle_left", "handle_right"):
            setattr(point, name, (getattr(key, name).x, getattr(key, name).y * factor))
    curve.extrapolation, curve.auto_smoothing = source.extrapolation, source.auto_smoothing
    curve.update()


def _begin_action(owner: bpy.types.ID, name: str, replaced: Collection[str]) -> None:
    animation = owner.animation_data_create()
    animation.use_tweak_mode = False
    if animation.action is None:
        compat.assign_action(owner, bpy.data.actions.new(name))
        return
    stash(owner, animation)
    compat.assign_action(owner, action := animation.action.copy())
    action.name, action.use_fake_user, action.use_frame_range = name, False, False
    curves = compat.curves_of(owner)
    for curve in [curve for curve in curves if curve.data_path in replaced]:
        curves.remove(curve)


def curve_bytes(curve: bpy.types.FCurve) -> bytes:
    """The places of a curve's keys, and their interpolations."""
    points = curve.keyframe_points
    places, modes = np.empty(2 * len(points), np.float32), np.empty(len(points), np.int32)
    points.foreach_get("co", places)
    points.foreach_get("interpolation", modes)
    return places.tobytes() + modes.tobytes()
