"""Generating keys on a masked scan whose lips are sealed, in a second Blender; and clicks on the command line."""

import json

import bpy
import numpy as np
import pytest

from facetensor.cli.main import make_parser, run
from facetensor.core.face.take_file import save_take
from facetensor.core.io.images import read_image
from facetensor.core.jobs.encoding import decode
from facetensor.core.transfer.front import FrontView
from facetensor.operators.character.studying import keep_study, start_study
from facetensor.scene.character import studies
from facetensor.scene.character.generate import apply_plan
from facetensor.scene.character.members import character_of
from facetensor.scene.output.character_jobs import CharacterJob, PlanWriter
from facetensor.tests.support.bare_heads import bare_head, scanned
from facetensor.tests.support.blender import world_vertices, z_up
from facetensor.tests.support.characters import add_mesh, offsets, posed_take


def masked_scan(model):
    """One sheet with the head's colours, behind a wall that a Mask modifier hides."""
    head = bare_head(model, 1)
    sheet = scanned(head, 2.0)
    wall = np.array([[-300, -300, 200], [300, -300, 200], [0, 400, 200]])
    data = bpy.data.meshes.new("Scan")
    data.from_pydata(
        z_up(np.vstack([sheet.vertices, wall]) / 1000).tolist(),
        [],
        [*sheet.triangles.tolist(), len(sheet) + np.arange(3)],
    )
    solid = head.triangles[~np.isin(head.parts, ["lashes"])]
    view = FrontView(head.rig[0], solid, head.landmarks, 12, 2.0)
    colours = np.ones((len(data.vertices), 4), np.float32)
    for channel in range(3):
        colours[:-3, channel] = view.image(model.topology.colours[head.source, channel], 0)[view.pixels(sheet.vertices)]
    data.color_attributes.new("Colour", "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    scan = bpy.data.objects.new("Scan", data)
    bpy.context.scene.collection.objects.link(scan)
    scan.vertex_groups.new(name="body").add(range(len(sheet)), 1.0, "REPLACE")
    scan.modifiers.new("Hide helpers", "MASK").vertex_group = "body"
    bpy.context.view_layer.update()
    return scan, head.landmarks


def teeth_shown(scan, mouth, lips):
    """The square millimetres of the new mouth that are seen from the front."""
    skin = scan.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    views = (
        FrontView(
            world_vertices(each)[:, [0, 2, 1]] * [1000, 1000, -1000],
            np.array([face.vertices for face in data.polygons]),
            lips,
            30,
            1.0,
        )
        for each, data in ((scan, skin), (mouth, mouth.data))
    )
    return np.less(*(view.depth for view in views)).sum()


def test_a_masked_scan_gets_cut_lips_and_a_mouth_from_a_second_blender(scene, model):
    scan, landmarks = masked_scan(model)
    count, character = len(scan.data.vertices), character_of(scan)
    result = CharacterJob(PlanWriter(("Scan",), False, True), scene, character).wait(seconds=300)
    assert (len(scan.data.vertices), scan.data.shape_keys) == (count, None)
    made = apply_plan(character, decode(json.loads(result.data)))
    mouth = bpy.data.objects["Scan Mouth"]
    assert len(made.keys["Scan"]) == 52
    assert len(scan.data.vertices) > count
    assert not any("lips are joined" in note for note in made.notes)
    assert teeth_shown(scan, mouth, landmarks[[13, 14]]) < 40
    for each in (scan, mouth):
        each.data.shape_keys.key_blocks["jawOpen"].value = 0.7
    assert teeth_shown(scan, mouth, landmarks[[13, 14]]) > 400


def test_a_study_from_a_second_blender_serves_until_the_character_changes(scene, model, monkeypatch):
    face = add_mesh(model, "Face", {"k1": offsets(model, jawOpen=1)})
    job = start_study(bpy.context, face)
    keep_study(job, job.wait(seconds=300))
    monkeypatch.setattr(studies, "study", lambda _: 1 / 0)
    rigging = studies.studied(character_of(face))
    assert (list(rigging.parts[0].recipe), rigging.controls[0][0].owner) == (["jawOpen"], face.data.shape_keys)
    assert list(rigging.carriers) == [face]
    face.data.shape_keys.key_blocks["k1"].points[0].co.z += 0.01
    with pytest.raises(ZeroDivisionError):
        studies.studied(character_of(face))


def test_clicks_on_a_picture_mark_a_face_on_the_command_line(scene, model, tmp_path):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=30, y_subdivisions=30, size=0.2, rotation=(np.pi / 2, 0, 0))
    bpy.ops.object.transform_apply()
    bpy.context.object.shape_key_add(name="Basis")
    key = bpy.context.object.shape_key_add(name="Key", from_mix=False)
    key.value = 0.0
    for point in key.data:
        point.co.z -= 0.03 * (point.co.z < -0.04)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"), copy=True)
    save_take(posed_take(model, {"jawOpen": 0.3}), tmp_path / "a.take")

    def retarget(*flags):
        files = (tmp_path / "a.take", tmp_path / "a.blend", "-o", tmp_path / "a.csv")
        return run(make_parser().parse_args(["retarget", *map(str, (*files, *flags))]))

    assert retarget("--click-picture", tmp_path / "front.png") == 1
    assert read_image(tmp_path / "front.png").shape == (512, 512, 3)
    assert retarget("--clicks", "1,1", "324,192", "203,341", "309,341") == 1
    jaws = []
    for factor in (1, 2):
        assert retarget("--clicks", "188,192", "324,192", "203,341", "309,341", "--exaggerate", factor) == 0
        jaws.append(np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)["jawOpen"][1])
    assert 0.15 < jaws[0] == pytest.approx(jaws[1] / 2, abs=0.03)
