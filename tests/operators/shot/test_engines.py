"""Files for game engines. Readers that are not ours are used where they are installed: see docs/development."""

import csv
import json
import shutil
import struct
import subprocess
import sys
import wave
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from facetensor import api
from facetensor.core.face.take import Word
from facetensor.tests.support.blender import census, go_to
from facetensor.tests.support.command import status_of
from facetensor.tests.support.shots import add_body_animation, faces
from facetensor.tests.support.talking import made_up_speech, write_wav

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SUPPORT = Path(__file__).parents[2] / "support"
PLAYER, FBX_READER = SUPPORT / "play_gltf.mjs", SUPPORT / "read_fbx.py"
FACE_ONLY = api.EngineSettings(face_only=True)


def animations_in(file):
    """The document, and for each animation the times and the values of each node's property."""
    data = file.read_bytes()
    end = 20 + struct.unpack_from("<I", data, 12)[0]
    document = json.loads(data[20:end])

    def floats(index):
        view = document["bufferViews"][document["accessors"][index]["bufferView"]]
        return np.frombuffer(data, "<f4", view["byteLength"] // 4, end + 8 + view["byteOffset"])

    found = {}
    for animation in document["animations"]:
        for channel in animation["channels"]:
            sampler, target = animation["samplers"][channel["sampler"]], channel["target"]
            times, name = floats(sampler["input"]), document["nodes"][target["node"]]["name"]
            keys = times, floats(sampler["output"]).reshape(len(times), -1)
            found.setdefault(animation["name"], {})[name, target["path"]] = keys
    return document, found


@pytest.fixture
def hero(rig, lines):
    """It says two lines from the frames 11 and 60, while its body moves."""
    add_body_animation(rig)
    api.add_clip(rig, lines["a"], 11, "Hello There")
    api.add_clip(rig, lines["b"], 60, "../bye")
    return rig


def test_a_face_only_clip_keys_what_the_take_moves_and_leaves_the_scene_alone(hero, tmp_path):
    before, played = census(), faces(hero, 11 + np.arange(24))
    api.export(hero, tmp_path / "{name}.glb", engine=replace(FACE_ONLY, mesh=False))
    assert sorted(file.name for file in tmp_path.iterdir()) == ["Hello_There.glb", "bye.glb"]
    document, found = animations_in(tmp_path / "Hello_There.glb")
    moved = {("Head", "rotation"), ("Neck", "rotation"), ("Hero Skin", "weights"), ("Hero Teeth", "weights")}
    assert {name: set(tracks) for name, tracks in found.items()} == {"Hello_There": moved}
    np.testing.assert_allclose(found["Hello_There"]["Hero Skin", "weights"][1], played[:, 0], atol=1e-4)
    corners = [document["accessors"][mesh["primitives"][0]["indices"]]["count"] for mesh in document["meshes"]]
    assert (corners, [mesh["name"] for mesh in document["meshes"]]) == ([3, 3], ["Hero Skin", "Hero Teeth"])
    assert len(document["skins"]) == 1 and "materials" not in document
    assert census() == before
    np.testing.assert_array_equal(faces(hero, 11 + np.arange(24)), played)
    go_to(120)
    assert hero.pose.bones["Hips"].location.y == pytest.approx(np.pi / 20)


def test_a_clip_at_another_rate_fades_from_rest_and_back(hero, tmp_path):
    api.export(hero, tmp_path / "all.glb", engine=api.EngineSettings(rate=60, fade=0.2))
    found = animations_in(tmp_path / "all.glb")[1]
    times, weights = found["Hello There"]["Hero Skin", "weights"]
    np.testing.assert_allclose(times, np.arange(59) / 60, atol=1e-6)
    np.testing.assert_allclose(weights[[0, -1]], 0, atol=1e-6)
    np.testing.assert_allclose(weights[30], faces(hero, [23])[0, 0], atol=1e-4)
    turns = found["../bye"]["Head", "rotation"][1]
    assert np.abs(turns[0] - turns[-1]).max() < 1e-5 < 0.01 < np.abs(turns[0] - turns[30]).max()


def test_three_js_plays_a_valid_face_clip_over_the_bodys(rig, lines, tmp_path):
    probe = ["node", "-e", "require.resolve('three'); require.resolve('gltf-validator')"]
    if not shutil.which("node") or subprocess.run(probe, capture_output=True, check=False).returncode:
        pytest.skip("needs node, with three and gltf-validator on NODE_PATH")
    rig.pose.bones["Hips"].keyframe_insert("location", frame=1)
    rig.pose.bones["Hips"].location.y = 0.24
    rig.pose.bones["Hips"].keyframe_insert("location", frame=25)
    api.export(rig, body := tmp_path / "body.glb")
    api.add_clip(rig, lines["a"], 40, "hello")
    api.export(rig, face := tmp_path / "face.glb", engine=replace(FACE_ONLY, mesh=False))
    shown = json.loads(subprocess.run(["node", PLAYER, body, face, "0.5"], capture_output=True, check=True).stdout)
    assert shown["errors"] == []
    assert shown["nodes"]["Hips"]["position"][1] == pytest.approx(1.12, abs=1e-4)
    assert shown["nodes"]["Hero_Skin"]["weights"]["jawOpen"] == pytest.approx(faces(rig, [52])[0, 0, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("engine", "file", "metres", "up"), [("unreal", "AS_bye", 0.01, "Z"), ("unity", "Hero@bye", 1, "Y")]
)
def test_ufbx_reads_an_engines_axes_units_rate_and_curves(hero, tmp_path, engine, file, metres, up):
    pytest.importorskip("ufbx")
    api.export(hero, tmp_path / "{name}.fbx", engine=api.EngineSettings(True, False, 48, engine=engine))
    read = json.loads(subprocess.check_output([sys.executable, FBX_READER, tmp_path / f"{file}.fbx", "0.5"]))
    assert (read["metres"], read["rate"], read["end"]) == pytest.approx((metres, 48, 23 / 24))
    assert (read["name"], read["up"]) == ("bye", f"POSITIVE_{up}")
    turned = sorted(each for each in read["keyed"] if each[1].startswith("Lcl"))
    assert turned == [["Head", "Lcl Rotation"], ["Neck", "Lcl Rotation"]]
    assert read["weights"]["jawOpen"] == pytest.approx(faces(hero, [72])[0, :, 0], abs=1e-4)


def test_the_panel_exports_trimmed_lines_with_their_sounds_and_a_table(scene, rig, lines, tmp_path):
    sound = write_wav(tmp_path / "voice.wav", made_up_speech().voice.samples)
    words = (Word("cut", 0.0, 0.1), Word("mop", 0.3, 0.6))
    api.add_clip(
        rig, replace(api.load_take(lines["a"]), sound=str(sound), words=words), 5, "SayMop", api.Cleanup(first=6)
    )
    api.add_clip(rig, lines["b"], 60, "nod")
    settings = scene.facetensor_lines
    settings.engine, settings.output = "godot", str(out := tmp_path / "game")
    bpy.ops.facetensor.export_lines()
    assert sorted(file.name for file in out.iterdir()) == ["SayMop.wav", "lines.csv", "nod.glb", "say_mop.glb"]
    said, nod = csv.DictReader((out / "lines.csv").read_text().splitlines())
    assert (said["seconds"], said["start"], json.loads(said["words"])) == ("0.75", "0.25", [["mop", 0.05, 0.35]])
    assert json.loads(said["visemes"]) and nod["visemes"] == "[]"
    with wave.open(str(out / "SayMop.wav")) as file:
        assert file.getnframes() == 36_000
    with pytest.raises(RuntimeError, match="turn on Overwrite"):
        bpy.ops.facetensor.export_lines()


def test_retarget_puts_a_folder_of_takes_into_one_file(rig, lines, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(hero := tmp_path / "hero.blend"))
    outputs = ["-o", tmp_path / "all.glb", "-o", tmp_path / "{name}.blend", "--table", tmp_path / "all.json"]
    assert status_of("retarget", Path(lines["a"]).parent, hero, *outputs, "--face-only", "--no-head-motion") == 0
    assert {name: {path for _, path in each} for name, each in animations_in(tmp_path / "all.glb")[1].items()} == {
        "a": {"weights"},
        "b": {"weights"},
    }
    assert [(row["name"], row["seconds"]) for row in json.loads((tmp_path / "all.json").read_text())] == [
        ("a", 1),
        ("b", 1),
    ]
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "b.blend"))
    assert bpy.data.texts.keys() == ["b.take"]
