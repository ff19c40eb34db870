"""Scans and databases with a known truth, drawn from the built-in model."""

import numpy as np

from facetensor.tools.benchmarks.drawn import clean_mesh, scanned, write_mesh

EMOTIONS = {
    "happy": {"mouthSmileLeft": 0.9, "mouthSmileRight": 0.9},
    "surprise": {"jawOpen": 0.5, "browInnerUp": 0.9},
    "angry": {"browDownLeft": 1.0, "browDownRight": 1.0, "noseSneerLeft": 0.6, "noseSneerRight": 0.6},
}


def person(model, seed):
    return np.random.default_rng(seed).normal(0, 0.8, model.identity_count)


def face(model, seed, pose=None, strength=1.0):
    """(V, 3) metres."""
    weights = np.array([(pose or {}).get(name, 0.0) for name in model.expression_names])
    return model.synthesise(person(model, seed), strength * weights)


def bumped(model, vertices):
    """With a lump 4 mm high on one cheek, which no identity has."""
    near = np.linalg.norm(vertices - model.landmarks.sample(vertices)[280], axis=1)
    return vertices + 0.004 * np.exp(-((near / 0.012) ** 2))[:, None] * [0.5, 0, 0.87]


def raw_scan(model, vertices, seed=0):
    """A spoilt mesh in odd units and turned any way, and the similarity that leads there from millimetres."""
    triangles = model.topology.triangles_of(*set(model.topology.part_names) - {"lashes"})
    return scanned(1000 * vertices, triangles, model.topology.colours, seed, count=20_000, noise=0.1)


def write_database(model, folder, people=3, levels=2):
    """Meshes that correspond, in centimetres, each a little out of place."""
    random = np.random.default_rng(0)
    for seed in range(people):
        cells = {"neutral": (None, 0)}
        cells |= {f"{name}_{n}": (pose, n / levels) for name, pose in EMOTIONS.items() for n in range(1, levels + 1)}
        for name, (pose, strength) in cells.items():
            vertices = 100 * face(model, seed, pose, strength) + random.normal(size=3)
            write_mesh(clean_mesh(model, vertices), folder / f"p{seed}" / f"{name}.obj")
    return folder


def rms_mm(offsets):
    return 1000 * np.sqrt((offsets**2).sum(axis=-1).mean())
