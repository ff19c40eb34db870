import bpy
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.scene.animation import layers
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import records
from facetensor.scene.head.build import add_fixed_head
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.perform import add_clip, key_again
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import census, go_to, played
from facetensor.tests.support.takes import synthetic_take

ops = bpy.ops.facetensor
FRAMES = range(1, 31)


def channel(take, name):
    return take.weights_of((name,))[:, 0]


def fix_by_hand(scene, frame, amount):
    for edge in (frame - 3, frame + 3):
        go_to(edge)
        ops.key_as_captured(target="jawOpen")
    go_to(frame)
    scene.facetensor_sliders.jawOpen += amount
    ops.key_sliders(target="jawOpen")


def test_a_clean_up_starts_from_the_capture_and_leaves_no_litter(scene, head, load):
    take = load()
    before = census()
    scene.frame_start, scene.frame_end, scene.camera.location = 5, 99, (1, 2, 3)
    ops.add_adjustment(target="brows", gain=2)
    head.facetensor_cleanup.mirror = True
    for _ in range(2):
        ops.clean_up()
        np.testing.assert_allclose(played(head, "browDownLeft", FRAMES), 2 * channel(take, "browDownRight"), atol=1e-6)
    assert (scene.frame_start, scene.frame_end, scene.camera.location[:], census()) == (5, 99, (1, 2, 3), before)
    ops.reset_cleanup()
    np.testing.assert_allclose(played(head, "browDownLeft", FRAMES), channel(take, "browDownLeft"), atol=1e-6)


def test_a_capture_that_the_user_changed_is_stashed(head, load):
    load()
    keys = head.data.shape_keys
    changed = clip_curves(keys)[0].id_data
    clip_curves(keys)[0].keyframe_points[3].co.y = 0.99
    ops.clean_up()
    assert [track.strips[0].action for track in keys.animation_data.nla_tracks if track.mute] == [changed]
    assert clip_curves(keys)[0].id_data != changed


def test_fewer_keys_stay_within_the_tolerance(head, load):
    take, turns = load(), []
    for tolerance in (0, 0.01):
        head.facetensor_cleanup.tolerance = tolerance
        ops.clean_up()
        turns.append([go_to(frame) or head.matrix_world.to_quaternion() for frame in FRAMES])
    assert max(one.rotation_difference(other).angle for one, other in zip(*turns, strict=True)) <= 0.0101
    assert np.abs(played(head, "jawOpen", FRAMES) - channel(take, "jawOpen")).max() <= 0.01
    for owner in (head, head.data.shape_keys):
        assert np.mean([len(curve.keyframe_points) for curve in clip_curves(owner)]) < 20


def test_a_range_stays_in_place_and_is_dropped_for_another_clip(head, load):
    take = load()
    for frame, end in ((10, "first"), (20, "last")):
        go_to(frame)
        ops.range_here(end=end)
    ops.clean_up()
    jaw = played(head, "jawOpen", FRAMES)
    np.testing.assert_allclose(jaw[9:20], channel(take, "jawOpen")[9:20], atol=1e-6)
    assert not jaw[:6].any()
    assert not jaw[23:].any()
    go_to(15)
    other = load(count=31)
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), channel(other, "jawOpen")[:30], atol=1e-6)
    assert not head.facetensor_cleanup.use_range


@pytest.mark.parametrize(("first", "last", "cause"), [(40, 0, "has only 30"), (9, 5, "ends before it starts")])
def test_a_bad_range_changes_nothing(head, load, first, last, cause):
    load()
    before, settings = census(), head.facetensor_cleanup
    settings.use_range, settings.first, settings.last = True, first, last
    with pytest.raises(RuntimeError, match=cause):
        ops.clean_up()
    assert census() == before


def test_a_bad_clean_up_does_not_cost_a_new_take(head, load):
    head.facetensor_cleanup.adjustments.add().target = "ears"
    take = load()
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), channel(take, "jawOpen"), atol=1e-6)


