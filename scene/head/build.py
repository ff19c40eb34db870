"""A face model as one mesh object with shape keys: Z up, facing -Y, with its origin between the ears."""

import math
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.model_file import load_model
from ...core.face.revisions import KeySet, revision_of_model, unrecorded_revision
from ...core.geometry.mesh import Topology
from ...core.tensor.model import FaceModel
from ..animation.head_keys import COMBINATION, SCULPT, identity_key_name
from ..animation.renames import first_names
from ..blender import records
from ..blender.arrays import add_key, positions_of, shift_key, shift_mesh
from ..blender.drivers import drive
from ..blender.editable import require_own_mesh
from .close_up import write_surface_maps
from .materials import assign_materials, note_looks
from .wrinkles import drive_wrinkles

_IDENTITY_RANGE_SIGMAS = 3.0  # holds 99.7% of a normal spread
_SAME_IDENTITY_SIGMAS = 1e-5  # above the rounding of a slider's single precision


def add_head(context: bpy.types.Context, model: FaceModel, model_file: str = "") -> bpy.types.Object:
    """Add the model's mean face at the 3D cursor, with keys for its expressions and its identity."""
    head = _add_object(context, model, np.zeros(model.identity_count))
    records.update(head.data, records.HEAD, model_file=model_file, fixed=False)
    basis = positions_of(head.data.shape_keys.reference_key)
    for index, offsets in enumerate(to_mesh(model.identity_offsets(), head.data)):
        key = add_key(head, identity_key_name(index), basis + offsets)
        key.slider_min, key.slider_max = -_IDENTITY_RANGE_SIGMAS, _IDENTITY_RANGE_SIGMAS
    _add_combinations(head, model, basis)
    if model.topology.wrinkles:
        drive_wrinkles(head, model.topology.wrinkles)
    first_names(head.data.shape_keys)
    return head


def _add_combinations(head: bpy.types.Object, model: FaceModel, basis: Array) -> None:
    keys = head.data.shape_keys.key_blocks
    for combination in model.combinations:
        key = add_key(head, COMBINATION + combination.name, basis + to_mesh(combination.offsets, head.data))
        factors = [f"clamp({gain:.4g} * k{index})" for index, gain in enumerate(combination.gains.values())]
        sources = {f"k{index}": keys[name] for index, name in enumerate(combination.gains)}
        drive(key, "value", " * ".join(factors), sources)


def add_fixed_head(context: bpy.types.Context, model: FaceModel, identity: Array) -> bpy.types.Object:
    """Add one person's head, with expression keys alone, as game engines want it."""
    return _add_object(context, replace(model, topology=replace(model.topology, wrinkles=None)), identity)


def _add_object(context: bpy.types.Context, model: FaceModel, identity: Array) -> bpy.types.Object:
    units = context.scene.unit_settings
    unit = 1.0 if units.system == "NONE" else 1 / units.scale_length
    mesh = bpy.data.meshes.new("Head")
    records.update(mesh, records.HEAD, model_name=model.name, unit=unit, identity=identity.tolist(), fixed=True)
    records.update(mesh, records.HEAD, key_revision=revision_of_model(model))
    neutral, *expressions = to_mesh(model.shapes(identity), mesh)
    _fill_mesh(mesh, neutral, model.topology)
    write_surface_maps(mesh, model)
    assign_materials(mesh, model.topology)
    note_looks(mesh)
    head = bpy.data.objects.new("Head", mesh)
    head.rotation_mode = "QUATERNION"
    head.location = context.scene.cursor.location
    collection = context.collection if context.collection.is_editable else context.scene.collection
    collection.objects.link(head)
    add_key(head, "Basis", neutral)
    for name, offsets in zip(model.expression_names, expressions, strict=True):
        add_key(head, name, neutral + offsets)
    return head


def model_of(head: bpy.types.Object, spare_file: str = "") -> tuple[FaceModel, str]:
    """The model that a head was made from, and its file. If it has moved, it is sought beside the .blend."""
    record = records.read(head.data, records.HEAD)
    if record["version"] > records.VERSION:
        raise InputError(head.name, "was made by a newer FaceTensor; update FaceTensor to work on it")
    own = record.get("model_file", "")
    beside = bpy.path.abspath(f"//{PureWindowsPath(own).name}") if own and bpy.data.filepath else own
    for file in dict.fromkeys((own, beside, spare_file)):
        if not file or Path(file).exists():
            model = _loaded(file, Path(file).stat().st_mtime_ns if file else 0)
            if (model.name, model.identity_count) == (record["model_name"], len(record["identity"])):
                signs = identity_signs(head) if not file else np.ones(0)
                return _with_signs(model, tuple(signs)) if (signs < 0).any() else model, file
    raise InputError(head.name, f"its model, {record['model_name']}, was not found; choose its file under Head > Model")


def key_set_of(head: bpy.types.Object) -> KeySet:
    """The keys that a head was made with. They need not be those that its model has now."""
    record, keys = records.read(head.data, records.HEAD), head.data.shape_keys
    revision = record.get("key_revision", unrecorded_revision(record["model_name"]))
    return KeySet(revision, combined=bool(keys) and any(key.name.startswith(COMBINATION) for key in keys.key_blocks))


@lru_cache(maxsize=1)
def _loaded(file: str, _modified: int) -> FaceModel:
    """The last model stays in memory, as a slider needs it at every step."""
    return load_model(Path(file) if file else None)


