from dataclasses import replace

import bpy
import cv2
import numpy as np
import pytest

from facetensor.core.geometry.camera import Camera
from facetensor.core.jobs.footage import Footage
from facetensor.scene.blender import compat
from facetensor.scene.head.build import add_head
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.camera import is_mirrored, mirror_footage
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import HAS_SOUND, go_to, needs_sound
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip


def stage(scene, model, take, footage=None):
    assert (
        add_clip(scene, target_of(add_head(bpy.context, model), model), take, Staging(sound=HAS_SOUND), footage) == []
    )
    (background,) = scene.camera.data.background_images
    return background


def shown_frame(clip, frame):
    """The frame of the clip, from 0, that Blender shows at a frame of the scene."""
    go_to(frame)
    return frame - clip.frame_start + clip.frame_offset


@pytest.mark.parametrize("rate", [12, 30, 60])
@needs_sound
def test_picture_and_sound_keep_in_step_at_any_scene_rate(scene, model, tmp_path, rate):
    scene.render.fps, scene.frame_start = rate, 11
    file = write_clip(tmp_path / "clip é.mp4", grey_pictures(61), sound=True)
    clip = stage(scene, model, synthetic_take(model, 61, source=file), Footage(str(file), sound_start=0.5)).clip
    assert [shown_frame(clip, 11 + round(rate * seconds)) for seconds in (0, 0.5, 1, 2)] == [0, 15, 30, 60]
    (sound,) = compat.strips_of(scene)
    assert sound.frame_final_start == 11 + rate // 2
    assert sound.frame_duration / rate == pytest.approx(2, abs=0.3)


@needs_sound
def test_a_second_take_swaps_the_footage(scene, model, tmp_path):
    head = add_head(bpy.context, model)
    for name in ("first.mp4", "second.mp4"):
        file = write_clip(tmp_path / name, grey_pictures(30), sound=True)
        add_clip(
            scene, target_of(head, model), synthetic_take(model, source=file), Staging(), Footage(str(file), 0, 0.0)
        )
    assert [strip.name for strip in compat.strips_of(scene)] == ["second"]
    assert [shown.clip.name for shown in scene.camera.data.background_images] == ["second.mp4"]
    assert bpy.data.movieclips.keys() == ["second.mp4"]


def test_anamorphic_footage_fills_the_frame(scene, model, tmp_path):
    file = write_clip(tmp_path / "wide.mp4", grey_pictures(30, 160, 180), pixel_aspect=2)
    background = stage(scene, model, synthetic_take(model, source=file), Footage(str(file)))
    assert (background.frame_method, background.clip.display_aspect[:]) == ("STRETCH", (2, 1))


def test_a_sequence_plays_from_its_first_image_whichever_was_chosen(scene, model, tmp_path):
    for number, picture in enumerate(grey_pictures(13), 1001):
        cv2.imwrite(str(tmp_path / f"shot.{number}.png"), picture)
    clip = stage(scene, model, synthetic_take(model, 13, rate=12, source=tmp_path / "shot.1005.png")).clip
    assert (clip.source, clip.frame_duration) == ("SEQUENCE", 13)
    assert clip.filepath.endswith("shot.1001.png")
    assert shown_frame(clip, 25) == 12


def test_a_phone_clip_stands_upright(scene, model, shared):
    file = shared / "data/video/phone_rot90_center_left_center.mp4"
    background = stage(scene, model, synthetic_take(model, camera=Camera(480, 848, 700), source=file))
    turned = round(background.rotation / 1.5708) % 2
    assert background.clip.size[:] == ((848, 480) if turned else (480, 848))


def test_missing_footage_is_only_a_note(scene, model, tmp_path):
    take = synthetic_take(model, source=tmp_path / "gone.mp4")
    (note,) = add_clip(scene, target_of(add_head(bpy.context, model), model), take, Staging())
    assert "gone.mp4: no such file" in note
    assert not scene.camera.data.background_images


@pytest.mark.parametrize("turns", [0, 1])
def test_footage_that_is_flagged_as_mirrored_is_flipped_behind_the_camera(scene, model, tmp_path, turns):
    file = write_clip(tmp_path / "clip.mp4", grey_pictures(3))
    background = stage(scene, model, synthetic_take(model, source=file), Footage(str(file), turns, flipped=True))
    sideways = bool(turns) and bpy.app.version >= (4, 4)
    assert (background.use_flip_x, background.use_flip_y) == (sideways, not sideways)
    mirror_footage(scene, scene.objects["Head"], False)
    assert (background.use_flip_x, background.use_flip_y) == (sideways, not sideways)
    assert not is_mirrored(background)
    mirror_footage(scene, scene.objects["Head"], True)
    assert is_mirrored(background)
    assert (background.use_flip_x, background.use_flip_y) == (not turns, not turns)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_footage_that_the_capture_turned_is_turned_behind_the_camera(scene, model, tmp_path, turns):
    file = write_clip(tmp_path / "clip.mp4", grey_pictures(3))
    height, width = np.rot90(grey_pictures(1)[0], turns).shape[:2]
    take = replace(synthetic_take(model, camera=Camera(width, height, 100), source=file), turns=turns)
    background = stage(scene, model, take, Footage(str(file)))
    assert np.exp(1j * background.rotation) == pytest.approx((-1j) ** turns, abs=1e-5)  # Blender turns clockwise
    assert background.scale == pytest.approx(max(width, height) / min(width, height) if turns % 2 else 1)
    assert background.clip.display_aspect[:] == pytest.approx((1, 1))
