"""A head made lean for other programs. This changes it for good, so it is for copies."""

import bpy

from ..animation.head_keys import identity_curves, is_build
from ..head.build import positions_of


def fold_identity(head: bpy.types.Object) -> None:
    """Build an identity that stays the same into the mesh, so that only the expressions remain as shape keys."""
    keys = head.data.shape_keys
    if keys is None or identity_curves(head):
        return
    driven = {curve.data_path for curve in keys.animation_data.drivers} if keys.animation_data else set()
    still = [key for key in keys.key_blocks[1:] if is_build(key.name) and key.path_from_id("value") not in driven]
    plain = [key for key in still if not key.vertex_group and key.relative_key == keys.reference_key]
    basis = positions_of(keys.reference_key)
    offsets = sum(key.value * (positions_of(key) - basis) for key in plain if not key.mute)
    for name in [key.name for key in plain]:
        head.shape_key_remove(keys.key_blocks[name])
    for key in keys.key_blocks:
        key.points.foreach_set("co", (positions_of(key) + offsets).ravel())
    head.data.vertices.foreach_set("co", (basis + offsets).ravel())
    head.data.update()
