import av
import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.errors import InputError
from facetensor.core.exchange.any_take import read_any_take
from facetensor.core.exchange.live_link import write_live_link
from facetensor.core.face.arkit import mirrored
from facetensor.core.face.take_file import save_take
from facetensor.core.face.valid import faults, valid_weights
from facetensor.scene.animation import layers
from facetensor.scene.animation.takes import frames_of
from facetensor.scene.blender import compat, records
from facetensor.scene.output.render import RenderSettings, start_render
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.played import played_take
from facetensor.tests.support.blender import HAS_SOUND, census
from facetensor.tests.support.rigged_face import add_rigged_face
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip


def state(scene):
    parts = (scene, scene.render, scene.render.image_settings, scene.render.ffmpeg, scene.cycles)
    simple = ("BOOLEAN", "INT", "FLOAT", "STRING", "ENUM")
    values = [
        str(getattr(part, each.identifier)) for part in parts for each in part.bl_rna.properties if each.type in simple
    ]
    return values, census(), scene.camera, scene.world, bpy.data.filepath


def test_a_csv_is_acted_and_exported_with_its_clean_up_and_hand_keys(scene, model, tmp_path):
    take = synthetic_take(model, 13, 60)
    write_live_link(take, tmp_path / "slate.csv")
    bpy.ops.facetensor.import_csv(filepath=str(tmp_path / "slate.csv"), swap_sides=True)
    head = bpy.context.object
    keys = head.data.shape_keys
    assert records.take_block(head).name == "slate.take"
    assert keys.key_blocks["eyeBlinkLeft"].value == pytest.approx(take.weights_of(("eyeBlinkRight",))[0, 0])
    head.facetensor_cleanup.link_blinks = True
    bpy.ops.facetensor.apply_take()
    layers.add_layer(keys)
    keys.key_blocks["jawOpen"].value += 0.5
    keys.key_blocks["jawOpen"].keyframe_insert("value")
    bpy.ops.facetensor.export(filepath=str(tmp_path / "out"), file_format="LIVE_LINK", swap_sides=True)
    again, expected = read_any_take(tmp_path / "out.csv", model=model), take.weights.copy()
    lids = np.isin(take.names, ("eyeBlinkLeft", "eyeBlinkRight"))
    expected[:, lids] = expected[:, lids].max(axis=1, keepdims=True)
    twins = take.weights_of(tuple(map(mirrored, take.names)))
    allowed = np.maximum(faults(take.weights, take.names), faults(twins, take.names))
    eyes = lids | np.isin(take.names, ("eyeWideLeft", "eyeWideRight"))
    expected[:, eyes] = valid_weights(expected, take.names, allowed)[:, eyes]
    jaw = take.names.index("jawOpen")
    for row, frame in enumerate(frames_of(head, take)):
        scene.frame_set(int(frame), subframe=frame % 1)
        expected[row, jaw] = keys.key_blocks["jawOpen"].value
    assert expected[0, jaw] == pytest.approx(take.weights[0, jaw] + 0.5, abs=1e-3)
    np.testing.assert_allclose(again.weights_of(take.names), expected, atol=1e-4)
    np.testing.assert_allclose(again.times, take.times, atol=1e-4)
    assert (Rotation.from_quat(again.rotation).inv() * Rotation.from_quat(take.rotation)).magnitude().max() < 1e-3


def test_a_table_without_times_is_acted_at_the_chosen_rate(scene, tmp_path):
    (tmp_path / "frames.csv").write_text("frame,jawOpen\n0,0\n1,0.25\n2,0.5")
    scene.facetensor.adopt_rate = True
    bpy.ops.facetensor.import_csv(filepath=str(tmp_path / "frames.csv"), rate=25)
    scene.frame_set(scene.frame_start + 2)
    assert scene.render.fps == 25
    assert bpy.context.object.data.shape_keys.key_blocks["jawOpen"].value == pytest.approx(0.5)


