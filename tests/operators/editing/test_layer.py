"""What plays under the hand layer, measured on the evaluated mesh."""

from pathlib import Path

import bpy
import numpy as np
import pytest

import facetensor
from facetensor.scene.animation import layers
from facetensor.scene.animation.keys import write_shape_keys
from facetensor.scene.blender import compat, records
from facetensor.scene.head.build import add_fixed_head
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import go_to, world_vertices
from facetensor.tests.support.takes import synthetic_take

ops = bpy.ops.facetensor
STORED = Path(facetensor.__file__).parent / "tests" / "stored"
KEYS = ("jawOpen", "mouthSmileLeft", "cheekPuff")
FRAMES = (1, 3, 5, 7, 9)
CAPTURE = np.array([[0.1, 0.6, 0], [0.2, 0.5, 0], [0.3, 0.4, 0], [0.4, 0.3, 0], [0.5, 0.2, 0]])
FIX = np.array([[0, 0, 0], [0, 0, 0], [0.25, 0, 0.4], [0, 0, 0], [0, 0, 0]])
"""The stored files hold this capture with this fix."""


def vertices_at(mesh, frames=FRAMES):
    return np.array([go_to(frame) or world_vertices(mesh) for frame in frames])


def assert_plays(face, weights):
    np.testing.assert_allclose(vertices_at(face)[..., 0], np.broadcast_to(weights, CAPTURE.shape), atol=1e-5)


def capture(face, **weights):
    write_shape_keys(face.data, "Take Face", np.array([1, 9]), {name: np.array(ends) for name, ends in weights.items()})


def key_with_blender(face, name, value):
    key = face.data.shape_keys.key_blocks[name]
    key.value = value
    key.keyframe_insert("value")
    bpy.context.view_layer.update()


@pytest.fixture
def face(scene):
    """A triangle whose vertices' X are the weights of KEYS."""
    face = bpy.data.objects.new("Face", bpy.data.meshes.new("Face"))
    face.data.from_pydata([(0, 0, 0), (0, 1, 0), (0, 0, 1)], [], [(0, 1, 2)])
    scene.collection.objects.link(face)
    bpy.context.view_layer.objects.active = face
    face.shape_key_add(name="Basis")
    for index, name in enumerate(KEYS):
        key = face.shape_key_add(name=name, from_mix=False)
        key.value, key.points[index].co.x = 0, 1
    return face


@pytest.fixture
def captured(face):
    capture(face, jawOpen=(0.1, 0.5), mouthSmileLeft=(0.6, 0.2))
    return face


def fix(scene):
    for frame in (3, 7):
        go_to(frame)
        ops.key_as_captured(target="all")
    go_to(5)
    scene.facetensor_sliders.jawOpen, scene.facetensor_sliders.cheekPuff = 0.55, 0.4
    ops.key_sliders(target="all")


@pytest.mark.parametrize("is_head", [True, False], ids=["head", "character"])
def test_key_as_captured_moves_no_vertex(scene, model, request, is_head):
    if is_head:
        actor = request.getfixturevalue("head")
    else:
        actor = add_fixed_head(bpy.context, model, np.zeros(model.identity_count))
        del actor.data[records.HEAD]
    add_clip(bpy.context.scene, target_of(actor), synthetic_take(model, rate=24), Staging())
    before = vertices_at(actor)
    ops.add_layer()
    for frame in (3, 7):
        go_to(frame)
        ops.key_as_captured(target="all")
    assert np.ptp(before, axis=0).max() > 0.002
    np.testing.assert_allclose(vertices_at(actor), before, atol=1e-6)


@pytest.mark.parametrize("strength", [1, 0.5, 0])
def test_strength_fades_a_fix_to_the_capture(scene, captured, strength):
    fix(scene)
    scene.facetensor_sliders.layer_strength = strength
    assert_plays(captured, CAPTURE + strength * FIX)


def test_a_fix_stays_an_offset_as_the_capture_gains_and_loses_channels(scene, face):
    go_to(5)
    scene.facetensor_sliders.cheekPuff = 0.4
    ops.key_sliders(target="cheekPuff")
    assert_plays(face, [0, 0, 0.4])
    capture(face, cheekPuff=(0.2, 0.2))
    assert_plays(face, [0, 0, 0.6])
    with layers.lifted(face.data.shape_keys):
        compat.curves_of(face.data.shape_keys).clear()
    assert_plays(face, [0, 0, 0.4])


def test_keys_that_blender_inserts_are_offsets_too(scene, captured):
    ops.key_as_captured(target="mouthSmileLeft")
    go_to(5)
    key_with_blender(captured, "jawOpen", 0.5)
    key_with_blender(captured, "cheekPuff", 0.4)
    assert_plays(captured, np.add(CAPTURE, [0.2, 0, 0.4]))
    scene.facetensor_sliders.layer_strength = 0.5
    assert_plays(captured, np.add(CAPTURE, [0.1, 0, 0.2]))
    captured.data.shape_keys.animation_data.nla_tracks[layers.BASE_TRACK].mute = True
    assert_plays(captured, [0.1, 0, 0.2])


def test_a_shape_key_without_hand_keys_can_be_dialled_in(scene, captured):
    puff = captured.data.shape_keys.key_blocks["cheekPuff"]
    ops.key_sliders(target="cheekPuff")
    puff.keyframe_delete("value")
    ops.key_sliders(target="jawOpen")
    puff.value = 0.7
    assert_plays(captured, np.add(CAPTURE, [0, 0, 0.7]))


def test_the_users_own_strip_plays_on_beneath_the_layer(scene, face):
    key_with_blender(face, "cheekPuff", 0.3)
    animation = face.data.shape_keys.animation_data
    compat.add_action_strip(animation.nla_tracks.new(), animation)
    animation.action = None
    capture(face, jawOpen=(0.1, 0.5), mouthSmileLeft=(0.6, 0.2))
    ops.key_as_captured(target="all")
    assert_plays(face, np.add(CAPTURE, [0, 0, 0.3]))


def test_a_layer_that_is_pushed_down_plays_on(scene, captured):
    fix(scene)
    animation = captured.data.shape_keys.animation_data
    track = animation.nla_tracks.new()
    compat.add_action_strip(track, animation)
    track.strips[0].blend_type, animation.action = animation.action_blend_type, None
    bpy.context.view_layer.update()
    assert_plays(captured, CAPTURE + FIX)


def test_a_removed_layer_leaves_only_its_stash(scene, captured):
    fix(scene)
    ops.remove_layer()
    assert_plays(captured, CAPTURE)
    assert [track.mute for track in captured.data.shape_keys.animation_data.nla_tracks] == [True]
    assert len(bpy.data.actions) == 2


@pytest.mark.parametrize("saved_by", ["4.5", "5.0"])
@pytest.mark.parametrize(("blend", "add_on"), [("combine", True), ("add", True), ("add", False)])
def test_a_layer_saved_by_one_blender_plays_in_another(scene, saved_by, blend, add_on):
    if bpy.app.version < (4, 5) and saved_by == "5.0":
        pytest.skip("this Blender cannot open files from 5.0")
    if not add_on:
        facetensor.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(STORED / f"version1-{blend}-blender{saved_by}.blend"))
    face = bpy.data.objects["Face"]
    assert_plays(face, CAPTURE + FIX)
    face.data.shape_keys.animation_data.action_influence = 0.5
    assert_plays(face, CAPTURE + FIX / 2)
    capture(face, jawOpen=(0, 0), mouthSmileLeft=(0, 0), cheekPuff=(0.1, 0.1))
    assert_plays(face, np.add(FIX / 2, [0, 0, 0.1]))
