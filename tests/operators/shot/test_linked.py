"""Characters that are linked, or share their meshes."""

import bpy
import numpy as np
import pytest

from facetensor.cli.main import make_parser, run
from facetensor.operators import upkeep
from facetensor.scene.animation.clips import clips_of
from facetensor.scene.blender import records, view
from facetensor.tests.support.blender import go_to, reset
from facetensor.tests.support.shots import add_body_animation, bone_matrices, faces

ops = bpy.ops.facetensor
FRAMES = range(1, 25)


@pytest.fixture
def library(rig, lines, tmp_path):
    """The character's file, and how it acts the take `a`. The open file is empty."""
    bpy.ops.wm.save_as_mainfile(filepath=str(file := tmp_path / "hero.blend"), copy=True)
    ops.retarget(filepath=lines["a"])
    acted = faces(rig, FRAMES), bone_matrices(rig, "Head", FRAMES)
    reset()
    return file, acted


def link(file, way):
    """Bring the character in as a user would, and select it."""
    scene = bpy.context.scene
    with bpy.data.libraries.load(str(file), link=True) as (there, linked):
        linked.collections, linked.objects = ["Hero"], there.objects
    if way == "override":
        scene.collection.children.link(hero := linked.collections[0])
        picked = hero.override_hierarchy_create(scene, bpy.context.view_layer).objects[0]
        if hero in scene.collection.children.values():
            scene.collection.children.unlink(hero)
    elif way == "instance":
        scene.collection.objects.link(picked := bpy.data.objects.new("Instance", None))
        picked.instance_type, picked.instance_collection, picked.location = (
            "COLLECTION",
            linked.collections[0],
            (2, 0, 0),
        )
    else:
        picked = linked.objects[1]
        for each in linked.objects if way == "objects" else ():
            scene.collection.objects.link(each)
        if way == "collection":
            scene.collection.children.link(linked.collections[0])
    view.select_only(bpy.context, picked)


def the_rig():
    (rig,) = [each for each in bpy.context.scene.objects if each.type == "ARMATURE" and each.children]
    return rig


def assert_acts(acted):
    np.testing.assert_allclose(faces(the_rig(), FRAMES)[:, :2], acted[0], atol=1e-5)
    np.testing.assert_allclose(bone_matrices(the_rig(), "Head", FRAMES), acted[1], atol=1e-5)


@pytest.mark.parametrize("way", ["override", "instance", "collection", "objects"])
def test_a_linked_character_acts_and_survives_reloading(library, lines, tmp_path, way):
    file, acted = library
    data = file.read_bytes()
    link(file, way)
    if way != "override":
        with pytest.raises(RuntimeError, match="make a library override"):
            ops.retarget(filepath=lines["a"])
        ops.make_override()
    ops.retarget(filepath=lines["a"])
    ops.retarget(filepath=lines["b"], at=50)
    ops.add_adjustment(target="jaw", gain=0)
    assert_acts(acted)
    assert the_rig().matrix_world.translation.x == (2 if way == "instance" else 0)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.data.libraries[0].reload()
    assert_acts(acted)
    jaw = faces(the_rig(), range(50, 74))[..., 0].mean()
    ops.clean_up()
    assert faces(the_rig(), range(50, 74))[..., 0].mean() < jaw / 4
    assert file.read_bytes() == data


@pytest.mark.parametrize("way", ["override", "instance"])
def test_the_shot_survives_a_change_to_the_library(library, lines, tmp_path, monkeypatch, way):
    file, acted = library
    link(file, way)
    if way == "instance":
        ops.make_override()
    ops.retarget(filepath=lines["a"])
    go_to(40)
    bpy.context.scene.facetensor_sliders.jawOpen = 0.5
    ops.key_sliders(target="jawOpen")
    for frame in (24, 50):
        go_to(frame)
        ops.key_as_captured(target="jawOpen")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(file))
    more = bpy.data.objects["Hero Teeth"].copy()
    more.name, more.data = "Hero Tongue", more.data.copy()
    bpy.data.collections["Hero"].objects.link(more)
    bpy.ops.wm.save_mainfile()
    if way == "instance":  # this override is whole, so it needs no help from the add-on
        monkeypatch.setattr(upkeep, "restore_overrides", lambda: None)
    for _ in range(2):
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
        assert len(the_rig().children) == 3
        assert_acts(acted)
        np.testing.assert_allclose(faces(the_rig(), [40])[0, :2, 0], 0.5, atol=1e-5)
        assert records.take_block(the_rig())
        bpy.ops.wm.save_mainfile()


def test_a_body_that_is_animated_in_the_library_plays_beneath_the_take(rig, lines, tmp_path):
    add_body_animation(rig)
    body = bone_matrices(rig, "Head", [10, 60, 110])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"))
    reset()
    link(tmp_path / "hero.blend", "override")
    ops.retarget(filepath=lines["a"], at=50)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert (np.abs(bone_matrices(the_rig(), "Head", [10, 60, 110]) - body).max(axis=(1, 2)) > 0.01).tolist() == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize("board", [False, True])
def test_hand_keys_and_a_board_last_where_the_library_has_animation_data(rig, lines, tmp_path, board):
    add_body_animation(rig)
    for keys in bpy.data.shape_keys:
        keys.key_blocks["mouthFrownLeft"].driver_add("value").driver.expression = "0.125"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"))
    reset()
    link(tmp_path / "hero.blend", "instance")
    ops.make_override()
    ops.retarget(filepath=lines["a"])
    if board:
        ops.add_face_board()
        bpy.ops.object.mode_set(mode="OBJECT")
    ops.add_layer()
    go_to(5)
    bpy.context.scene.facetensor_sliders.jawOpen += 0.3
    ops.key_sliders(target="jawOpen")
    the_rig().pose.bones["Hips"].location.y += 0.1
    the_rig().pose.bones["Hips"].keyframe_insert("location")
    bpy.context.scene.facetensor_sliders.layer_strength = 0.5
    acted = faces(the_rig(), FRAMES), bone_matrices(the_rig(), "Head", FRAMES)
    assert np.ptp(acted[0][..., 0]) > 0.1
    for _ in range(2):
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
        assert_acts(acted)
    bpy.data.libraries[0].reload()
    assert_acts(acted)


def test_the_command_line_adds_takes_to_a_linked_character(library, lines, tmp_path):
    file, acted = library
    link(file, "instance")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "0.blend"))
    for index, flags in enumerate(([], ["--at=50", "--regions=jaw,eyes"])):
        arguments = ["retarget", lines["a"], str(tmp_path / f"{index}.blend"), f"-o{tmp_path / f'{index + 1}.blend'}"]
        assert run(make_parser().parse_args([*arguments, *flags])) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "2.blend"))
    assert [clip.frames for clip in clips_of(the_rig())] == [(1, 24), (50, 73)]
    np.testing.assert_allclose(
        faces(the_rig(), [*FRAMES, *range(50, 74)]), [*acted[0], *acted[0] * [1, 1, 0, 0, 0]], atol=1e-5
    )
    assert records.home(the_rig()).facetensor_cleanup.regions == {"jaw", "eyes"}


def test_a_character_that_shares_its_meshes_is_offered_its_own(rig, lines):
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.object.duplicate(linked=True)
    twin = bpy.context.object
    with pytest.raises(RuntimeError, match="single-user"):
        ops.retarget(filepath=lines["a"])
    ops.make_single_user()
    ops.retarget(filepath=lines["a"])
    assert faces(twin, FRAMES).any()
    assert not faces(rig, FRAMES).any()
