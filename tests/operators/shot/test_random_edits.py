"""Seeded sequences of our operators and Blender's own, as an animator might make them.

After each step, what it does not name plays as before, both meshes agree, and every hand key is still in the file.
"""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from facetensor.core.face.take_file import load_take, save_take
from facetensor.scene.animation.clip_keys import lanes_of
from facetensor.scene.animation.clips import active_clip, clips_of
from facetensor.scene.blender import records, view
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.sliders import sliders_of
from facetensor.tests.support.blender import go_to, reset
from facetensor.tests.support.shots import faces, in_nla_editor, is_kept

ops = bpy.ops.facetensor
FRAMES = np.arange(-10, 260, 3)
NOTHING = np.zeros(len(FRAMES), bool)
STEPS = 14


class Animator:
    """Each step gives the frames that it may change."""

    def __init__(self, seed, line, folder):
        self.random, self.line, self.folder, self.keys = np.random.default_rng(seed), line, folder, {}

    @property
    def rig(self):
        return next(each for each in bpy.context.scene.objects if each.children and each.type == "ARMATURE")

    def pick(self, things):
        return things[self.random.integers(len(things))]

    def frames_of_clip(self):
        spans = active_clip(self.rig).spans
        return np.any([NOTHING, *((each.frame_start <= FRAMES) & (each.frame_end >= FRAMES) for each in spans)], axis=0)

    def on_a_strip(self, change):
        ops.select_clip(index=int(self.random.integers(len(clips_of(self.rig)))))
        before = self.frames_of_clip()
        change(self.pick(self.pick(lanes_of(active_clip(self.rig), target_of(self.rig).owners)).strips))
        ops.catch_up()
        return before | self.frames_of_clip()

    def add(self):
        ops.retarget(filepath=self.line, at=int(self.random.integers(1, 200)))
        return self.frames_of_clip()

    def move(self):
        return self.on_a_strip(lambda strip: setattr(strip, "frame_start_ui", int(self.random.integers(1, 200))))

    def trim(self):
        return self.on_a_strip(
            lambda strip: setattr(strip, "frame_end_ui", (strip.frame_start + 3 * strip.frame_end) / 4)
        )

    def split(self):
        def split(strip):
            go_to(round((strip.frame_start + strip.frame_end) / 2))
            in_nla_editor(bpy.ops.nla.split, [strip])

        return self.on_a_strip(split)

    def duplicate(self):
        def duplicate(strip):
            owner = strip.id_data
            in_nla_editor(bpy.ops.nla.duplicate, [strip])
            copy = next(each for track in owner.animation_data.nla_tracks for each in track.strips if each.select)
            copy.frame_start_ui = int(self.random.integers(1, 200))

        return self.on_a_strip(duplicate)

    def mute(self):
        return self.on_a_strip(lambda strip: setattr(strip, "mute", not strip.mute))

    def remove(self):
        changed = self.frames_of_clip()
        if len(clips_of(self.rig)) > 1:
            ops.remove_clip()
        return changed

    def fix(self):
        frame, amount = int(self.random.integers(1, 240)), float(self.random.uniform(0.2, 0.3))
        near = [each for each in self.keys if abs(each - frame) <= 12]
        if near or "jawOpen" not in sliders_of(self.rig).regions:
            return NOTHING
        go_to(frame)
        bpy.context.scene.facetensor_sliders.jawOpen += amount
        ops.key_sliders(target="jawOpen")
        self.keys[frame] = amount
        return np.abs(FRAMES - frame) < 6

    def rename(self):
        mesh = self.pick(self.rig.children)
        if mesh.data.override_library is None:
            mesh.data.shape_keys.key_blocks[int(self.random.integers(2, 5))].name = f"Mine {self.random.integers(999)}"
            bpy.context.view_layer.update()
        return NOTHING

    def apply(self):
        self.pick([ops.apply_take, ops.clean_up, ops.catch_up])()
        return NOTHING

    def board(self):
        if records.face_board(self.rig):
            ops.remove_face_board()
        else:
            ops.add_face_board()
            bpy.ops.object.mode_set(mode="OBJECT")
        return NOTHING

    def undo(self):
        keys = dict(self.keys)
        bpy.ops.ed.undo_push(message="Before")
        self.pick([self.add, self.fix, self.move, self.board, self.remove])()
        bpy.ops.ed.undo_push(message="After")
        bpy.ops.ed.undo()
        self.keys = keys
        return NOTHING

    def reopen(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "shot.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "shot.blend"))
        return NOTHING

    def link(self):
        """Go on in a new file, with an override of the character."""
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "hero.blend"), copy=True)
        reset()
        with bpy.data.libraries.load(str(self.folder / "hero.blend"), link=True) as (_, linked):
            linked.collections = ["Hero"]
        bpy.context.scene.collection.children.link(linked.collections[0])
        view.select_only(bpy.context, linked.collections[0].objects["Hero"])
        ops.make_override()


EDITS = [
    "add",
    "move",
    "trim",
    "split",
    "duplicate",
    "mute",
    "remove",
    "fix",
    "fix",
    "rename",
    "apply",
    "apply",
    "board",
    "undo",
    "reopen",
]


@pytest.mark.parametrize("seed", range(12))
def test_random_edits_change_only_what_they_name(rig, lines, tmp_path, seed):
    take = load_take(lines["a"])  # opposites on one control of a board would cancel
    save_take(replace(take, weights=take.weights * ~np.char.startswith(take.names, "mouthFrown")), tmp_path / "a.take")
    animator, done = Animator(seed, str(tmp_path / "a.take"), tmp_path), []
    if seed % 3 == 2:
        animator.link()
    animator.add()
    before = faces(animator.rig, FRAMES)
    for _ in range(STEPS):
        done.append(animator.pick(EDITS))
        view.select_only(bpy.context, animator.rig)
        named = getattr(animator, done[-1])()
        after = faces(animator.rig, FRAMES)
        np.testing.assert_allclose(after[~named], before[~named], atol=0.005, err_msg=str(done))
        np.testing.assert_allclose(after[:, 0], after[:, 1], atol=1e-5, err_msg=str(done))
        assert [frame for frame, size in animator.keys.items() if not is_kept(frame, size)] == [], done
        before = after