def test_a_characters_table_has_what_its_own_keys_play(scene, model):
    rig, _ = add_rigged_face(scene, 1, 11)
    records.update(rig, records.STAGING, start=1, rate=24.0)
    take = synthetic_take(model, 11, 24)
    jaw, smile = played_take(scene, target_of(rig), take).weights_of(("jawOpen", "mouthSmileLeft")).T
    assert (jaw[0], jaw[-1]) == pytest.approx((0, 0.5))
    assert smile.max() == 0 < take.weights_of(("mouthSmileLeft",)).max()


def test_a_csv_of_something_else_changes_nothing(scene, tmp_path):
    (tmp_path / "shop.csv").write_text("item;price\nfig;3")
    before = census()
    with pytest.raises(RuntimeError, match=r"shop\.csv: is not a table of ARKit weights"):
        bpy.ops.facetensor.import_csv(filepath=str(tmp_path / "shop.csv"))
    assert census() == before


def test_export_holds_the_character_alone(scene, tmp_path):
    bpy.ops.mesh.primitive_cube_add(location=(5, 0, 0))
    bpy.context.view_layer.objects.active = add_rigged_face(scene, 1, 5)[1]
    bpy.ops.facetensor.export(filepath=str(tmp_path / "puppet.fbx"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.fbx(filepath=str(tmp_path / "puppet.fbx"))
    assert sorted(bpy.data.objects.keys()) == ["Face", "Rig"]
    assert compat.curves_of(bpy.data.objects["Rig"]) and compat.curves_of(bpy.data.shape_keys[0])


def test_render_makes_a_new_movie_and_changes_nothing(scene, model, tmp_path):
    clip = write_clip(tmp_path / "clip.mp4", grey_pictures(4), sound=True)
    save_take(synthetic_take(model, 4, source=clip), tmp_path / "clip.take")
    scene.facetensor.camera, scene.facetensor.adopt_rate = False, True
    bpy.ops.facetensor.load_take(filepath=str(tmp_path / "clip.take"))
    settings = scene.facetensor_render
    settings.quality, settings.size, settings.movie = "draft", 64, str(tmp_path)
    (tmp_path / "clip_render_01.mp4").write_text("older")
    before = state(scene)
    assert bpy.ops.facetensor.render() == {"FINISHED"}
    assert state(scene) == before and (tmp_path / "clip_render_01.mp4").read_text() == "older"
    with av.open(str(tmp_path / "clip_render_02.mp4")) as movie:
        frames = [frame.to_ndarray(format="rgb24").astype(int) for frame in movie.decode(video=0)]
        assert (len(frames), len(movie.streams.audio)) == (4, HAS_SOUND)
    red, _, blue = frames[0][30:36, 29:35].mean(axis=(0, 1))
    assert red > blue + 20 and np.abs(frames[3] - frames[0]).max() > 30


def test_a_render_that_fails_or_is_cancelled_leaves_the_older_movie(scene, tmp_path):
    bpy.ops.object.empty_add()
    older = tmp_path / "movie.mp4"
    older.write_text("older")
    before = state(scene)
    with pytest.raises(RuntimeError, match="has no camera, and nothing to point one at"):
        bpy.ops.facetensor.render(filepath=str(older))
    job = start_render(scene, [], older, RenderSettings("scene"))
    job.process.kill()
    with pytest.raises(InputError, match=r"movie\.mp4: .*choose the quality Standard"):
        job.wait()
    job = start_render(scene, [], older, RenderSettings())
    job.close()
    assert job.process.poll() is not None and not job.folder.exists()
    assert (state(scene), older.read_text(), list(tmp_path.iterdir())) == (before, "older", [older])


def test_a_takes_footage_is_never_rendered_over_though_nothing_plays_it(scene, model, tmp_path):
    clip = write_clip(tmp_path / "clip.mp4", grey_pictures(4))
    save_take(synthetic_take(model, 4, source=clip), tmp_path / "clip.take")
    scene.facetensor.camera = False
    bpy.ops.facetensor.load_take(filepath=str(tmp_path / "clip.take"))
    with pytest.raises(RuntimeError, match="is footage that this file uses"):
        bpy.ops.facetensor.render(filepath=str(clip))
