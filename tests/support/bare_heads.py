"""Heads without shape keys, made from the built-in one, and probes for the keys that they are given."""

from dataclasses import dataclass

import numpy as np

from facetensor.core.face.arkit import NAMES
from facetensor.core.geometry.mesh import triangle_normals, unit
from facetensor.core.geometry.surface import Surface
from facetensor.core.transfer.front import FrontView
from facetensor.core.transfer.shapes import generate_shapes


@dataclass
class Bare:
    """In millimetres. rig: the true (1 + 52, V, 3). source: the model's vertex that each vertex was cut from."""

    rig: np.ndarray
    triangles: np.ndarray
    parts: np.ndarray
    source: np.ndarray
    landmarks: np.ndarray

    def vertices_of(self, *parts):
        return np.unique(self.triangles[np.isin(self.parts, parts)])

    def add(self, part, low, high):
        """A box that is to stay still."""
        corners = np.array([[x, y, z] for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])])
        quads = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
        self.triangles = np.vstack([self.triangles, len(self.source) + quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)])
        self.parts = np.append(self.parts, [part] * 12)
        self.rig = np.hstack([self.rig, np.concatenate([corners[None], np.zeros((52, 8, 3))])])
        self.source = np.append(self.source, self.source.max() + 1 + np.arange(8))


def bare_head(model, seed):
    """A stranger who is bent out of the model's reach and split along every UV seam, with landmarks 1 mm off."""
    random, topology = np.random.default_rng(seed), model.topology
    rig = model.shapes(random.normal(0, 0.7, model.identity_count)) * 1000
    rig[0] += 2 * np.sin(rig[0] @ random.normal(0, 0.025, (3, 3)))
    landmarks = model.landmarks.sample(rig[0])
    landmarks += np.sin(landmarks @ random.normal(0, 0.06, (3, 3)) + 1)
    cut, corners = np.unique(np.column_stack([topology.corners, topology.uv]), axis=0, return_inverse=True)
    source, parts = cut[:, 0].astype(int), np.array(topology.part_names)[topology.parts[topology.triangle_polygons]]
    return Bare(rig[:, source], corners.ravel()[topology.triangle_corners], parts, source, landmarks)


def scanned(head, pixel=1.5):
    """The surface that a scanner before the head would see: one sheet, with lips and eyes sealed."""
    solid = head.triangles[~np.isin(head.parts, ["lashes", "brows"])]
    view = FrontView(head.rig[0], solid, head.landmarks, 12, pixel)
    points = np.stack([*np.meshgrid(view.x, view.y), view.depth], axis=-1).reshape(-1, 3)
    grid = np.arange(len(points)).reshape(view.depth.shape)
    quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1).reshape(-1, 4)
    quads = quads[(points[quads, 2] > 25).all(axis=1)]
    return Surface(points, quads).part(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))[0]


def generated(model, surface, landmarks):
    """All offsets (52, V, 3), and the notes."""
    shapes = generate_shapes(model, surface, landmarks, "Head")
    offsets = np.zeros((52, len(surface), 3))
    offsets[:, shapes.moving] = shapes.offsets
    return offsets, shapes.notes


def key(offsets, *names):
    return sum(offsets[NAMES.index(name)] for name in names)


def rms(offsets):
    return np.sqrt((offsets**2).sum(axis=-1).mean())


def shown_area(vertices, triangles, part, around):
    """The square millimetres of some vertices' surface that are seen from the front, near the points `around`."""
    view = FrontView(vertices, triangles, around, 6, 0.1)
    return (view.image(np.isin(np.arange(len(vertices)), part), 0) > 0.5).sum() * 0.01


def flipped_share(vertices, triangles, shape):
    """The share of the area that a shape turns inside out."""
    before, after = triangle_normals(vertices, triangles), triangle_normals(vertices + shape, triangles)
    return np.average((unit(before) * unit(after)).sum(axis=1) < -0.5, weights=np.linalg.norm(before, axis=1))
