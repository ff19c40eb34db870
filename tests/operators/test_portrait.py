"""Heads from photos and scans, textures, lenses and reenactment, through their buttons."""

import bpy
import numpy as np
import pytest

from facetensor.core.face.arkit import NAMES
from facetensor.core.face.landmark_groups import INNER
from facetensor.core.face.performer_file import load_performer
from facetensor.core.io.images import read_image
from facetensor.core.io.lens_file import load_lens
from facetensor.core.io.video import open_clip
from facetensor.core.tracking.landmarker import Landmarker
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import records
from facetensor.scene.head.materials import has_noted_looks
from facetensor.scene.head.photos import photo_cameras
from facetensor.tests.support.blender import census, rendered_pixels, world_vertices
from facetensor.tests.support.photos import write_photos
from facetensor.tests.support.scans import face, person, raw_scan, rms_mm
from facetensor.tools.chessboards import BOARD_FOCAL, write_boards


def skin_images(head):
    images = (node.image for node in head.data.materials[0].node_tree.nodes if node.type == "TEX_IMAGE")
    return [image for image in images if not image.colorspace_settings.is_data]


@pytest.mark.parametrize("mapping", ["view", "cylinder"])
def test_each_photo_becomes_a_camera_that_sees_the_head_as_it_does(scene, model, tmp_path, mapping):
    files, settings = write_photos(model, person(model, 4), tmp_path, (0, 25)), scene.facetensor_photos
    settings.photos, settings.size, settings.mapping = str(tmp_path), "256", mapping
    bpy.ops.facetensor.head_from_photos()
    head = bpy.context.active_object
    assert set(NAMES) <= set(head.data.shape_keys.key_blocks.keys())
    assert len(skin_images(head)) == {"view": 3, "cylinder": 1}[mapping]
    assert all(image.packed_file for image in bpy.data.images)
    for camera, file in zip(photo_cameras(head), files, strict=True):
        bpy.ops.facetensor.show_photo(camera=camera.name)
        seen = rendered_pixels(model.landmarks[INNER].sample(world_vertices(head)))
        assert np.abs(seen - Landmarker().find(read_image(file))[0].points[INNER, :2]).mean() < 2.5
        assert camera.data.background_images[0].image.size[:] == (512, 512)


def test_a_scan_in_the_scene_gets_a_head_in_its_place_which_can_be_the_performer(scene, model, short_clip):
    mesh, placement = raw_scan(model, face(model, 1), 2)
    scan = bpy.data.objects.new("Scan", bpy.data.meshes.new("Scan"))
    scan.data.from_pydata(mesh.vertices.tolist(), [], mesh.triangles.tolist())
    colours = scan.data.color_attributes.new("Colour", "FLOAT_COLOR", "POINT")
    colours.data.foreach_set("color", np.pad(mesh.colours, ((0, 0), (0, 1)), constant_values=1).ravel())
    scene.collection.objects.link(scan)
    scan.select_set(True)
    scene.facetensor_photos.size = "256"
    bpy.ops.facetensor.fit_scan()
    head = bpy.context.active_object
    fitted = placement.inverse().points(world_vertices(head)) / 1000
    assert rms_mm(model.landmarks[INNER].sample(fitted - face(model, 1))) < 2
    bpy.ops.facetensor.show_distance()
    assert head.data.color_attributes.active_color_name == records.DISTANCE
    assert bpy.ops.facetensor.plot_distance() == {"FINISHED"}

    def identity():
        return [key.value for key in head.data.shape_keys.key_blocks if key.name.startswith(("identity", "likeness"))]

    before, scene.facetensor.own_face, scene.facetensor.quality = identity(), True, "fast"
    bpy.ops.facetensor.capture(filepath=str(short_clip))
    assert identity() == pytest.approx(before, abs=1e-4) and kept_take(records.take_block(head)).tracked.all()


def test_a_box_is_no_scan_and_nothing_changes(scene):
    bpy.ops.mesh.primitive_cube_add()
    before = census()
    with pytest.raises(RuntimeError, match="Cube: no face was found on it; give it landmarks"):
        bpy.ops.facetensor.fit_scan()
    assert census() == before


def test_a_capture_paints_the_head_until_the_user_changes_its_material(scene, short_clip):
    scene.facetensor.quality, scene.facetensor_photos.size = "fast", "256"
    bpy.ops.facetensor.add_head()
    head = bpy.context.active_object
    bpy.ops.facetensor.capture(filepath=str(short_clip))
    assert skin_images(head) and has_noted_looks(head.data)
    skin = head.data.materials[0]
    next(node for node in skin.node_tree.nodes if node.type == "BSDF_PRINCIPLED").inputs["Roughness"].default_value = 1
    bpy.ops.facetensor.capture(filepath=str(short_clip))
    assert head.data.materials[0] == skin


def test_a_learnt_performer_is_saved_beside_its_files_and_chosen(scene, model, tmp_path):
    (photo,) = write_photos(model, person(model, 0), tmp_path, [0])
    scene.facetensor_photos.size = "256"
    bpy.ops.facetensor.learn_performer(directory=str(tmp_path), files=[{"name": photo.name}])
    assert load_performer(scene.facetensor.capture_settings().performer_file, model).head.looks


def test_the_video_gives_the_texture_and_acts_in_a_still(scene, model, short_clip, tmp_path):
    scene.facetensor.quality, scene.facetensor_photos.size = "fast", "256"
    bpy.ops.facetensor.capture(filepath=str(short_clip))
    bpy.ops.facetensor.texture_from_video()
    assert {image.size[:] for image in skin_images(bpy.context.active_object) if image.packed_file} == {(256, 256)}
    (taken := tmp_path / "made.mp4").write_text("mine")
    scene.facetensor_photos.shown = str(write_photos(model, person(model, 0), tmp_path, [0])[0])
    scene.facetensor_photos.reenacted = str(taken)
    bpy.ops.facetensor.reenact()
    assert (taken.read_text(), open_clip(tmp_path / "made_02.mp4").length) == ("mine", 12)


def test_the_lens_comes_from_chessboards_or_from_a_camera(scene, tmp_path):
    scene.facetensor_photos.boards = str(write_boards(tmp_path / "boards", 5))
    bpy.ops.facetensor.calibrate()
    assert load_lens(scene.facetensor.lens_file).fx == pytest.approx(BOARD_FOCAL, rel=0.02)
    bpy.ops.object.camera_add()
    bpy.context.object.data.lens, bpy.context.object.data.sensor_width = 30, 18
    bpy.ops.facetensor.take_lens()
    settings = scene.facetensor.capture_settings()
    assert (settings.focal_mm, settings.lens_file) == (pytest.approx(60), "")