@pytest.mark.parametrize("rate", [24, 29.97])
def test_hand_keys_survive_a_clean_up_and_a_new_capture(scene, head, load, rate):
    load(rate=rate)
    plain = played(head, "jawOpen", FRAMES)
    fix_by_hand(scene, 10, 0.3)
    fix = played(head, "jawOpen", FRAMES) - plain
    assert (fix[9], *fix[:7], *fix[12:]) == pytest.approx([0.3] + [0] * 25, abs=1e-5)
    ops.add_adjustment(target="jaw", gain=0.5)
    ops.clean_up()
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), plain / 2 + fix, atol=1e-5)
    go_to(1)
    new = channel(load(seed=1), "jawOpen") / 2
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), new + fix, atol=1e-5)
    ops.remove_layer()
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), new, atol=1e-5)
    assert any("Hand Layer" in track.strips[0].action.name for track in head.data.shape_keys.animation_data.nla_tracks)


def test_keying_one_slider_keeps_the_rest_of_the_pose(scene, head, load):
    load()
    scene.facetensor_sliders.jawOpen = scene.facetensor_sliders.cheekPuff = 0.9
    for name in ("jawOpen", "cheekPuff"):
        ops.key_sliders(target=name)
        bpy.context.view_layer.update()
    assert played(head, "cheekPuff", (2, 1))[1] == pytest.approx(0.9)


def test_a_head_moved_by_hand_stays_moved_and_does_not_drift(head, load):
    load()
    ops.add_layer()
    go_to(5)
    wanted = head.location.x + 0.1
    head.location.x = wanted
    head.keyframe_insert("location")
    for redo in (ops.clean_up, ops.apply_take, ops.apply_take):
        redo()
        go_to(5)
        assert head.location.x == pytest.approx(wanted, abs=1e-5)
    assert len(layers.captured_curves(head)) == 7


def test_several_takes_live_in_one_file(scene, head, load, tmp_path):
    first, _ = load(), load(seed=1, count=50)
    records.take_blocks()[0].name = "A good one"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    head = bpy.data.objects["Head"]
    ops.switch_take(name="A good one")
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), channel(first, "jawOpen"), atol=1e-6)
    ops.remove_take(name="A good one")
    assert [len(kept_take(block)) for block in records.take_blocks()] == [50]
    np.testing.assert_allclose(played(head, "jawOpen", FRAMES), channel(first, "jawOpen"), atol=1e-6)
    assert not ops.clean_up.poll()


def test_a_hand_keyed_head_keeps_its_place_as_head_motion_comes_and_goes(scene, head, load):
    ops.add_layer()
    head.location = (1, 2, 3)
    head.keyframe_insert("location")
    load()
    for moving in (False, False, True):
        scene.facetensor.head_motion = moving
        ops.apply_take()
        assert head.location[:] == pytest.approx((1, 2, 3), abs=0.07 if moving else 1e-5)


def test_a_character_is_cleaned_up_and_keeps_its_hand_keys(scene, model):
    face = add_fixed_head(bpy.context, model, np.zeros(model.identity_count))
    del face.data[records.HEAD]
    add_clip(bpy.context.scene, target_of(face), synthetic_take(model, rate=24), Staging())
    plain = played(face, "browInnerUp", FRAMES)
    fix_by_hand(scene, 10, 0.5)
    ops.add_adjustment(target="brows", gain=2)
    ops.add_adjustment(target="jaw", gain=0)
    ops.clean_up()
    assert played(face, "browInnerUp", FRAMES).mean() == pytest.approx(2 * plain.mean(), rel=0.2)
    assert played(face, "jawOpen", (3, 10)) == pytest.approx([0, 0.5], abs=0.05)
    assert len(records.take_blocks()) == 1


@pytest.mark.parametrize("generated", [True, False])
def test_a_new_take_outlasts_a_bad_clean_up_on_either_kind_of_target(scene, model, generated):
    face, take = add_fixed_head(bpy.context, model, np.zeros(model.identity_count)), synthetic_take(model, rate=24)
    if not generated:
        del face.data[records.HEAD]
    target = target_of(face, model)
    assert (target.head is not None) == generated
    typed = {"use_range": True, "first": len(take) + 5}
    assert any("without its clean-up" in note for note in add_clip(scene, target, take, Staging(), settings=typed))
    assert np.ptp(played(face, "jawOpen", FRAMES)) > 0.1
    with pytest.raises(InputError, match="the range starts"):
        key_again(scene, target)
    assert len(records.take_blocks()) == 1
