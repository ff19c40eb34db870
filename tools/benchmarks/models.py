"""Imported and built models, and the registration of scans."""

import sys
import time
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import trimesh
from tensorly.decomposition import partial_tucker

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.face.model_file import load_model, save_model
from ...core.face.template import Template
from ...core.geometry.surface import Surface
from ...core.geometry.units import MM
from ...core.modelling.catalogue import NEUTRAL
from ...core.modelling.completion import complete
from ...core.modelling.factor import Database
from ...core.modelling.leave_one_out import run_trials
from ...core.modelling.rigged import import_folder
from ...core.registration.register import register
from ...core.registration.scan import Scan, load_scan, prepare_scan
from ...core.settings import SUBSPACE
from ...core.tensor.algebra import hosvd
from ...core.tensor.model import FaceModel
from .bench import Bench, Figures, Table, mean_of
from .drawn import EMOTIONS, FACE_VERTICES, LEVELS, scanned
from .speed import timed

_LARGE_BUILD = f"import sys; from {__name__} import save_large_model; save_large_model(sys.argv[1])"
COLUMNS = [(NEUTRAL, 0), *((name, level) for name in EMOTIONS for level in range(1, 1 + len(LEVELS)))]


def measure_imported(bench: Bench) -> Table:
    """The truth clips, captured with ICT-FaceKit's own model."""
    folder = bench.scratch / "ict"
    imported = replace(bench, model=import_folder(bench.ict.write_folder(folder)), scratch=folder)
    return {"best": mean_of([imported.score(clip, imported.take(clip, "best")) for clip in bench.truth_clips])}


def measure_registration(bench: Bench) -> Table:
    """A drawn face's true correspondences are where the template lies on ICT's own clean mean face."""
    table: Table = {}
    template, ict = Template(bench.model), bench.ict
    for file in bench.scans:
        table |= _raced(template, file.stem, load_scan(file), None)
    mesh, moved = scanned(ict.mesh.vertices, ict.outside, ict.colours, 0, noise=0)
    clean, back = prepare_scan(mesh, "mean"), moved.inverse()
    done, fit = register(template, clean)
    places = back.points(clean.to_head.inverse().points(fit.similarity.points(done.vertices[template.is_face])))
    skin = ict.outside[(ict.outside < 11_248).all(axis=1)]
    ties, rows = Surface(ict.mesh.vertices, skin).nearest(places), []
    for seed, (_, face) in enumerate(list(ict.faces(4))[::14], 1):
        mesh, moved = scanned(face, ict.outside, ict.colours, seed)
        scan = prepare_scan(mesh, "drawn")
        rows.append(_raced(template, "drawn", scan, scan.to_head.points(moved.points(ties.sample(face)))))
    return table | {name: mean_of([row[name] for row in rows]) for name in rows[0]}


def _raced(template: Template, name: str, scan: Scan, truth: Array | None) -> Table:
    start = time.perf_counter()
    done, fit = register(template, scan)
    middle = time.perf_counter()
    theirs = _amberg(template, scan)
    ours = fit.similarity.points(done.vertices)
    surface, rows = Surface(scan.mesh.vertices, scan.mesh.triangles), {}
    for way, vertices, seconds in (("CPD+", ours, middle - start), ("trimesh", theirs, time.perf_counter() - middle)):
        face = vertices[template.is_face]
        gaps = np.linalg.norm(face - surface.nearest(face).sample(surface.vertices), axis=1)
        figures: Figures = {"to the scan mm": float(np.median(gaps) / MM), "seconds": seconds}
        if truth is not None:
            figures["to the truth mm"] = float(np.median(np.linalg.norm(face - truth, axis=1)) / MM)
        rows[f"{name}: {way}"] = figures
    rows[f"{name}: CPD+"]["flipped"] = done.quality.flipped * len(template.face_triangles)
    return rows


def _amberg(template: Template, scan: Scan) -> Array:
    """trimesh's non-rigid ICP, from the same landmarks."""
    (skin, used), vertices = template.skin.part(template.skin.triangles), template.mean.copy()
    known = np.flatnonzero(np.isfinite(scan.marks[: lm.SKIN_COUNT, 0]))
    nearest = np.linalg.norm(skin.vertices - template.marks[known, None], axis=2).argmin(axis=1)
    source = trimesh.Trimesh(skin.vertices, skin.triangles, process=False)
    target = trimesh.PointCloud(scan.cloud.points[::2])
    vertices[used] = trimesh.registration.nricp_amberg(source, target, nearest, scan.marks[known], use_faces=False)
    return vertices


def drawn_database(bench: Bench, people: int) -> Database:
    faces = np.array([face[:FACE_VERTICES:45] for _, face in bench.ict.faces(people)]) * MM
    faces += np.random.default_rng(0).normal(0, 0.3 * MM, faces.shape)
    return Database(faces.reshape(people, len(COLUMNS), -1, 3).astype(np.float32), COLUMNS)


def measure_four_models(bench: Bench) -> Table:
    trials = run_trials(drawn_database(bench, 40))
    ranks = dict(zip(("people's rank", "expressions' rank"), trials.ranks, strict=True))
    return {kind: asdict(errors) | {"joint": errors.joint} | ranks for kind, errors in trials.by_kind.items()}


def measure_hosvd(bench: Bench) -> Table:
    tensor, start = np.random.default_rng(0).normal(size=(56, 7, 3 * 5090)), time.perf_counter()
    hosvd(tensor, (56, 7, None))
    middle = time.perf_counter()
    partial_tucker(tensor, (56, 7), [0, 1], n_iter_max=1)
    ours, theirs = middle - start, time.perf_counter() - middle
    large = timed([sys.executable, "-c", _LARGE_BUILD, bench.scratch / "large.model"])
    return {"5,090 x 56 x 7": {"seconds": ours, "times faster": theirs / ours}, "25,000 x 100 x 25": large}


def save_large_model(file: str) -> None:
    save_model(_large_model(), Path(file))


def _large_model() -> FaceModel:
    """A build's steps after its files are read, on noise, with a few cells missing and every component kept."""
    faces = np.random.default_rng(0).random((100, len(COLUMNS), 25_000, 3), np.float32)
    faces *= MM
    complete(faces, np.arange(100 * len(COLUMNS)).reshape(100, -1) % 97 > 0)
    factored = Database(faces, COLUMNS).factor(SUBSPACE, 100, len(COLUMNS))
    core = factored.core.reshape(len(factored.core), -1, 3)
    return replace(
        load_model(), expression_names=factored.names, core=core, support=np.arange(core.shape[1]), people=None
    )
