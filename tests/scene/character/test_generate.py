import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.face.arkit import NAMES
from facetensor.tests.support.bare_heads import flipped_share, key, rms, shown_area
from facetensor.tests.support.blender import bpy

# isort: split
from facetensor.cli.main import make_parser, run
from facetensor.scene.blender.arrays import read_array
from facetensor.scene.character.face import find_face
from facetensor.scene.character.generate import generate_keys
from facetensor.scene.character.load import load_character
from facetensor.scene.character.members import character_of
from facetensor.scene.head.build import add_fixed_head
from facetensor.tools.benchmarks.drawn import FACE_VERTICES
from facetensor.tools.benchmarks.generate import add_ict_head

Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


def offsets_of(mesh):
    keys = mesh.data.shape_keys.key_blocks
    basis = read_array(keys[0].points, "co", 3)
    return np.array([read_array(keys[name].points, "co", 3) - basis if name in keys else 0 * basis for name in NAMES])


def state_of(mesh):
    data = mesh.data
    weights = [[(each.group, each.weight) for each in vertex.groups] for vertex in data.vertices]
    arrays = (data.vertices, "co", 3), (data.loops, "vertex_index", 1, np.int32), (data.uv_layers[0].uv, "vector", 2)
    return weights, [read_array(*each).tobytes() for each in arrays]


@pytest.fixture
def bare(scene, model):
    """A stranger's head without keys, and the keys that it had."""
    head = add_fixed_head(bpy.context, model, np.random.default_rng(4).normal(0, 0.6, model.identity_count))
    truth = offsets_of(head)
    head.shape_key_clear()
    bpy.context.view_layer.objects.active = head
    return head, truth


def test_the_button_adds_what_is_missing_under_any_transform(bare):
    head, truth = bare
    head.location, head.rotation_euler, head.scale = (30, -4, 9), (0, 0, 2.0), (-70, 70, 70)
    head.vertex_groups.new(name="Head").add(range(500), 0.4, "REPLACE")
    for name in ("Basis", "Mine", "EyeBlink_L"):
        own = head.shape_key_add(name=name, from_mix=False)
    own.points[0].co.x += 0.01
    before, kept = state_of(head), read_array(own.points, "co", 3)

    assert bpy.ops.facetensor.generate_keys() == {"FINISHED"}
    keys = head.data.shape_keys.key_blocks
    assert keys.keys() == ["Basis", "Mine", "EyeBlink_L", *NAMES[1:]]
    assert not any(each.value for each in keys[3:])
    assert state_of(head) == before
    assert (read_array(keys["EyeBlink_L"].points, "co", 3) == kept).all()
    made = offsets_of(head)
    for name in ("jawOpen", "browInnerUp", "mouthFunnel"):
        assert rms(key(made - truth, name)) < 0.25 * rms(key(truth, name))


def test_a_shared_mesh_is_refused_untouched(bare):
    head, _ = bare
    bpy.data.objects.new("Twin", head.data)
    with pytest.raises(InputError, match="single-user"):
        generate_keys(character_of(head))
    assert head.data.shape_keys is None


def test_a_linked_mesh_is_refused(bare, tmp_path):
    head, _ = bare
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {head.data})
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (there, here):
        here.meshes = there.meshes
    head.data = here.meshes[0]
    with pytest.raises(InputError, match="linked"):
        generate_keys(character_of(head))


def test_the_command_refuses_what_is_no_face(scene, tmp_path, capsys):
    (tmp_path / "plank.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    assert run(make_parser().parse_args(["keys", str(tmp_path / "plank.obj"), "-o", str(tmp_path / "out.glb")])) == 1
    assert "plank.obj: plank: no face" in capsys.readouterr().err
    assert not (tmp_path / "out.glb").exists()


def test_the_command_keys_a_scan(scene, shared, tmp_path):
    scan, out = shared / "data/scans/leeperrysmith/LeePerrySmith.glb", tmp_path / "out.glb"
    assert run(make_parser().parse_args(["keys", str(scan), "-o", str(out)])) == 0
    (mesh,) = load_character(out).meshes
    assert mesh.data.shape_keys.key_blocks.keys()[1:] == list(NAMES)
    points, made = read_array(mesh.data.vertices, "co", 3), offsets_of(mesh)
    assert key(made, "jawOpen")[:, 2].min() < -0.06 * np.ptp(points[:, 2])
    for name in ("jawOpen", "mouthSmileLeft", "eyeBlinkLeft"):
        assert (
            flipped_share(points, read_array(mesh.data.loop_triangles, "vertices", 3, np.int32), key(made, name)) < 1e-3
        )


def test_the_ict_head_gets_keys_like_its_own(scene, shared):
    file = shared / "data/ict/ict_facekit.npz"
    head = add_ict_head(file)
    generate_keys(character_of(head))
    made = offsets_of(head) @ Y_UP * 1000
    with np.load(file) as ict:
        mean, truth, order = ict["mean"], ict["expression"], [NAMES.index(name) for name in ict["expression_names"]]
    assert rms((made[order] - truth)[:, :FACE_VERTICES]) < 1.3
    teeth, eyes = np.arange(17039, 21451), np.arange(21451, 24591)
    dropped = [shape[teeth, 1] < -3 for shape in (key(made, "jawOpen"), truth[order.index(NAMES.index("jawOpen"))])]
    assert (dropped[0] == dropped[1]).all()
    triangles = read_array(head.data.loop_triangles, "vertices", 3, np.int32)
    solid, blink = triangles[triangles.max(axis=1) <= eyes[-1]], key(made, "eyeBlinkLeft", "eyeBlinkRight")
    assert [shown_area(mean + w * blink, solid, eyes, mean[eyes]) > 0 for w in (0, 1)] == [True, False]


def test_eyes_are_found_behind_opaque_glasses(scene, shared):
    found = find_face(load_character(shared / "data/characters/Michelle.glb"))
    assert found.face.eyeballs.any()
