import json

import bpy
import numpy as np
import pytest

from facetensor.core.face import arkit
from facetensor.core.face import landmarks as lm
from facetensor.core.face.head import Head, Looks
from facetensor.core.face.jaws import Jaws
from facetensor.core.image.colour import LUMINANCE
from facetensor.scene.blender.studio import add_backdrop, add_lights
from facetensor.scene.head.build import add_head
from facetensor.scene.head.close_up import smooth_in_renders
from facetensor.scene.head.textured import paint_head
from facetensor.scene.output.render_frames import portraits
from facetensor.tests.support.blender import world_vertices, z_up


def test_a_portrait_shows_bright_upper_teeth_a_dark_pupil_and_the_backdrop(scene, model):
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    head = add_head(bpy.context, model)
    laugh = arkit.weights_of({"mouthSmile": 0.6, "mouthUpperUp": 0.3, "mouthLowerDown": 0.9, "jawOpen": 0.25})
    for name, weight in zip(arkit.NAMES, laugh, strict=True):
        head.data.shape_keys.key_blocks[name].value = weight
    add_lights(scene)
    add_backdrop(scene.world)
    scene.view_settings.view_transform = "Standard"
    (picture,) = portraits(head, [1], 256, 4)

    def level(point):
        x, y, _ = world_to_camera_view(scene, scene.camera, Vector(point))
        return picture[int((1 - y) * 256), int(x * 256)] @ LUMINANCE

    face, jaws = world_vertices(head), Jaws.of(model, model.shapes())
    marks, into_crown = model.landmarks.sample(face), np.array([0.003, 0, 0.003])
    upper = level(face[jaws.upper_edge].mean(axis=0) + into_crown)
    lower = level(face[jaws.lower_edge].mean(axis=0) - into_crown / 1.5)
    cheek = level(marks[118])  # on the side of the key light
    assert 1.1 < upper / cheek < 1.4 and lower < 0.85 * upper
    assert level(marks[lm.LEFT_IRIS[0]] - [0, 0, 0.002]) < 0.6 * cheek
    assert picture[128, 20].sum() > 1.15 * picture[2, 253].sum()


def test_smoothing_leaves_the_viewport_and_the_rim_of_the_neck_as_they_are(scene, model):
    head = add_head(bpy.context, model)
    assert not head.modifiers
    for _ in range(2):
        smooth_in_renders(head)
    np.testing.assert_allclose(plain := world_vertices(head), z_up(model.synthesise()), atol=1e-6)
    (smooth,) = head.modifiers
    smooth.show_viewport = True
    assert world_vertices(head)[:, 2].min() == pytest.approx(plain[:, 2].min(), abs=1e-6)


def test_each_painting_seats_the_teeth_afresh_in_every_key(scene, model):
    head, offsets = add_head(bpy.context, model), np.zeros((model.vertex_count, 3), np.float32)
    head.data.shape_keys.key_blocks["jawOpen"].value = 0.5
    before = world_vertices(head)
    offsets[Jaws.of(model, model.shapes()).lower, 1] = 0.002
    for teeth in (offsets, -offsets, None):
        paint_head(head, model, Head(np.zeros(80), 0 * offsets, Looks(model.topology.colours, {}, teeth=teeth)))
        np.testing.assert_allclose(world_vertices(head) - before, 0 if teeth is None else z_up(teeth), atol=1e-6)


def test_gltf_gets_the_eyes_colours_and_the_skins_roughness(scene, model, tmp_path):
    add_head(bpy.context, model)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "head.gltf"), export_format="GLTF_SEPARATE", export_morph=False)
    document, eyes = json.loads((tmp_path / "head.gltf").read_text()), model.topology.part_names.index("eyes")
    assert 0.4 < document["materials"][0]["pbrMetallicRoughness"]["roughnessFactor"] < 0.6
    assert "COLOR_0" in document["meshes"][0]["primitives"][eyes]["attributes"]
    assert "baseColorFactor" not in document["materials"][eyes]["pbrMetallicRoughness"]