def identity_signs(head: bpy.types.Object) -> Array:
    """(I,) -1 where a head's identity key is the negative of the built-in model's component, and otherwise 1.

    Builds of the first release gave some components either sign. `model_of` gives such a head a model to match.
    """
    mesh, record = head.data, records.read(head.data, records.HEAD)
    signs = np.ones(len(record["identity"]))
    if record.get("model_file") or not mesh.shape_keys:
        return signs
    model, keys = _loaded("", 0), mesh.shape_keys.key_blocks
    if (model.identity_count, model.vertex_count) == (len(signs), len(mesh.vertices)):
        vertices, offsets = _farthest_moved(model)
        for index, (vertex, offset) in enumerate(zip(vertices, to_mesh(offsets, mesh), strict=True)):
            if key := keys.get(identity_key_name(index)):
                own = key.data[vertex].co - keys[0].data[vertex].co
                signs[index] = -1 if np.linalg.norm(offset + own) < np.linalg.norm(offset) / 2 else 1
    return signs


@lru_cache(maxsize=1)
def _farthest_moved(model: FaceModel) -> tuple[list[int], Array]:
    """The vertex that each identity component moves most, and its offset (I, 3)."""
    offsets = model.identity_offsets()
    vertices = np.linalg.norm(offsets, axis=2).argmax(axis=1)
    return vertices.tolist(), offsets[np.arange(len(offsets)), vertices]


@lru_cache(maxsize=1)
def _with_signs(model: FaceModel, signs: tuple[float, ...]) -> FaceModel:
    return model.with_signs(np.array(signs))


def require_editable(head: bpy.types.Object, model: FaceModel) -> None:
    """Refuse a head that a take cannot be put on."""
    mesh = head.data
    require_own_mesh(head, overridable=False)
    if len(mesh.vertices) != model.vertex_count:
        raise InputError(head.name, "no longer has the vertices of its model; add a new head")
    if not mesh.shape_keys or not any(name in mesh.shape_keys.key_blocks for name in model.expression_names):
        raise InputError(head.name, "no longer has its expression shape keys; add a new head")


def set_identity(head: bpy.types.Object, model: FaceModel, identity: Array) -> None:
    """Set the identity sliders, and fit the expression keys to them."""
    fit_expressions(head, model, identity)
    set_identity_sliders(head, identity)


def set_identity_sliders(head: bpy.types.Object, identity: Array) -> None:
    for index, weight in enumerate(identity):
        if key := head.data.shape_keys.key_blocks.get(identity_key_name(index)):
            key.slider_min = min(key.slider_min, math.floor(weight))
            key.slider_max = max(key.slider_max, math.ceil(weight))
            key.value = weight


def fit_expressions(head: bpy.types.Object, model: FaceModel, identity: Array) -> None:
    """Give a head this person's expression keys. They move by the difference only, so what was sculpted stays."""
    mesh = head.data
    keys = mesh.shape_keys.key_blocks
    before = np.array(records.read(mesh, records.HEAD)["identity"])
    if np.abs(identity - before).max(initial=0) < _SAME_IDENTITY_SIGMAS:
        return
    changes = to_mesh(model.shapes(identity)[1:] - model.shapes(before)[1:], mesh)
    for name, change in zip(model.expression_names, changes, strict=True):
        if name in keys:
            shift_key(keys[name], change)
    records.update(mesh, records.HEAD, identity=identity.tolist(), fitted=None)
    mesh.update()


def set_sculpt(head: bpy.types.Object, sculpt: Array) -> None:
    """Add the residual (V, 3) of a performer's identity fit, as a key at 1. Empty offsets turn the key off.

    A fixed head, which acts one take only, gets the offsets built into its mesh instead.
    """
    mesh = head.data
    keys = mesh.shape_keys.key_blocks
    if len(sculpt) == 0:
        if SCULPT in keys:
            keys[SCULPT].value = 0.0
        return
    offsets = to_mesh(sculpt, mesh)
    if records.read(mesh, records.HEAD).get("fixed"):
        shift_mesh(mesh, offsets)
    else:
        positions = positions_of(keys[0]) + offsets
        key = keys.get(SCULPT) or add_key(head, SCULPT, positions)
        key.points.foreach_set("co", positions.ravel())
        key.value = 1.0
    mesh.update()


def to_mesh(points: Array, mesh: bpy.types.Mesh) -> Array:
    """Points (..., 3) from the model's axes and metres to the mesh's."""
    unit = records.read(mesh, records.HEAD)["unit"]
    return np.ascontiguousarray(points[..., [0, 2, 1]] * [unit, -unit, unit], np.float32)


def _fill_mesh(mesh: bpy.types.Mesh, vertices: Array, topology: Topology) -> None:
    mesh.vertices.add(len(vertices))
    mesh.vertices.foreach_set("co", vertices.ravel())
    mesh.loops.add(len(topology.corners))
    mesh.loops.foreach_set("vertex_index", topology.corners.astype(np.int32))
    mesh.polygons.add(len(topology.sizes))
    mesh.polygons.foreach_set("loop_start", (np.cumsum(topology.sizes) - topology.sizes).astype(np.int32))
    mesh.update(calc_edges=True)
    mesh.uv_layers.new(name="UVMap").uv.foreach_set("vector", topology.uv.astype(np.float32).ravel())
    mesh.shade_smooth()
