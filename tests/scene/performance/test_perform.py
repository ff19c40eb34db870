from dataclasses import replace

import bpy
import numpy as np
import pytest

from facetensor.core.editing.cleanup import edited
from facetensor.core.editing.settings import Cleanup
from facetensor.core.geometry.camera import Camera
from facetensor.scene.animation import layers
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import compat, records
from facetensor.scene.head.build import add_head
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import HAS_SOUND, go_to, played, rendered_pixels, world_vertices
from facetensor.tests.support.takes import grey_pictures, seen_vertices, synthetic_take, write_clip


@pytest.fixture
def head(scene, model):
    return add_head(bpy.context, model)


def assert_matches_footage(scene, head, model, take):
    for index in (0, 7, len(take) - 1):
        go_to(scene.frame_start + take.times[index] * scene.render.fps / scene.render.fps_base)
        combined = model.combined(take.weights[index]) @ take.motion(take.names).rotation[index].T
        expected = take.camera.project((seen_vertices(take, model, index) + combined)[::97])
        np.testing.assert_allclose(rendered_pixels(world_vertices(head)[::97]), expected, atol=0.05)


@pytest.mark.parametrize(
    ("camera", "rate", "unit"),
    [(Camera(1920, 1080, 1500), 30, 1), (Camera(720, 1280, 2600), 24000 / 1001, 0.01), (Camera(512, 512, 400), 240, 1)],
)
def test_the_camera_sees_the_head_as_the_footage_did(scene, model, camera, rate, unit):
    scene.unit_settings.scale_length = unit
    scene.frame_start, scene.render.fps, scene.render.pixel_aspect_x = 101, 25, 2
    head, take = add_head(bpy.context, model), synthetic_take(model, rate=rate, camera=camera)
    assert add_clip(scene, target_of(head, model), take, Staging()) == []
    assert scene.render.fps == 25
    assert_matches_footage(scene, head, model, take)


def test_a_variable_rate_keeps_its_times(scene, head, model):
    take = replace(synthetic_take(model), times=np.cumsum([0, *np.random.default_rng(0).uniform(0.01, 0.1, 29)]))
    add_clip(scene, target_of(head, model), take, Staging(adopt_rate=True))
    assert_matches_footage(scene, head, model, take)


def test_a_placed_parented_head_acts_where_it_stands(scene, head, model):
    head.parent = bpy.data.objects.new("Body", None)
    scene.collection.objects.link(head.parent)
    head.parent.location, head.parent.rotation_euler = (1, 0, 1), (0, 0, 1)
    head.rotation_mode, head.location, head.scale = "XYZ", (0, 0, 0.7), (2, 2, 2)
    head.rotation_euler = (0, 0, 3.1)
    for seed in (0, 1):
        take = synthetic_take(model, count=90, seed=seed)
        add_clip(scene, target_of(head, model), take, Staging())
        assert_matches_footage(scene, head, model, take)
    keyed = {
        (curve.data_path, curve.array_index): [point.co.y for point in curve.keyframe_points]
        for curve in clip_curves(head)
    }
    assert np.median(keyed["location", 2]) == pytest.approx(0, abs=0.02)
    assert np.abs(np.diff(keyed["rotation_euler", 2])).max() < 0.2


def test_the_head_stands_upright_and_turns_without_flips(scene, head, model):
    add_clip(scene, target_of(head, model), synthetic_take(model, count=200), Staging())
    curves = [curve for curve in clip_curves(head) if curve.data_path == "rotation_quaternion"]
    turns = np.array([[point.co.y for point in curve.keyframe_points] for curve in curves]).T
    assert np.abs(np.diff(turns, axis=0)).max() < 0.05
    np.testing.assert_allclose(np.abs(turns.mean(axis=0)), [1, 0, 0, 0], atol=0.02)
    assert scene.camera.location.y < -0.5


def test_adopting_the_rate_puts_keys_on_whole_frames(scene, head, model):
    take = synthetic_take(model, rate=30000 / 1001)
    add_clip(scene, target_of(head, model), replace(take, times=take.times.round(3)), Staging(adopt_rate=True))
    assert (scene.render.fps, scene.render.fps_base, scene.frame_end) == (30, pytest.approx(1.001), 30)
    points = clip_curves(head.data.shape_keys)[0].keyframe_points
    assert [point.co.x for point in points] == list(range(1, 31))


