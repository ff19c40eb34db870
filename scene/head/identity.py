"""A head's identity: changing it, keying it, and keeping its expressions true to the model meanwhile."""

import math

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.editing.correctives import TOLERANCE, Corrective, Fit, fit_correctives
from ...core.face.take import Take
from ...core.tensor.model import FaceModel
from ..animation.hand_keys import key_by_hand
from ..animation.head_keys import (
    CORRECTIVE,
    LIKENESS,
    identity_curves,
    identity_digest,
    identity_key_name,
    identity_keys,
)
from ..blender import records
from .build import add_key, fit_expressions, positions_of, set_identity, set_identity_sliders, set_likeness, to_mesh

_MOST_SAMPLES = 400
_SLIDER_LIMIT = 10.0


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
    set_likeness(head, take.sculpt)
    if not identity_keys(head):
        set_identity(head, model, take.identity)
        return []
    set_identity_sliders(head, take.identity)
    return refit(head, model)


def change_identity(head: bpy.types.Object, model: FaceModel, identity: Array) -> None:
    """Make a head someone else, with nothing left of a performer's likeness."""
    set_identity_sliders(head, identity.clip(-_SLIDER_LIMIT, _SLIDER_LIMIT))
    if likeness := head.data.shape_keys.key_blocks.get(LIKENESS):
        likeness.value = 0.0
    if not identity_curves(head):
        refit(head, model)


def key_identity(head: bpy.types.Object, model: FaceModel) -> list[str]:
    """Key the identity at the current frame, in the hand layer. Returns what the user should be told."""
    likeness = head.data.shape_keys.key_blocks.get(LIKENESS)
    key_by_hand([*identity_keys(head), *([likeness] if likeness else [])])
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
    records.update(head.data, records.HEAD, fitted=identity_digest(head))
    if fit.tolerance > TOLERANCE:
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
    """Its driver is a simple expression, which Blender works out with scripts off. Importers want it within ±1."""
    keys = head.data.shape_keys
    expression, pivot = model.expression_names[corrective.expression], identity_key_name(corrective.pivot)
    positions = basis.copy()
    positions[corrective.vertices] += corrective.reach * to_mesh(corrective.offsets, head.data)
    key = add_key(head, f"{CORRECTIVE}{corrective.pivot + 1} {expression}", positions)
    key.slider_min, key.slider_max = -_SLIDER_LIMIT, _SLIDER_LIMIT
    curve = key.driver_add("value")
    curve.keyframe_points.clear()
    for name, source in (("expression", expression), ("identity", pivot)):
        variable = curve.driver.variables.new()
        variable.name, target = name, variable.targets[0]
        target.id_type = "KEY"
        target.id, target.data_path = keys, keys.key_blocks[source].path_from_id("value")
    curve.driver.expression = f"expression * (identity - {fit.base[corrective.pivot]:.6f}) / {corrective.reach:.9f}"
