"""Faces drawn from ICT-FaceKit, as its own folder, as a database, and spoilt as a scanner would give them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.geometry.camera import Camera
from ...core.geometry.mesh import SurfacePoints, unit
from ...core.geometry.similarity import Similarity
from ...core.io.meshes.mesh import Mesh
from ...core.modelling.new_topology import tie_topology
from ...core.render.raster import rasterise
from ...core.tensor.model import FaceModel
from ..sources import ROOT

EMOTIONS = ("Angry", "Disgust", "Fear", "Happy", "Sad", "Surprise")
LEVELS = (0.4, 0.6, 0.8, 1.0)
FACE_VERTICES = 6706  # ICT's first vertices are its face
_FAR = 1e5


@dataclass(frozen=True)
class Ict:
    """Millimetres, Y up."""

    file: Path

    @cached_property
    def data(self) -> dict[str, Array]:
        return dict(np.load(self.file))

    @cached_property
    def mesh(self) -> Mesh:
        data, names = self.data, tuple(self.data["material_names"].tolist())
        polygons = data["face_vertices"].astype(int), data["face_sizes"].astype(int), data["uv"][data["face_uvs"]]
        return Mesh(data["mean"].astype(float), *polygons, None, data["face_materials"], names, (None,) * len(names))

    @cached_property
    def outside(self) -> Array:
        """The triangles that a scanner could see."""
        films = [index for index, name in enumerate(self.mesh.material_names) if name.startswith(("M_Eye", "M_Lac"))]
        return self.mesh.triangles[~np.isin(np.repeat(self.data["face_materials"], self.mesh.sizes - 2), films)]

    @cached_property
    def colours(self) -> Array:
        return tie_topology(self.mesh, "ICT").topology.colours

    def person(self, seed: int) -> Array:
        weights = np.random.default_rng(seed).normal(size=len(self.data["identity"])).astype(np.float32)
        return self.data["mean"] + np.tensordot(weights, self.data["identity"].astype(np.float32), 1)

    def emotion(self, name: str) -> Array:
        weights = json.loads((ROOT / f"presets/expressions/{name}.json").read_text(encoding="utf-8"))["weights"]
        mix = np.array([weights.get(channel, 0) for channel in self.data["expression_names"]], np.float32)
        return np.tensordot(mix, self.data["expression"].astype(np.float32), 1)

    def faces(self, people: int) -> Iterator[tuple[str, Array]]:
        """Each face with its name in a database. Everyone has their own strength and admixture of each emotion."""
        emotions = np.array([self.emotion(name) for name in EMOTIONS])
        for seed in range(people):
            person, random = self.person(seed), np.random.default_rng([seed, 1])
            yield f"person{seed}/neutral", person
            for name, style in zip(EMOTIONS, np.eye(6) + random.normal(0, 0.07, (6, 6)), strict=True):
                for level, strength in enumerate(LEVELS, 1):
                    yield f"person{seed}/{name}_{level}", person + strength * np.tensordot(style, emotions, 1)

    def write_folder(self, folder: Path) -> Path:
        """As users download it: centimetres, and sides as _L and _R."""
        folder.mkdir(parents=True, exist_ok=True)
        write_mesh(replace(self.mesh, vertices=self.mesh.vertices / 10), folder / "generic_neutral_mesh.obj")
        shapes = {f"identity{index:03}": shape for index, shape in enumerate(self.data["identity"])}
        for name, shape in zip(self.data["expression_names"].tolist(), self.data["expression"], strict=True):
            sideways = name in ("jawLeft", "jawRight", "mouthLeft", "mouthRight")
            shapes[name if sideways else name.replace("Left", "_L").replace("Right", "_R")] = shape
        for name, shape in shapes.items():
            write_mesh(Mesh((self.mesh.vertices + shape) / 10), folder / f"{name}.obj")
        return folder


def clean_mesh(model: FaceModel, vertices: Array) -> Mesh:
    topology = model.topology
    return Mesh(vertices, topology.corners, topology.sizes, topology.uv, None, topology.parts, topology.part_names)


def write_mesh(mesh: Mesh, path: Path) -> Path:
    """An OBJ with UVs, materials and colours if the mesh has them."""
    path.parent.mkdir(parents=True, exist_ok=True)
    table = mesh.vertices if mesh.colours is None else np.hstack([mesh.vertices, mesh.colours ** (1 / 2.2)])
    lines = [("v" + " %.6f" * table.shape[1] + "\n") * len(table) % tuple(table.ravel())]
    corners = [str(corner + 1) for corner in mesh.corners.tolist()]
    if mesh.uv is not None:
        lines.append("vt %.5f %.5f\n" * len(mesh.uv) % tuple(mesh.uv.ravel()))
        corners = [f"{corner}/{index}" for index, corner in enumerate(corners, 1)]
    for polygon, end in enumerate(np.cumsum(mesh.sizes).tolist()):
        if mesh.materials is not None and (polygon == 0 or mesh.materials[polygon] != mesh.materials[polygon - 1]):
            lines.append(f"usemtl {mesh.material_names[mesh.materials[polygon]]}\n")
        lines.append(f"f {' '.join(corners[end - mesh.sizes[polygon] : end])}\n")
    path.write_text("".join(lines), encoding="ascii")
    return path


def scanned(
    vertices: Array, triangles: Array, colours: Array | None, seed: int, count: int = 50_000, noise: float = 0.2
) -> tuple[Mesh, Similarity]:
    """A head in millimetres as a range scan of about `count` points: noisy, holed, spiked, with an island, and moved.

    Gives the scan, and the similarity that moved it.
    """
    random, side = np.random.default_rng(seed), round(1.12 * count**0.5)
    tip = vertices[vertices[:, 2].argmax()]
    rays = vertices - (tip - [0, 0, 130])
    radius, rays = np.linalg.norm(rays, axis=1), unit(rays)
    flat = rays[:, :2] / np.maximum(1 + rays[:, 2:], 0.05) * side / 1.35
    depth, front = _FAR - 10 * radius, triangles[(rays[triangles, 2] > 0.1).all(axis=1)]
    raster = rasterise(np.column_stack([flat * depth[:, None], -depth]), front, Camera(side, side, 1.0), two_sided=True)
    seen = SurfacePoints(front[raster.triangles], raster.weights.astype(float))
    points, number = seen.sample(vertices), raster.image(np.arange(len(seen)), -1)
    quads = np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], axis=2).reshape(-1, 4)
    faces = quads[(quads >= 0).all(axis=1)][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    faces = faces[np.ptp(points[faces], axis=1).max(axis=1) < 1200 / side]
    for hole in points[random.integers(len(points), size=4)]:
        faces = faces[np.linalg.norm(points[faces[:, 0]] - hole, axis=1) > 6]
    points += random.normal(0, noise, points.shape)
    points[random.integers(len(points), size=25), 2] += random.uniform(8, 30, 25)
    island = len(points) + np.arange(3)
    points, faces = np.vstack([points, tip + np.eye(3) * 9 + [150, 80, 30]]), np.vstack([faces, island])
    tints = None if colours is None else np.vstack([seen.sample(colours), np.eye(3)])
    similarity = Similarity(
        10.0 ** random.choice([-3, -1, 0]), Rotation.random(random_state=seed).as_matrix(), random.normal(0, 2, 3)
    )
    return Mesh(similarity.points(points), faces.ravel(), np.full(len(faces), 3), colours=tints), similarity
