"""Writing keys in bulk, without losing the ones that are there."""

from collections.abc import Collection, Mapping

import bpy
import numpy as np

from ..core.arrays import Array
from . import compat

Channel = tuple[str, int]
"""An F-curve's data path and array index."""

_INTERPOLATIONS = {"CONSTANT": 0, "LINEAR": 1}


def shape_channel(key: bpy.types.ShapeKey) -> Channel:
    return key.path_from_id("value"), 0


def begin_action(owner: bpy.types.ID, name: str, replaced: Collection[str]) -> None:
    """Give `owner` a new action. The old one is stashed, and its curves play on, but for the `replaced` paths."""
    animation = owner.animation_data_create()
    animation.use_tweak_mode = False
    if animation.action is None:
        compat.assign_action(owner, bpy.data.actions.new(name))
        return
    _stash(animation)
    action = animation.action.copy()
    action.name, action.use_fake_user, action.use_frame_range = name, False, False
    compat.assign_action(owner, action)
    curves = compat.curves_of(owner)
    for curve in [curve for curve in curves if curve.data_path in replaced]:
        curves.remove(curve)


def write_keys(
    owner: bpy.types.ID, name: str, frames: Array, values: Mapping[Channel, Array], interpolation: str = "LINEAR"
) -> None:
    """Key each channel's values (T,) at the frames (T,), in a new action."""
    begin_action(owner, name, {path for path, _ in values})
    curves = compat.curves_of(owner)
    points = np.empty((len(frames), 2), np.float32)
    points[:, 0] = frames
    modes = [_INTERPOLATIONS[interpolation]] * len(frames)
    for (path, index), column in values.items():
        points[:, 1] = column
        curve = curves.new(path, index=index)
        curve.keyframe_points.add(len(frames))
        curve.keyframe_points.foreach_set("co", points.ravel())
        curve.keyframe_points.foreach_set("interpolation", modes)
        curve.update()


def write_shape_keys(mesh: bpy.types.Mesh, name: str, frames: Array, weights: Mapping[str, Array]) -> None:
    """Key the mesh's shape keys of these names."""
    blocks = mesh.shape_keys.key_blocks
    write_keys(mesh.shape_keys, name, frames, {shape_channel(blocks[key]): column for key, column in weights.items()})


def _stash(animation: bpy.types.AnimData) -> None:
    """Keep the active action on a muted NLA track, as Blender's own Stash does."""
    track = animation.nla_tracks.new()
    track.name = "[Action Stash]"
    compat.add_action_strip(track, animation)
    track.mute = track.lock = True
