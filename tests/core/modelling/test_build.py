"""From folders to models, and what those can do."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from facetensor.core.capture.pipeline import capture
from facetensor.core.errors import InputError
from facetensor.core.face.landmark_groups import INNER
from facetensor.core.face.model_file import load_model
from facetensor.core.io.meshes.mesh import Mesh
from facetensor.core.modelling import gather
from facetensor.core.modelling.build import build_to
from facetensor.core.modelling.catalogue import read_catalogue
from facetensor.core.retarget.arkit_weights import as_arkit
from facetensor.core.settings import BuildSettings, CaptureSettings
from facetensor.tests.support.command import status_of
from facetensor.tests.support.filming import Script, film
from facetensor.tests.support.scans import EMOTIONS, face, person, raw_scan, rms_mm, write_database
from facetensor.tests.support.takes import write_clip
from facetensor.tools.benchmarks.drawn import clean_mesh, write_mesh


@pytest.fixture(scope="module")
def database(model, tmp_path_factory):
    return write_database(model, tmp_path_factory.mktemp("database"))


def offsets(model, pose):
    """What a pose does to the mean of the database's people."""
    return np.mean([face(model, seed, pose) - face(model, seed) for seed in range(3)], axis=0)


def shape_of(built, name):
    return built.shapes(np.zeros(built.identity_count))[1 + built.expression_names.index(name)]


def test_a_model_of_emotions_is_built_past_bad_files_and_captures(model, database, tmp_path, capsys):
    folder = shutil.copytree(database, tmp_path / "scans")
    (folder / "p1/happy_1.obj").write_text("v 0 0")
    shuffled = np.random.default_rng(0).permutation(face(model, 2))
    write_mesh(clean_mesh(model, 100 * shuffled), folder / "p2/angry_2.obj")
    assert status_of("model", "build", folder, "-o", tmp_path / "own.model", "--kind", "four-way") == 0
    warnings, built = capsys.readouterr().err, load_model(tmp_path / "own.model")
    assert "happy_1.obj: is damaged" in warnings and "angry_2.obj: does not correspond" in warnings
    assert "completion: p1: happy 1; p2: angry 2" in warnings
    assert (tmp_path / "own-report.html").read_text().count("<svg") == 3
    assert (built.expression_names, built.vertex_count) == (tuple(sorted(EMOTIONS)), model.vertex_count)
    true = offsets(model, EMOTIONS["surprise"])
    assert rms_mm(shape_of(built, "surprise") - true) < 0.15 * rms_mm(true)

    script = Script(model.expression_names, [EMOTIONS["happy"], EMOTIONS["surprise"]])
    clip = write_clip(tmp_path / "clip.mp4", film(model, script, person(model, 0)))
    take = capture(clip, built, CaptureSettings("fast", guard="convex", smoothing=0))
    for name in ("happy", "surprise"):
        weights = dict(zip(take.names, take.weights[script.frame_of(EMOTIONS[name])], strict=True))
        assert weights.pop(name) > 0.5 > max(weights.values())
    assert take.weights.sum(axis=1).max() < 1.001
    smile = as_arkit(take).weights_of(("mouthSmileLeft", "jawOpen"))[script.frame_of(EMOTIONS["happy"])]
    assert smile[0] > 0.4 > smile[1]
    assert status_of("model", "build", folder, "-o", tmp_path / "not.model", "--stop-at-bad") == 1
    assert not (tmp_path / "not.model").exists()


def test_a_recording_gives_levels(model, tmp_path):
    for seed in range(2):
        for frame, strength in enumerate(np.interp(range(13), [0, 1 + seed, 7 + seed, 10, 12], [0, 0, 1, 1, 0.5])):
            mesh = clean_mesh(model, face(model, seed, EMOTIONS["happy"], strength))
            write_mesh(mesh, tmp_path / f"scans/p{seed}/happy/{frame}.obj")
    build_to(tmp_path / "a.model", read_catalogue(tmp_path / "scans"), BuildSettings(levels=2))
    built = load_model(tmp_path / "a.model")
    assert rms_mm(shape_of(built, "happy 1")) / rms_mm(shape_of(built, "happy 2")) == pytest.approx(0.5, abs=0.1)


def test_raw_scans_are_registered_once_and_never_stacked(model, tmp_path, monkeypatch):
    for seed, (name, pose) in enumerate({"neutral": None, "happy": EMOTIONS["happy"]}.items()):
        write_mesh(raw_scan(model, face(model, 0, pose), seed)[0], tmp_path / f"scans/ann_{name}.obj")
    catalogue, target = read_catalogue(tmp_path / "scans"), tmp_path / "a.model"
    with pytest.raises(InputError, match="does not correspond"):
        build_to(target, catalogue, BuildSettings(register="never"))
    report = build_to(target, catalogue, BuildSettings())
    assert [(each.median_mm < 0.5, each.flipped) for each in report.qualities.values()] == [(True, 0)] * 2
    true = model.landmarks[INNER].sample(face(model, 0, EMOTIONS["happy"]) - face(model, 0))
    assert rms_mm(model.landmarks[INNER].sample(shape_of(load_model(target), "happy")) - true) < 0.4 * rms_mm(true)
    before = target.read_bytes()
    monkeypatch.setattr(gather, "register", None)
    build_to(target, catalogue, BuildSettings())
    assert target.read_bytes() == before


def test_a_facekit_folder_is_imported_with_its_uvs_and_landmarks(model, tmp_path):
    neutral, folder = clean_mesh(model, 100 * face(model, 0)), tmp_path / "FaceXModel"
    write_mesh(neutral, folder / "generic_neutral_mesh.obj")
    shapes = {"identity000": face(model, 1), "eyeBlink_L": face(model, 0, {"eyeBlinkLeft": 1})}
    for name, vertices in shapes.items():
        write_mesh(Mesh(100 * vertices), folder / f"{name}.obj")
    assert status_of("model", "import", folder, "-o", tmp_path / "a.model") == 0
    built = load_model(tmp_path / "a.model")
    assert (built.identity_count, built.expression_names) == (1, ("eyeBlinkLeft",))
    np.testing.assert_allclose(built.topology.uv, model.topology.uv, atol=1e-4)
    own, true = (ties[INNER].sample(built.synthesise()) for ties in (built.landmarks, model.landmarks))
    assert rms_mm(own - true) < 3
    write_mesh(replace(neutral, vertices=np.tile(neutral.vertices, (2, 1))), folder / "jawOpen.obj")
    assert status_of("model", "import", folder, "-o", tmp_path / "b.model") == 1
