"""A VRM whose names say nothing, in both versions."""

import json

import bpy
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.gltf import read_gltf, write_plain_glb
from facetensor.scene.blender import compat
from facetensor.scene.character.load import load_character
from facetensor.scene.output.render_framing import add_portrait_camera
from facetensor.tests.support.characters import act, add_rig, bind, key_values, posed_take

HUMANOID = {"head": "n2", "neck": "n1", "leftUpperLeg": "n3", "rightUpperLeg": "n4", "leftEye": "n5", "rightEye": "n6"}
BINDS = [("a", "aa", [(0, 0.8)]), ("blink", "blink", [(1, 1), (2, 1)]), ("sorrow", "sad", [(3, 1), (1, 0.3)])]


def write_vrm(path, version, rules=None):
    """A box that faces away, as VRM 0 does, and whose keys have no names."""
    all_binds, rules = [*BINDS[:2], ("sorrow", "sad", [(3, 1)])] if rules else BINDS, rules or {}
    places = {
        "n1": (0, -0.2, 0),
        "n2": (0, -0.1, 0),
        "n3": (-0.1, -1, 0),
        "n4": (0.1, -1, 0),
        "n5": (-0.03, 0, 0),
        "n6": (0.03, 0, 0),
    }
    rig = add_rig({name: (place, "n1" * (name != "n1")) for name, place in places.items()})
    bpy.ops.mesh.primitive_cube_add(size=0.2)
    box = bpy.context.object
    for number in range(5):
        key = box.shape_key_add(from_mix=False)
        key.points[number].co.z += 0.02 * bool(number)
        key.value = 0.0
    bind(box, rig, {"n2": np.ones(8)})
    bpy.ops.export_scene.gltf(filepath=str(path.with_suffix(".glb")))
    gltf = read_gltf(path.with_suffix(".glb"))
    document = gltf.document
    del document["meshes"][0]["extras"]
    nodes = {node["name"]: index for index, node in enumerate(document["nodes"])}
    old = {
        "humanoid": {"humanBones": [{"bone": bone, "node": nodes[name]} for bone, name in HUMANOID.items()]},
        "firstPerson": {"lookAtTypeName": "Bone", "lookAtHorizontalOuter": {"yRange": 10}},
        "blendShapeMaster": {"blendShapeGroups": [
            {"presetName": name, "binds": [{"mesh": 0, "index": key, "weight": 100 * weight} for key, weight in binds]}
            | rules.get(later, {})
            for name, later, binds in all_binds
        ]},
    }  # fmt: skip
    new = {
        "humanoid": {"humanBones": {bone: {"node": nodes[name]} for bone, name in HUMANOID.items()}},
        "lookAt": {"type": "bone", "rangeMapHorizontalOuter": {"outputScale": 10}},
        "expressions": {"preset": {
            name: {"morphTargetBinds": [{"node": nodes["Cube"], "index": key, "weight": share} for key, share in binds]}
            | rules.get(name, {})
            for _, name, binds in all_binds
        }},
    }  # fmt: skip
    document["extensions"] = json.loads(json.dumps({"VRMC_vrm": new} if version else {"VRM": old}))
    write_plain_glb(gltf, path)
    return path


@pytest.mark.parametrize("version", [0, 1])
def test_a_vrm_acts_by_its_own_description(scene, model, tmp_path, version):
    file = write_vrm(tmp_path / "a.vrm", version)
    for old in list(bpy.data.objects):
        bpy.data.objects.remove(old)
    bpy.ops.facetensor.import_character(filepath=str(file))
    rig = scene.facetensor_character.target
    (box,) = (child for child in rig.children if child.type == "MESH")
    sad, aside = {"mouthFrownLeft": 0.9, "mouthFrownRight": 0.9}, {"eyeLookOutLeft": 25 / 35}
    rigging = act(rig, posed_take(model, {"jawOpen": 0.9}, {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}, sad, aside))
    values = [list(key_values(box, frame).values()) for frame in (2, 3, 4, 5)]
    assert np.array(values) == pytest.approx(np.array([[0.8, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1], [0] * 4]), abs=0.05)
    assert rigging.bones == {"head": "n2", "neck": "n1", "left_eye": "n5", "right_eye": "n6"}
    assert np.degrees(rig.pose.bones["n5"].rotation_quaternion.angle) == pytest.approx(10, abs=0.5)
    assert add_portrait_camera(scene, [rig]).location.y > 0.3


def test_a_blender_that_cannot_read_ascii_fbx_names_the_way_out(scene, tmp_path, monkeypatch):
    monkeypatch.setattr(compat, "READS_ASCII_FBX", False)
    (tmp_path / "a.fbx").write_text("; FBX 7.4.0 project file\n")
    with pytest.raises(InputError, match=r"a\.fbx.*ASCII.*4\.5.*binary"):
        load_character(tmp_path / "a.fbx")


@pytest.mark.parametrize(
    ("version", "rules", "wanted"),
    [
        (1, {"sad": {"overrideBlink": "none"}}, [0.4, 1, 0.6]),
        (1, {"sad": {"overrideBlink": "block"}}, [0.4, 0, 0.6]),
        (1, {"sad": {"overrideBlink": "blend", "overrideMouth": "blend"}}, [0.16, 0.4, 0.6]),
        (1, {"sad": {"overrideBlink": "blend"}, "blink": {"isBinary": True}}, [0.4, 0, 0.6]),
        (1, {"sad": {"overrideMouth": "blend", "isBinary": True}, "blink": {"overrideBlink": "block"}}, [0, 1, 1]),
        (0, {"sad": {"isBinary": True}}, [0.4, 1, 1]),
    ],
)
def test_binary_expressions_and_overrides_play_as_specified(scene, model, tmp_path, version, rules, wanted):
    character = load_character(write_vrm(tmp_path / "a.vrm", version, rules))
    pose = {"jawOpen": 0.3, "eyeBlinkLeft": 1, "eyeBlinkRight": 1, "mouthFrownLeft": 0.78, "mouthFrownRight": 0.78}
    bpy.context.scene.render.fps = 24
    act(character.root, posed_take(model, pose))
    vowel, blink, _, sad = key_values(character.meshes[0], 2).values()
    assert [vowel, blink, sad] == pytest.approx(wanted, abs=0.12)
