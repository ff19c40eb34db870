import numpy as np
import pytest
import trimesh

from facetensor.core.errors import InputError
from facetensor.core.face.landmark_groups import INNER
from facetensor.core.face.take_file import load_take
from facetensor.core.geometry.mesh import SKIN
from facetensor.core.geometry.similarity import fit_similarity
from facetensor.core.heads.scans.fit_scans import fit_scans
from facetensor.core.io.meshes.mesh import Mesh
from facetensor.core.io.meshes.read import read_mesh
from facetensor.core.registration.fitter import ScanFitter
from facetensor.core.registration.scan import load_scan, prepare_scan
from facetensor.core.settings import ScanSettings, TextureSettings
from facetensor.tests.support.command import status_of
from facetensor.tests.support.scans import EMOTIONS, bumped, face, raw_scan, rms_mm
from facetensor.tools.benchmarks.drawn import write_mesh


@pytest.fixture(scope="module")
def fitter(model):
    return ScanFitter.of(model)


@pytest.mark.parametrize("cloud", [False, True], ids=["mesh", "cloud"])
def test_wavelets_follow_what_the_global_model_cannot(model, fitter, cloud):
    true = bumped(model, face(model, 1))
    mesh = raw_scan(model, true, 3)[0]
    scan = prepare_scan(Mesh(mesh.vertices, colours=mesh.colours) if cloud else mesh, "scan")
    frame, lump = fitter.fit(scan), np.linalg.norm(true - face(model, 1), axis=1) > 0.002
    coarse, fine = (fitter.distances(scan, frame, each) for each in (frame.fit.vertices, frame.vertices))
    assert np.nanmean(fine[lump]) < 0.0005 < 0.001 < np.nanmean(coarse[lump])
    assert (fine[np.isfinite(fine)] < 0.001).mean() > 0.85


def test_a_smiling_scan_gives_its_neutral_face_and_its_colour_on_the_face_alone(model):
    mesh = raw_scan(model, face(model, 2, EMOTIONS["happy"]))[0]
    settings = ScanSettings(texture=TextureSettings(256))
    portrait = fit_scans([prepare_scan(mesh, "scan")], model, settings).head
    found, true, smiling = (
        model.landmarks[INNER].sample(each)
        for each in (
            model.synthesise(portrait.identity) + portrait.sculpt,
            face(model, 2),
            face(model, 2, EMOTIONS["happy"]),
        )
    )
    assert rms_mm(fit_similarity(found, true).points(found) - true) < 0.5 * rms_mm(smiling - true)
    skin = np.unique(model.topology.triangles_of(SKIN))
    back = skin[model.synthesise()[skin, 2] < 0]
    assert (
        portrait.looks.pictures[SKIN].shape == (256, 256, 3) and portrait.looks.colours[back].std(axis=0).max() < 0.02
    )


def test_a_sequence_is_a_take_and_the_obj_lies_on_the_first_scan(model, tmp_path):
    scans = [raw_scan(model, face(model, 0, {"jawOpen": jaw}), 1) for jaw in (0, 0.25, 0.5)]
    for index, (mesh, _) in enumerate(scans):
        write_mesh(mesh, tmp_path / f"scans/{index}.obj")
    outputs = [f"-o{tmp_path}/a.{ending}" for ending in ("take", "obj", "svg")]
    assert status_of("scan", tmp_path / "scans", *outputs, "--keep-detail") == 0
    take = load_take(tmp_path / "a.take")
    np.testing.assert_allclose(take.weights_of(("jawOpen",))[:, 0], [0, 0.25, 0.5], atol=0.1)
    fitted = scans[0][1].inverse().points(read_mesh(tmp_path / "a.obj").vertices) / 1000
    assert rms_mm(model.landmarks[INNER].sample(fitted - face(model, 0))) < 2
    assert "Distance to the scan" in (tmp_path / "a.svg").read_text()


def test_a_mesh_with_no_face_asks_for_landmarks():
    ball = trimesh.creation.icosphere(3)
    with pytest.raises(InputError, match="ball: no face was found on it; give it landmarks"):
        prepare_scan(Mesh(np.array(ball.vertices), ball.faces.ravel(), np.full(len(ball.faces), 3)), "ball")


def test_a_wrong_landmark_is_caught(model):
    mesh, placement = raw_scan(model, face(model, 0))
    true = placement.points(1000 * model.landmarks.sample(face(model, 0)))
    given = np.where(np.isin(np.arange(478), [1, 33, 263, 61, 291, 152])[:, None], true, np.nan)
    given[61] = true[10]
    scan = prepare_scan(mesh, "scan", given)
    assert scan.astray >= 1 and np.linalg.norm(scan.marks[61] - scan.to_head.points(true[61])) < 0.005


@pytest.mark.parametrize("name", ["james/james.obj", "leeperrysmith/LeePerrySmith.glb", "fran/fran_cut.vtk"])
def test_the_real_scans_fit_with_no_help(shared, fitter, name):
    scan = load_scan(shared / "data/scans" / name)
    distances = fitter.distances(scan, fitter.fit(scan))
    assert (distances[np.isfinite(distances)] < 0.001).mean() > 0.8
