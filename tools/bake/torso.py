"""The shoulders of MakeHuman's average adult, with the arms down and smoothed into a shirt. Lengths are millimetres."""

import itertools
import zipfile
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.geometry.mesh import vertex_normals
from ...core.geometry.ramp import ramp
from ...core.geometry.units import MM
from ...core.heads.double.bust import Torso, save_torso
from .cage import EAR_CANAL, Cage
from .makehuman import MakeHuman
from .people import ANCESTRIES

# All are set by eye.
_SIZE, _LOWEST_MM = 1.045, -400
_ARM_DROP_DEG, _ARM_FADE_MM = 33, (-45, 55)  # the arm turns more between these distances along it from its joint
_ARMPIT_X_MM = (135, 175)
_SMOOTHING_ROUNDS, _CHEST_ROUNDS, _EASE_MM = 6, 120, 5  # the last is the room between skin and cloth
_NIPPLE_MM, _CHEST_RADII_MM = (95, -332, 92), (55, 115)


def bake_torso(anny_wheel: Path, out: Path) -> None:
    with zipfile.ZipFile(anny_wheel) as wheel:
        source = MakeHuman(wheel)
        kinds = itertools.product(ANCESTRIES, ("female", "male"))
        adult = np.mean([source.target(f"macrodetails/{ancestry}-{sex}-young") for ancestry, sex in kinds], axis=0)
    cage, vertices = Cage(source), source.vertices + adult
    vertices = (vertices - vertices[EAR_CANAL] * [0, 1, 1]) * _SIZE
    quads = source.quads[source.groups == "body"]
    rim = cage.ids[cage.neck]
    quads = quads[~np.isin(quads, np.setdiff1d(cage.ids, rim)).any(axis=1)]
    joints = (
        vertices[source.quads[source.groups == f"joint-l-{name}"]].mean(axis=(0, 1)) for name in ("shoulder", "elbow")
    )
    vertices = _as_cloth(_arms_down(vertices, *joints), quads, rim)
    quads = quads[vertices[quads, 1].max(axis=1) > _LOWEST_MM]
    pieces = connected_components(_links(quads, len(vertices)))[1]
    quads = quads[pieces[quads[:, 0]] == pieces[rim[0]]]
    vertices[:, 1] = np.maximum(vertices[:, 1], _LOWEST_MM)
    is_along = ((quads == rim[0]) & (np.roll(quads, -1, axis=1) == rim[1])).any()
    step = -1 if is_along else 1
    vertices, faces = _closed(vertices, quads, rim)
    used = np.concatenate([rim[::step], np.setdiff1d(faces, rim)])
    numbers = np.zeros(len(vertices), int)
    numbers[used] = np.arange(len(used))
    save_torso(Torso(vertices[used] * MM, numbers[faces], cage.neck[::step]), out)


def _arms_down(vertices: Array, shoulder: Array, elbow: Array) -> Array:
    sides = np.where(vertices[:, :1] < 0, [-1, 1, 1], 1)
    spokes, along = vertices * sides - shoulder, (elbow - shoulder) / np.linalg.norm(elbow - shoulder)
    on_arm = np.maximum(ramp(np.abs(vertices[:, 0]), *_ARMPIT_X_MM), ramp(spokes[:, 1], -90, -40))
    angles = -np.radians(_ARM_DROP_DEG) * ramp(spokes @ along, *_ARM_FADE_MM) * on_arm
    return (Rotation.from_rotvec(np.outer(angles, [0, 0, 1])).apply(spokes) + shoulder) * sides


def _links(quads: Array, count: int) -> sparse.csr_matrix:
    links = sparse.csr_matrix((np.ones(quads.size), (quads.ravel(), np.roll(quads, 1, axis=1).ravel())), (count, count))
    return (links + links.T).sign()


def _as_cloth(vertices: Array, quads: Array, rim: Array) -> Array:
    """Smoothing leaves a point where edges crowd, so a paraboloid spans each side of the chest."""
    links = _links(quads, len(vertices))
    counts, free = np.maximum(links.sum(axis=1).A, 1), ~np.isin(np.arange(len(vertices)), rim)[:, None]
    from_nipple = np.linalg.norm(np.column_stack([np.abs(vertices[:, 0]), vertices[:, 1:]]) - _NIPPLE_MM, axis=1)
    for share in [ramp(from_nipple[:, None], *_CHEST_RADII_MM[::-1])] * _CHEST_ROUNDS + [free] * _SMOOTHING_ROUNDS:
        vertices = vertices + share * (links @ vertices / counts - vertices) / 2
    x, y = np.abs(vertices[:, 0]), vertices[:, 1]
    terms, chest = np.column_stack([x * x, x * y, y * y, x, y, 0 * x + 1]), from_nipple < _CHEST_RADII_MM[1]
    around = chest & (from_nipple > _CHEST_RADII_MM[0]) & (counts[:, 0] > 1)
    spanned = terms @ np.linalg.lstsq(terms[around], vertices[around, 2], rcond=None)[0]
    vertices[:, 2] += ramp(from_nipple, *_CHEST_RADII_MM[::-1]) * (spanned - vertices[:, 2])
    return vertices + _EASE_MM * vertex_normals(vertices, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


def _closed(vertices: Array, quads: Array, rim: Array) -> tuple[Array, Array]:
    """A fan of triangles shuts each opening but the neck."""
    edges = set(zip(quads.ravel().tolist(), np.roll(quads, -1, axis=1).ravel().tolist(), strict=True))
    open_edges = np.array(sorted(edge for edge in edges if edge[::-1] not in edges and edge[0] not in rim))
    loops = connected_components(_links(open_edges, len(vertices)))[1][open_edges[:, 0]]
    loops = np.unique(loops, return_inverse=True)[1]
    middles = [vertices[open_edges[loops == loop, 0]].mean(axis=0) for loop in range(loops.max() + 1)]
    fans = np.column_stack([open_edges[:, ::-1], *[len(vertices) + loops] * 2])
    return np.vstack([vertices, middles]), np.vstack([quads, fans])
