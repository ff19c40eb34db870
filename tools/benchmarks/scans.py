"""Heads fitted to scans."""

import time

import numpy as np

from ...core.arrays import Array
from ...core.geometry.surface import Surface
from ...core.geometry.units import MM
from ...core.io.meshes.mesh import Mesh
from ...core.registration.fitter import ScanFitter
from ...core.registration.scan import Scan, load_scan, prepare_scan
from ...core.registration.wavelets.grid import make_grid
from ...core.registration.wavelets.model import train_wavelets
from .bench import Bench, Figures, Table, mean_of
from .drawn import scanned

_COVERS = {"eye": ([36, 39], 24.0), "mouth": ([48, 54], 32.0)}
"""Two of the 68 landmarks between which a blob lies, and its radius in millimetres."""
_PAPER_GRID = (129, 193)


def measure_scans(bench: Bench) -> Table:
    """The per cent of the face's vertices within 1 mm of the scan."""
    fitter, ict = ScanFitter.of(bench.model), bench.ict

    def within(scan: Scan) -> Figures:
        frame = fitter.fit(scan)
        faces = {"global model": frame.fit.vertices, "wavelets": frame.vertices}
        return {
            name: 100 * float((fitter.distances(scan, frame, face)[fitter.template.is_face] < MM).mean())
            for name, face in faces.items()
        }

    table = {file.stem: within(load_scan(file)) for file in bench.scans}
    meshes = [
        scanned(face, ict.outside, ict.colours, seed)[0] for seed, (_, face) in enumerate(list(ict.faces(4))[::17])
    ]
    kinds = {"ICT": meshes, "ICT, bare clouds": [Mesh(mesh.vertices) for mesh in meshes]}
    return table | {name: mean_of([within(prepare_scan(mesh, name)) for mesh in each]) for name, each in kinds.items()}


def covered(face: Array, centre: Array, radius: float) -> Array:
    """A face in millimetres with a dome before a part of it."""
    dome = centre[2] - 2 + 0.9 * np.sqrt(np.maximum(radius**2 - ((face - centre)[:, :2] ** 2).sum(axis=1), 0))
    under = (np.linalg.norm((face - centre)[:, :2], axis=1) < radius) & (face[:, 2] > centre[2] - 45)
    return np.column_stack([face[:, :2], np.where(under, np.maximum(face[:, 2], dome), face[:, 2])])


def measure_covered(bench: Bench) -> Table:
    """The mean distance from the hidden vertices to the true surface."""
    fitter, ict, table = ScanFitter.of(bench.model), bench.ict, {}
    for name, (ends, radius) in _COVERS.items():
        rows = []
        for seed in range(4):
            face = ict.person(seed)
            centre = face[ict.data["landmarks68"][ends]].mean(axis=0) + np.array([0, 0, 8])
            blob = covered(face, centre, radius)
            colours = np.where(
                (blob != face).any(axis=1, keepdims=True), np.median(ict.colours[:6000], axis=0), ict.colours
            )
            mesh, moved = scanned(blob, ict.outside, colours, seed)
            frame = fitter.fit(prepare_scan(mesh, name))
            fitted = moved.inverse().points(frame.similarity.points(frame.vertices[fitter.template.is_face]))
            hidden = fitted[np.linalg.norm((fitted - centre)[:, :2], axis=1) < radius]
            misses = np.linalg.norm(Surface(face, ict.outside).nearest(hidden).sample(face) - hidden, axis=1)
            rows.append({"mm from the truth": float(misses.mean())})
        table[name] = mean_of(rows) | {"worst": max(row["mm from the truth"] for row in rows)}
    return table


def measure_scan_speed(bench: Bench) -> Table:
    """Beside the seconds that the paper gives for its own machine."""
    ict, fitter = bench.ict, ScanFitter.of(bench.model)
    faces = (ict.person(0) + share * ict.emotion("Happy") for share in (0, 0.2))
    first, second = (prepare_scan(scanned(face, ict.outside, ict.colours, 0, 35_000)[0], "drawn") for face in faces)
    grid, random = make_grid(fitter.template, _PAPER_GRID), np.random.default_rng(0)
    mixes = np.column_stack([np.ones(25), random.random((25, bench.model.expression_count)) ** 8])
    people = [
        np.tensordot(mixes, bench.model.shapes(each), 1).astype(np.float32)
        for each in random.normal(size=(99, bench.model.identity_count))
    ]
    moments = [time.perf_counter()]
    frame = fitter.fit(first)
    moments.append(time.perf_counter())
    fitter.fit(second, frame, frame)
    moments.append(time.perf_counter())
    train_wavelets(grid, people)
    steps = zip(
        ("a scan", "a frame of a sequence", "training"),
        np.diff([*moments, time.perf_counter()]),
        (5.37, 4.35, 300),
        strict=True,
    )
    return {name: {"seconds": ours, "times faster than the paper": theirs / ours} for name, ours, theirs in steps}