def test_head_motion_can_be_left_out_after_all(scene, head, model):
    head.location = (1, 2, 3)
    take = synthetic_take(model)
    add_clip(scene, target_of(head, model), take, Staging())
    add_clip(scene, target_of(head, model), take, Staging(head_motion=False))
    go_to(9)
    assert head.matrix_world.translation[:] == pytest.approx((1, 2, 3))
    assert head.matrix_world.to_quaternion().angle == pytest.approx(0, abs=1e-3)
    assert (len(bpy.data.texts), len(bpy.data.cameras)) == (1, 1)


def test_the_users_keys_lie_beneath_the_clip_and_other_channels_play_on(scene, head, model):
    keys = head.data.shape_keys
    for key in (keys.key_blocks["jawOpen"], head.shape_key_add(name='My "own"', from_mix=False)):
        key.value = 0.9
        key.keyframe_insert("value", frame=5)
        key.value = 0
    mine = keys.animation_data.action
    take = synthetic_take(model, rate=24)
    add_clip(scene, target_of(head, model), take, Staging())
    go_to(5)
    assert keys.key_blocks['My "own"'].value == pytest.approx(0.9)
    assert keys.key_blocks["jawOpen"].value == pytest.approx(take.weights_of(("jawOpen",))[4, 0])
    assert keys.animation_data.nla_tracks[layers.BASE_TRACK].strips[0].action == mine
    go_to(50)
    assert keys.key_blocks["jawOpen"].value == pytest.approx(0.9)


def test_other_animation_is_not_cut_short(scene, head, model):
    prop = bpy.data.objects.new("Prop", None)
    scene.collection.objects.link(prop)
    prop.keyframe_insert("location", frame=200)
    add_clip(scene, target_of(head, model), synthetic_take(model), Staging())
    assert scene.frame_end == 250


def test_gaps_are_marked_and_the_users_markers_stay(scene, head, model):
    scene.timeline_markers.new("Mine", frame=11)
    take = synthetic_take(model, rate=24)
    for gap in (slice(0, 3), slice(10, 15)):
        tracked = np.ones(len(take), bool)
        tracked[gap] = False
        add_clip(scene, target_of(head, model), replace(take, tracked=tracked), Staging())
    markers = sorted((marker.frame, marker.name) for marker in scene.timeline_markers)
    assert markers == [(11, "Mine"), (11, "No face"), (16, "Face found")]


def test_every_take_stays_in_the_saved_file(scene, head, model, tmp_path):
    takes = [synthetic_take(model, seed=seed) for seed in (0, 1)]
    for take in takes:
        add_clip(scene, target_of(head, model), take, Staging())
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert len(bpy.data.texts) == 2
    kept = kept_take(records.take_block(bpy.data.objects["Head"]))
    np.testing.assert_allclose(kept.weights, takes[1].weights, atol=1e-6)


def test_a_take_of_another_model_plays_on_the_heads_own_face(scene, head, model):
    take = replace(synthetic_take(model), model_name="Studio", identity=np.ones(3))
    (note,) = add_clip(scene, target_of(head, model), take, Staging())
    assert "another model (Studio)" in note
    assert head.data.shape_keys.key_blocks["identity01"].value == 0
    assert head.data.shape_keys.key_blocks["jawOpen"].value > 0


def test_a_part_of_a_take_starts_the_scene_with_its_footage_in_step(scene, head, model, tmp_path):
    clip = write_clip(tmp_path / "clip.mp4", grey_pictures(30), sound=True)
    take = synthetic_take(model, source=clip)
    add_clip(scene, target_of(head, model), edited(take, Cleanup(first=10, last=19)), Staging(adopt_rate=True))
    assert (scene.frame_start, scene.frame_end) == (1, 10)
    assert played(head, "jawOpen", (1, 10)) == pytest.approx(take.weights_of(("jawOpen",))[[10, 19], 0])
    assert scene.camera.data.background_images[0].clip.frame_start == -9
    assert [strip.frame_start for strip in compat.strips_of(scene)] == [pytest.approx(-9, abs=4)] * HAS_SOUND
