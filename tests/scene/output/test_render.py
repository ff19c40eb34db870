import wave

import av
import bpy
import numpy as np
import pytest

from facetensor.core.progress import silent
from facetensor.scene.blender import compat, studio
from facetensor.scene.blender.timing import set_scene_rate
from facetensor.scene.head.build import add_head
from facetensor.scene.output.render import RenderSettings
from facetensor.scene.output.render_draft import draft_pictures
from facetensor.scene.output.render_frames import render_frames
from facetensor.scene.output.render_framing import add_portrait_camera
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import needs_sound, rendered_pixels, world_vertices
from facetensor.tests.support.rigged_face import add_rigged_face
from facetensor.tests.support.takes import synthetic_take

RATE = 24 / 1.001


def pictures(path):
    with av.open(str(path)) as container:
        frames = list(container.decode(video=0))
    return [frame.time for frame in frames], np.array([frame.to_ndarray(format="rgb24") for frame in frames], float)


def onset(path):
    with av.open(str(path)) as container:
        loud = ((frame, np.flatnonzero(np.abs(frame.to_ndarray()[0]) > 0.2)) for frame in container.decode(audio=0))
        return next(frame.time + at[0] / frame.sample_rate for frame, at in loud if at.size)


def add_clap(scene, folder, frame):
    """A ball that shows at one frame only, and a sound that started before the scene and beeps at that frame."""
    bpy.ops.mesh.primitive_uv_sphere_add()
    for offset, size in ((-1, 0.01), (0, 1), (1, 0.01)):
        bpy.context.object.scale = (size,) * 3
        bpy.context.object.keyframe_insert("scale", frame=frame + offset)
    beep = np.concatenate([np.zeros(round((frame - 2) / RATE * 44100)), np.cos(np.arange(4000) / 7), np.zeros(44100)])
    with wave.open(str(folder / "beep.wav"), "w") as file:
        file.setparams((1, 2, 44100, 0, "NONE", ""))
        file.writeframes((beep * 20000).astype("<i2").tobytes())
    compat.strips_of(scene).new_sound("Beep", str(folder / "beep.wav"), 1, 2)


@pytest.mark.parametrize("quality", ["draft", "standard", "scene"])
@needs_sound
def test_the_movie_has_every_frame_and_the_sound_in_step(scene, tmp_path, quality):
    set_scene_rate(scene, RATE)
    scene.frame_start, scene.frame_end = 20, 25
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
    scene.render.resolution_x, scene.render.resolution_y, scene.render.resolution_percentage = 96, 62, 50
    add_clap(scene, tmp_path, 23)
    assert render_frames(scene, [], tmp_path / "movie.mp4", RenderSettings(quality, 32), silent) == []
    times, seen = pictures(tmp_path / "movie.mp4")
    assert seen.shape[1:3] == ((32, 48) if quality == "scene" else (32, 32))
    np.testing.assert_allclose(times, np.arange(6) / RATE, atol=1e-4)
    assert np.flatnonzero(np.abs(seen - seen[0]).mean(axis=(1, 2, 3)) > 10).tolist() == [3]
    assert onset(tmp_path / "movie.mp4") == pytest.approx(times[3], abs=0.002)


@needs_sound
def test_a_sound_that_has_gone_is_named(scene, tmp_path):
    scene.frame_end = 1
    add_clap(scene, tmp_path, 3)
    (tmp_path / "beep.wav").unlink()
    (note,) = render_frames(scene, [], tmp_path / "movie.mp4", RenderSettings(size=16), silent)
    assert "beep.wav: was not found" in note


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_a_draft_looks_through_the_users_camera(scene, tmp_path, kind):
    scene.frame_end, scene.render.resolution_x, scene.render.resolution_y = 1, 100, 160
    bpy.ops.mesh.primitive_cube_add(size=0.8, rotation=(0.3, 0.4, 0.5))
    cube = bpy.context.object
    bpy.ops.object.camera_add(location=(0.3, -8, 0), rotation=(np.pi / 2, 0.2, 0))
    bpy.context.object.data.type, bpy.context.object.data.shift_y = kind, 0.2
    render_frames(scene, [cube], tmp_path / "movie.mp4", RenderSettings(size=160), silent)
    (picture,) = pictures(tmp_path / "movie.mp4")[1]
    covered, corners = np.argwhere(picture[..., 1] > 85)[:, ::-1], rendered_pixels(world_vertices(cube))
    np.testing.assert_allclose([covered.min(0), covered.max(0) + 1], [corners.min(0), corners.max(0)], atol=2)


