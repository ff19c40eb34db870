import numpy as np
import pytest
from mathutils import Matrix

from facetensor import api
from facetensor.cli.delivery import Delivery
from facetensor.cli.main import make_parser, run
from facetensor.core.face.head import Head, Looks
from facetensor.core.heads.double.bust import builtin_torso
from facetensor.scene.blender import records
from facetensor.scene.head.part_meshes import colours_of, points_of
from facetensor.scene.head.parts import parts_of
from facetensor.scene.head.textured import paint_head
from facetensor.scene.performance.actors import target_of
from facetensor.tests.support.blender import bpy, census, go_to, reset, world_vertices
from facetensor.tests.support.takes import synthetic_take

PARTS = {"Hair", "Hair Curves", "Bust", "Skeleton", "Neck Pivot"}


@pytest.fixture
def head(scene):
    bpy.ops.facetensor.add_head(double=True)
    return bpy.data.objects["Head"]


def seam_gap(head):
    rim = builtin_torso().rim
    return np.abs(world_vertices(head)[rim] - world_vertices(bpy.data.objects["Bust"])[: len(rim)]).max()


def painted(model, clothes):
    looks = Looks(model.topology.colours, {"skin": np.full((8, 8, 3), 128, np.uint8)}, clothes=np.array(clothes))
    return Head(np.zeros(model.identity_count), np.zeros((model.vertex_count, 3)), looks)


def test_the_shoulders_stay_while_the_neck_bends(head, model):
    bust, nose = bpy.data.objects["Bust"], world_vertices(head)[:, 1].argmin()
    shoulders, face = world_vertices(bust), world_vertices(head)
    head.rotation_quaternion = (turn := Matrix.Rotation(0.5, 3, "Z")).to_quaternion()
    low = shoulders[:, 2] < -0.27
    assert np.abs(world_vertices(bust) - shoulders)[low].max() < 0.001
    assert seam_gap(head) < 1e-5
    np.testing.assert_allclose(world_vertices(head)[nose], np.array(turn) @ face[nose], atol=1e-6)
    head.location.x = 2
    assert seam_gap(head) < 1e-5
    assert np.abs(world_vertices(bust) - shoulders)[low, 0].min() > 1.9


def test_a_part_stands_for_its_head(head):
    bpy.ops.facetensor.add_head()
    assert {each.name for each in parts_of(head)} == PARTS
    for part in parts_of(head):
        bpy.context.view_layer.objects.active = part
        assert records.current_head(bpy.context) == records.current_actor(bpy.context) == target_of(part).root == head


def test_taking_the_parts_away_leaves_nothing(scene):
    bpy.ops.facetensor.add_head()
    head, before = bpy.context.object, (census(), len(bpy.data.images))
    bpy.ops.facetensor.set_hair(style="tied")
    bpy.ops.facetensor.set_bust()
    assert (bpy.context.object, bpy.context.selected_objects) == (head, [head])
    bpy.context.view_layer.objects.active = bpy.data.objects["Bust"]
    bpy.ops.facetensor.set_bust(on=False)
    bpy.ops.facetensor.set_hair(style="none")
    assert (census(), len(bpy.data.images)) == before
    assert not (head.vertex_groups or bpy.data.armatures or bpy.data.hair_curves or bpy.data.node_groups)


def test_the_parts_follow_another_face(head):
    strands = points_of(bpy.data.objects["Hair Curves"])
    bpy.ops.facetensor.random_identity(seed=3, variety=1.5)
    assert seam_gap(head) < 2e-4
    assert 0.002 < np.abs(points_of(bpy.data.objects["Hair Curves"]) - strands).max() < 0.04


