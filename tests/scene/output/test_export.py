import json
import subprocess
import sys

import bpy
import cv2
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.scene.blender import compat
from facetensor.scene.output.export import export_take
from facetensor.tests.support.blender import HAS_SOUND, go_to, reset, world_vertices
from facetensor.tests.support.takes import grey_pictures, seen_vertices, synthetic_take, write_clip

PLAY_AND_RENDER = """
import json, sys, bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
scene = bpy.context.scene
scene.frame_set(20)
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 2, False
scene.render.film_transparent, scene.render.filepath = True, sys.argv[2] + ".png"
bpy.ops.render.render(write_still=True)
facts = {
    "add_on": "facetensor" in sys.modules,
    "range": [scene.frame_start, scene.frame_end, scene.render.fps],
    "jaw": bpy.data.shape_keys[0].key_blocks["jawOpen"].value,
    "media": [scene.camera.data.background_images[0].clip.frame_duration, len(bpy.data.sounds)],
}
with open(sys.argv[2], "w") as file:
    json.dump(facts, file)
"""


def test_the_blend_plays_and_renders_without_the_add_on(model, tmp_path, capfd):
    take = synthetic_take(model, source=write_clip(tmp_path / "clip.mp4", grey_pictures(30), sound=True))
    export_take(take, model, tmp_path / "out" / "shot.BLEND")
    assert capfd.readouterr() == ("", "")
    (saved,) = (tmp_path / "out").iterdir()
    subprocess.run([sys.executable, "-c", PLAY_AND_RENDER, saved, tmp_path / "facts"], check=True, capture_output=True)
    jaw = pytest.approx(take.weights_of(("jawOpen",))[19, 0])
    facts = {"add_on": False, "range": [1, 30, 30], "jaw": jaw, "media": [30, int(HAS_SOUND)]}
    assert json.loads((tmp_path / "facts").read_text()) == facts
    picture = cv2.imread(str(tmp_path / "facts.png"), cv2.IMREAD_UNCHANGED)
    covered = np.argwhere(picture[..., 3] > 127)[:, ::-1]
    pixels = take.camera.project(seen_vertices(take, model, 19)).clip(0, [320, 180])
    np.testing.assert_allclose([covered.min(0), covered.max(0)], [pixels.min(0), pixels.max(0)], atol=3)
    assert picture[picture[..., 3] > 127][:, :3].mean() > 60


@pytest.mark.parametrize("ending", [".glb", ".FBX"])
def test_exchange_formats_import_again_at_the_right_speed(model, tmp_path, capfd, ending):
    take = synthetic_take(model, count=40, rate=12.5)
    export_take(take, model, tmp_path / f"head{ending}")
    assert capfd.readouterr() == ("", "")
    (saved,) = tmp_path.iterdir()
    seconds = (0, 1, 3)
    expected = [outline(bpy.data.objects["Head"], second) for second in seconds]
    reset()
    if ending == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(saved))
    else:
        bpy.ops.import_scene.fbx(filepath=str(saved), anim_offset=0)
    (head,) = bpy.data.objects
    np.testing.assert_allclose([outline(head, second) for second in seconds], expected, atol=5e-4)
    keys = head.data.shape_keys.key_blocks
    assert tuple(keys.keys()[1:]) == model.expression_names
    at_three_seconds = take.weights[37:39].mean(axis=0)
    errors = np.abs([key.value for key in keys[1:]] - at_three_seconds)
    of_mouth = np.array([name.startswith(("jaw", "mouth", "tongue")) for name in model.expression_names])
    assert errors[~of_mouth].max() < 1e-3
    assert errors[of_mouth].max() < 0.05  # a closure of the lips is moved onto a whole frame


def outline(head, second):
    render = bpy.context.scene.render
    go_to(second * render.fps / render.fps_base)
    points = world_vertices(head)
    return [points.min(axis=0), points.max(axis=0)]


def test_head_motion_can_be_left_out(model, tmp_path):
    export_take(synthetic_take(model), model, tmp_path / "head.glb", head_motion=False)
    reset()
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "head.glb"))
    (head,) = bpy.data.objects
    assert not compat.curves_of(head)
    assert len(compat.curves_of(head.data.shape_keys)) == model.expression_count


def test_a_place_that_cannot_be_written_is_refused(model, tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(InputError, match="cannot be written"):
        export_take(synthetic_take(model), model, tmp_path / "file" / "head.blend")