def test_a_moving_head_stays_in_the_picture_and_is_seen_from_the_front(scene, model):
    head = add_head(bpy.context, model)
    head.location, head.rotation_quaternion = (3, 2, 1), (1, 0, 0, 1)
    add_clip(scene, target_of(head, model), synthetic_take(model, 10, 6), Staging(camera=False))
    scene.frame_step = 5
    scene.camera = add_portrait_camera(scene, [head])
    assert scene.camera.matrix_world.col[2].x > 0.98
    seen = np.concatenate(
        [scene.frame_set(frame) or rendered_pixels(world_vertices(head)[::20]) for frame in (1, 19, 37)]
    )
    assert (seen > 0).all() and (seen < [1920, 1080]).all() and np.ptp(seen[:, 1]) > 700


def test_what_has_no_human_face_is_framed_above_its_head_bone(scene):
    rig, face = add_rigged_face(scene, 1, 3)
    bpy.ops.mesh.primitive_cube_add(size=1)
    bpy.context.object.parent = rig
    scene.camera = add_portrait_camera(scene, [face])
    heights = rendered_pixels([*world_vertices(face), (0, 0, 0.5)])[:, 1]
    assert ((heights > 0) & (heights < 1080)).tolist() == [True, True, True, True, False]


@pytest.mark.parametrize(("name", "side"), [("rpm_brunette-t.glb", -1), ("Crimsom.vrm", 1)])
def test_a_whole_character_gets_a_portrait(scene, shared, name, side):
    from facetensor.scene.character.load import load_character

    character = load_character(shared / "data" / "characters" / name)
    bpy.context.scene.frame_end = 1
    camera = add_portrait_camera(bpy.context.scene, character.objects)
    height = max(world_vertices(mesh)[:, 2].max() for mesh in character.meshes)
    assert 0.8 * height < camera.location.z < height and 0 < side * camera.location.y < 1.5 * height


def test_only_what_the_user_has_placed_counts_as_camera_and_light():
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    scene = bpy.context.scene
    assert (studio.own_camera(scene), studio.is_lit(scene)) == (None, False)
    for name in ("Camera", "Light"):
        scene.objects[name].location.x += 1
    assert (studio.own_camera(scene), studio.is_lit(scene)) == (scene.objects["Camera"], True)
    scene.objects["Light"].users_collection[0].hide_render = True
    assert not studio.is_lit(scene)


@pytest.mark.parametrize(("fault", "said"), [("", ""), ("alpha", "materials Skin are see-through"), ("aim", "nothing")])
def test_a_movie_that_shows_nothing_says_why(scene, tmp_path, fault, said):
    scene.frame_end = 1
    bpy.ops.mesh.primitive_uv_sphere_add()
    ball = bpy.context.object
    ball.data.materials.append(material := bpy.data.materials.new("Skin"))
    compat.shader_of(material).inputs["Alpha"].default_value = float(fault != "alpha")
    bpy.ops.object.camera_add(location=(0, 0, -8 if fault == "aim" else 8))
    notes = render_frames(scene, [ball], tmp_path / "movie.mp4", RenderSettings(size=32), silent)
    assert [said in note for note in notes] == [True] * bool(fault)


def test_a_draft_follows_a_mirror_that_merges_other_vertices_at_each_frame(scene):
    data = bpy.data.meshes.new("Half")
    data.from_pydata([(0, 1, 0), (0.2, -1, 0), (1, -1, 0), (1, 1, 0)], [], [(0, 1, 2, 3)])
    scene.collection.objects.link(half := bpy.data.objects.new("Half", data))
    half.modifiers.new("Mirror", "MIRROR")
    _, key = half.shape_key_add(), half.shape_key_add()
    key.points[0].co.x, key.points[1].co.x = 0.2, 0
    for frame in (1, 2):
        key.value = frame - 1
        key.keyframe_insert("value", frame=frame)
    bpy.ops.object.camera_add(location=(0, 0, 6))
    scene.camera, scene.render.resolution_x, scene.render.resolution_y = bpy.context.object, 64, 64
    np.testing.assert_array_equal(list(draft_pictures(scene, [1, 2]))[1], next(draft_pictures(scene, [2])))