def test_blenders_own_fbx_exporter_keeps_the_shape_keys(scene, model, tmp_path):
    api.save_take(synthetic_take(model, 2, rate=24), take := tmp_path / "line.take")
    run(make_parser().parse_args(["convert", str(take), "--hair=long", "-o", file := str(tmp_path / "double.blend")]))
    bpy.ops.wm.open_mainfile(filepath=file)
    bpy.ops.export_scene.fbx(filepath=str(tmp_path / "own.fbx"), bake_anim=False)
    assert b"jawOpen" in (tmp_path / "own.fbx").read_bytes()


def test_smoothing_is_for_renders_alone_and_can_be_turned_off(head):
    head.facetensor_double.smooth = True
    assert [(each.show_viewport, each.show_render) for each in head.modifiers] == [(False, True)]
    head.facetensor_double.smooth = False
    assert not (head.facetensor_double.smooth or head.modifiers[0].show_render)


@pytest.mark.parametrize(("style", "least_fall", "most_fall"), [("long", 0.03, 0.08), ("short", 0, 1e-6)])
def test_long_hair_falls_when_the_head_tilts(head, style, least_fall, most_fall):
    bpy.ops.facetensor.set_hair(style=style)
    hair = bpy.data.objects["Hair"]
    upright = world_vertices(hair)
    np.testing.assert_allclose(upright, points_of(hair), atol=1e-6)
    head.rotation_quaternion = (tilt := Matrix.Rotation(0.3, 3, "Y")).to_quaternion()
    falls = (world_vertices(hair) - upright @ np.array(tilt).T)[:, 0]
    assert least_fall <= falls[upright[:, 2].argmin()] + 1e-7 <= most_fall
    assert np.abs(falls[upright[:, 2] > 0]).max() < 1e-6


@pytest.mark.parametrize("ending", [".blend", ".glb"])
def test_a_head_for_many_lines_gets_the_hair_and_bust_that_were_asked_for(scene, model, tmp_path, ending):
    flags = ["--hair=tied", "--no-bust", "--fps=30", "-o", str(tmp_path / f"all{ending}")]
    options = make_parser().parse_args(["capture", "session.mp4", *flags])
    Delivery(options, model, None).write([synthetic_take(model, 3, rate=24)], many=True)
    assert {each.name for each in parts_of(bpy.data.objects["Head"])} == {"Hair", "Hair Curves"}


def test_a_head_that_is_added_for_a_take_is_no_bald_mannequin(scene, model, tmp_path):
    api.save_take(synthetic_take(model, 2, rate=24), take := tmp_path / "line.take")
    bpy.ops.facetensor.load_take(filepath=str(take))
    assert {each.name for each in parts_of(bpy.data.objects["Head"])} == PARTS
    assert max(bpy.data.objects["Hair Curves"].color[:3]) < 0.1


def test_dye_and_grooming_outlast_a_capture(head, model):
    curves, image = bpy.data.objects["Hair Curves"].data, bpy.data.images["FaceTensor hair"]
    curves.points[5].position.z += 0.02
    head.facetensor_double.hair_colour = (0.4, 0.1, 0.02)
    paint_head(head, model, painted(model, (0.5, 0, 0)))
    assert bpy.data.objects["Hair Curves"].data == curves
    np.testing.assert_allclose(np.median(colours_of(curves), axis=0), (0.4, 0.1, 0.02), rtol=0.25)
    np.testing.assert_allclose(
        np.median(np.reshape(image.pixels[:], (-1, 4)), axis=0)[:3], (0.67, 0.35, 0.15), atol=0.05
    )
    np.testing.assert_allclose(colours_of(bpy.data.objects["Bust"].data)[-1], (0.5, 0, 0))


def test_a_capture_gives_a_bust_to_a_new_head_and_none_to_one_of_an_earlier_file(scene, model):
    for expected in ({"Bust", "Skeleton", "Neck Pivot"}, set()):
        bpy.ops.facetensor.add_head()
        head = bpy.context.object
        if not expected:
            del head.data[records.DOUBLE]
        paint_head(head, model, painted(model, (0, 0, 0)))
        assert {each.name for each in parts_of(head)} == expected


