"""A recording is scrubbed, split into lines and written for a game engine. A .csv beside the clip is its script."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

import bpy

if TYPE_CHECKING:
    from ..hand import Hand, Steps


def _lines(hand: "Hand") -> bpy.types.PropertyGroup:
    return hand.module("operators.lines.settings").lines_of(bpy.context)


def _shows_video(hand: "Hand") -> bool:
    return bool(hand.module("scene.performance.video_view").is_view(hand.window.scene))


def _close_video(hand: "Hand") -> "Steps":
    yield from hand.click("facetensor.close_video")
    yield from hand.until(lambda: not _shows_video(hand), "the user's scene is back")


def finding(hand: "Hand") -> "Steps":
    yield from hand.afresh("lines", "video")
    bpy.context.scene.facetensor.clip = hand.clip
    if not (script := Path(hand.clip).with_suffix(".csv")).exists():
        return
    _lines(hand).script = str(script)
    yield from hand.work("facetensor.find_lines", lambda: _lines(hand).lines, "lines are found")
    yield from hand.screenshot("found")
    yield from hand.click("facetensor.play_line")
    yield from hand.until(lambda: _shows_video(hand) and hand.window.screen.is_animation_playing, "a line plays")
    yield from hand.screenshot("playing")
    yield from _close_video(hand)
    if again := [index for index, line in enumerate(_lines(hand).lines) if line.try_of not in ("", line.name)]:
        _lines(hand).index = again[0]
        yield from hand.click("facetensor.choose_try")
        yield from hand.until(lambda: _lines(hand).active.name == _lines(hand).active.try_of, "a try gets the name")
    for line in _lines(hand).lines[2:]:
        line.use = False


def scrubbing(hand: "Hand") -> "Steps":
    settings = bpy.context.scene.facetensor
    yield from hand.click("facetensor.scrub_video")
    yield from hand.until(lambda: _shows_video(hand), "the video is shown")
    for name, frame in (("start", 3), ("end", 20)):
        hand.window.scene.frame_set(frame)
        bpy.ops.facetensor.set_time(time=name)
    yield from hand.until(lambda: 0 < settings.start < settings.end, "In and Out are set")
    yield from hand.screenshot("scrubbed")
    bpy.ops.facetensor.add_line()
    yield from _close_video(hand)


def _clip_count(hand: "Hand") -> int:
    head = hand.module("scene.blender.records").current_head(bpy.context)
    return len(hand.module("scene.animation.clips").clips_of(head)) if head else 0


def capturing(hand: "Hand") -> "Steps":
    scene, wanted = bpy.context.scene, sum(line.use for line in _lines(hand).lines)
    yield from hand.work("facetensor.capture_lines()", lambda: _clip_count(hand) == wanted, "the lines are keyed")
    scene.frame_set(scene.frame_start + 30)
    yield from hand.screenshot("captured")


def exporting(hand: "Hand") -> "Steps":
    saved, folder = str(hand.props / "lines.blend"), hand.props / "game"
    bpy.ops.wm.save_as_mainfile(filepath=saved)
    yield from hand.afresh("engine", "double")
    bpy.ops.wm.open_mainfile(filepath=saved, load_ui=False)
    yield 1.0
    _lines(hand).output = str(folder)
    yield from hand.work("facetensor.export_lines", (folder / "lines.csv").exists, "the lines are written")
    yield from hand.click("facetensor.show_face")
    yield from hand.screenshot("exported")


def many_files(hand: "Hand") -> "Steps":
    yield from hand.afresh("folder")
    (folder := hand.props / "voices").mkdir(exist_ok=True)
    for name in ("hello.wav", "goodbye.wav"):
        shutil.copy(hand.props / "line.wav", folder / name)
    yield from hand.type_into("facetensor_lines.folder", str(folder))
    yield from hand.work("facetensor.capture_folder", lambda: _clip_count(hand) == 2, "each file is a clip")
    yield from hand.screenshot("folder")


WORKFLOWS = (finding, scrubbing, capturing, exporting, many_files)
