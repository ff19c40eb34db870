"""A head's identity: changing it, keying it, and keeping its expressions true to the model meanwhile."""

import math

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.editing.correctives import TOLERANCE_M, Corrective, Fit, fit_correctives
from ...core.face.take import Take
from ...core.tensor.model import FaceModel
from ..animation.hand_keys import key_by_hand
from ..animation.head_keys import (
    CORRECTIVE,
    SCULPT,
    identity_curves,
    identity_digest,
    identity_key_name,
    identity_keys,
    is_build,
)
from ..blender import records
from ..blender.arrays import add_key, positions_of, shift_mesh
from ..blender.drivers import drive, driven_paths
from .build import fit_expressions, set_identity, set_identity_sliders, set_sculpt, to_mesh
from .part_meshes import refit_parts

_MOST_SAMPLES = 400  # identities along the keys; a round guess
_SLIDER_LIMIT = 10.0  # Blender's limit for a shape key


def identity_of(head: bpy.types.Object) -> Array:
    """(I,) the identity that a head shows now."""
    keys, made_for = head.data.shape_keys.key_blocks, records.read(head.data, records.HEAD)["identity"]
    named = ((identity_key_name(index), weight) for index, weight in enumerate(made_for))
    return np.array([keys[name].value if name in keys else weight for name, weight in named])


def become_performer(head: bpy.types.Object, model: FaceModel, take: Take) -> list[str]:
    """Give a head the face of a take's performer, as far as it is not keyed. Returns what the user should be told."""
    if len(take.identity) == 0 and take.model_name != model.name:
        return []
    if not take.was_fitted_with(model):
        return [f"{head.name}: keeps its own face, as the take was made with another model ({take.model_name})"]
    set_sculpt(head, take.sculpt)
    if not identity_keys(head):
        set_identity(head, model, take.identity_in(model))
        refit_parts(head)
        return []
    set_identity_sliders(head, take.identity_in(model))
    return refit(head, model)


def change_identity(head: bpy.types.Object, model: FaceModel, identity: Array) -> None:
    """Set a head's identity, and turn off its performer's sculpt."""
    set_identity_sliders(head, identity.clip(-_SLIDER_LIMIT, _SLIDER_LIMIT))
    if sculpt := head.data.shape_keys.key_blocks.get(SCULPT):
        sculpt.value = 0.0
    if not identity_curves(head):
        refit(head, model)


def key_identity(head: bpy.types.Object, model: FaceModel) -> list[str]:
    """Key the identity at the current frame, in the hand layer. Returns what the user should be told."""
    sculpt = head.data.shape_keys.key_blocks.get(SCULPT)
    key_by_hand([*identity_keys(head), *([sculpt] if sculpt else [])])
    return refit(head, model)


def refit(head: bpy.types.Object, model: FaceModel) -> list[str]:
    """Fit the expression keys to every identity that the head goes through. Returns what the user should be told."""
    fit = fit_correctives(model, _identities(head))
    active = head.active_shape_key_index
    _remove_correctives(head)
    fit_expressions(head, model, fit.base)
    keys = head.data.shape_keys.key_blocks
    basis = positions_of(keys[0])
    for corrective in fit.correctives:
        if model.expression_names[corrective.expression] in keys:
            _add_corrective(head, model, fit, corrective, basis)
    head.active_shape_key_index = min(active, len(keys) - 1)
    refit_parts(head)
    records.update(head.data, records.HEAD, fitted=identity_digest(head))
    if fit.tolerance > TOLERANCE_M:
        return [f"{head.name}: with so many identities, an expression may be off by {fit.tolerance * 1000:.2f} mm"]
    return []


def _identities(head: bpy.types.Object) -> Array:
    """(S, I) the identity at its keys and between them."""
    curves, keys = identity_curves(head), head.data.shape_keys.key_blocks
    keyed = np.unique([point.co.x for stack in curves.values() for curve in stack for point in curve.keyframe_points])
    if len(keyed) == 0:
        return identity_of(head)[None]
    steps = max(_MOST_SAMPLES // len(keyed), 1)
    frames = np.interp(np.arange((len(keyed) - 1) * steps + 1) / steps, np.arange(len(keyed)), keyed)
    frames = frames[:: math.ceil(len(frames) / (2 * _MOST_SAMPLES))].tolist()
    identities = np.tile(identity_of(head), (len(frames), 1))
    for index, column in enumerate(identities.T):
        name = identity_key_name(index)
        if name in curves and name in keys:
            values = np.sum([list(map(curve.evaluate, frames)) for curve in curves[name]], axis=0)
            column[:] = values.clip(keys[name].slider_min, keys[name].slider_max)
    return identities


def _remove_correctives(head: bpy.types.Object) -> None:
    for key in [key for key in head.data.shape_keys.key_blocks if key.name.startswith(CORRECTIVE)][::-1]:
        key.driver_remove("value")
        head.shape_key_remove(key)


def _add_corrective(head: bpy.types.Object, model: FaceModel, fit: Fit, corrective: Corrective, basis: Array) -> None:
    """Add a driven key. It is scaled by its reach, as importers want its value within ±1."""
    keys = head.data.shape_keys.key_blocks
    expression, pivot = model.expression_names[corrective.expression], identity_key_name(corrective.pivot)
    positions = basis.copy()
    positions[corrective.vertices] += corrective.reach * to_mesh(corrective.offsets, head.data)
    key = add_key(head, f"{CORRECTIVE}{corrective.pivot + 1} {expression}", positions)
    key.slider_min, key.slider_max = -_SLIDER_LIMIT, _SLIDER_LIMIT
    formula = f"expression * (identity - {fit.base[corrective.pivot]:.6f}) / {corrective.reach:.9f}"
    drive(key, "value", formula, {"expression": keys[expression], "identity": keys[pivot]})


def fold_identity(head: bpy.types.Object) -> None:
    """Build an identity that stays the same into the mesh, so that only the expressions remain. It is for copies."""
    keys = head.data.shape_keys
    if keys is None or identity_curves(head):
        return
    driven = driven_paths(keys)
    still = [key for key in keys.key_blocks[1:] if is_build(key.name) and key.path_from_id("value") not in driven]
    plain = [key for key in still if not key.vertex_group and key.relative_key == keys.reference_key]
    basis = positions_of(keys.reference_key)
    offsets = sum((key.value * (positions_of(key) - basis) for key in plain if not key.mute), 0 * basis)
    for name in [key.name for key in plain]:
        head.shape_key_remove(keys.key_blocks[name])
    shift_mesh(head.data, offsets)
