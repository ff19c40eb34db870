"""`facetensor retarget`, and `capture --character`."""

import csv

import pytest

from facetensor.cli.main import make_parser, run
from facetensor.core.face.take_file import load_take, save_take
from facetensor.tests.support.blender import bpy, reset
from facetensor.tests.support.characters import add_mesh, key_values, offsets, posed_take


def command(*arguments):
    return run(make_parser().parse_args([str(each) for each in arguments]))


def column(path, name):
    return [float(row[name]) for row in csv.DictReader(path.read_text().splitlines())]


@pytest.fixture
def character(model, tmp_path):
    """Its jaw opens twice as far as the built-in head's."""
    reset()
    add_mesh(model, "Face", {"JAW_OPEN": offsets(model, jawOpen=2)})
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "face.blend"))
    return tmp_path / "face.blend"


def test_each_format_holds_the_solved_weights(model, character, tmp_path):
    from facetensor.scene.character.load import load_character

    save_take(posed_take(model, {"jawOpen": 0.8}, {"browInnerUp": 1}), tmp_path / "a.take")
    outputs = [tmp_path / f"out{ending}" for ending in (".csv", ".blend", ".glb")]
    assert command("retarget", tmp_path / "a.take", character, "--true-scale", *(f"-o{path}" for path in outputs)) == 0
    assert column(outputs[0], "jawOpen") == pytest.approx([0, 0.4, 0], abs=0.04)
    assert column(outputs[0], "browInnerUp") == [0, 0, 0]
    assert key_values(load_character(outputs[1]).root, 2)["JAW_OPEN"] == pytest.approx(0.4, abs=0.04)
    reset()
    bpy.ops.import_scene.gltf(filepath=str(outputs[2]))
    assert key_values(bpy.data.objects["Face"], 1)["JAW_OPEN"] == pytest.approx(0.4, abs=0.04)
    assert command("retarget", tmp_path / "a.take", character, f"-o{tmp_path / 'own.csv'}") == 0
    assert column(tmp_path / "own.csv", "jawOpen") == pytest.approx([0, 0.8, 0], abs=0.04)


def test_capture_solves_for_the_character(character, samples, tmp_path):
    outputs = (f"-o{tmp_path / name}" for name in ("a.csv", "a.take"))
    assert command("capture", samples / "single_face.mp4", "--quality=fast", "--character", character, *outputs) == 0
    assert len(column(tmp_path / "a.csv", "jawOpen")) == len(take := load_take(tmp_path / "a.take"))
    assert max(column(tmp_path / "a.csv", "mouthSmileLeft")) == 0 < take.weights_of(("mouthSmileLeft",)).max()


def test_a_character_with_no_face_is_refused_before_the_capture(tmp_path, capsys):
    (tmp_path / "flat.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    assert (
        command("capture", tmp_path / "missing.mp4", "--character", tmp_path / "flat.obj", "-o", tmp_path / "a.csv")
        == 1
    )
    assert "flat.obj: flat: no face is seen" in capsys.readouterr().err
    assert not (tmp_path / "a.csv").exists()