@pytest.mark.parametrize("ending", [".blend", ".glb", ".fbx"])
def test_a_written_double_plays_with_its_neck_closed(scene, model, tmp_path, ending):
    api.save_take(synthetic_take(model, 8, rate=24), take := tmp_path / "line.take")
    run(make_parser().parse_args(["convert", str(take), "-o", file := str(tmp_path / f"double{ending}")]))
    reset()
    if ending == ".blend":
        bpy.ops.wm.open_mainfile(filepath=file, use_scripts=False)
    else:
        (bpy.ops.import_scene.gltf if ending == ".glb" else bpy.ops.import_scene.fbx)(filepath=file)
    objects, places = bpy.data.objects, []
    assert PARTS & set(objects.keys()) == (PARTS if ending == ".blend" else {"Hair", "Bust", "Skeleton"})
    assert objects["Skeleton"].data.bones.keys() == ["chest", "neck", "head"]
    throat = np.array([vertex.co.z for vertex in objects["Head"].data.vertices]).argmin()
    for frame in (1, 7):
        go_to(frame)
        places.append(world_vertices(objects["Head"])[throat])
        assert np.linalg.norm(world_vertices(objects["Bust"]) - places[-1], axis=1).min() < 2e-4
    assert np.linalg.norm(places[0] - places[1]) > 0.003


def test_hidden_hair_is_not_exported_and_exporting_changes_nothing(head, tmp_path):
    head.facetensor_double.show_hair = False
    head.rotation_quaternion = Matrix.Rotation(0.4, 3, "Z").to_quaternion()
    bpy.context.scene.frame_end, bust = 2, world_vertices(bpy.data.objects["Bust"])
    api.export(head, tmp_path / "head.glb")
    written = (tmp_path / "head.glb").read_bytes()
    assert (b'"Bust"' in written, b'"Hair"' in written) == (True, False)
    np.testing.assert_allclose(world_vertices(bpy.data.objects["Bust"]), bust, atol=1e-6)


def add_body(names):
    """A rig in centimetres with Y up, as an imported FBX has it, which faces +X."""
    bpy.ops.object.armature_add(enter_editmode=True, location=(1, 2, 0), rotation=(np.pi / 2, 0, np.pi / 2))
    rig = bpy.context.object
    rig.scale, parent = (0.01,) * 3, None
    for name, height in zip(names, (150, 160), strict=True):
        bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail, bone.parent, parent = (0, height, 0), (0, height + 10, 0), parent, bone
    bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def test_a_head_on_a_body_rides_its_head_bone(head, model):
    api.add_clip(head, synthetic_take(model, 8, rate=24))
    rig = add_body(("mixamorig:Neck", "mixamorig:Head"))
    bpy.ops.facetensor.put_on_body()
    assert {each.name for each in parts_of(head)} == {"Hair", "Hair Curves"}
    rims, fronts = [], []
    for frame in (1, 7):
        go_to(frame)
        np.testing.assert_allclose(head.matrix_world.translation, (1.03, 2, 1.635), atol=1e-4)
        rims.append(world_vertices(head)[builtin_torso().rim])
        fronts.append(-np.array(head.matrix_world.col[1].xyz))
    np.testing.assert_allclose(rims[0], rims[1], atol=1e-4)
    assert np.min(fronts, axis=0)[0] > 0.9
    assert np.abs(fronts[0] - fronts[1]).max() > 0.02
    rig.pose.bones["mixamorig:Neck"].location.y = 10
    np.testing.assert_allclose(world_vertices(head)[builtin_torso().rim] - rims[1], [[0, 0, 0.1]] * 42, atol=1e-4)


def test_a_body_with_no_head_bone_is_refused(head):
    add_body(("one", "two"))
    with pytest.raises(RuntimeError, match="has no bone named Head"):
        bpy.ops.facetensor.put_on_body()
    assert (head.parent, len(parts_of(head))) == (None, len(PARTS))
