"""The overlay, a pin and the guided clicks, as a user goes through them. The clip's first frame must show a face."""

from functools import partial
from typing import TYPE_CHECKING

import bpy
import numpy as np

if TYPE_CHECKING:
    from ....core.arrays import Array
    from ....scene.overlay.click_sheet import ClickSheet
    from ....scene.overlay.viewport import FootageInView, Shown
    from ..hand import Hand, Steps

_LOWER_LIP = 17


def _block(hand: "Hand") -> bpy.types.Text:
    return hand.module("scene.blender.records").take_block(bpy.data.objects.get("Head"))


def _landmarks(hand: "Hand", frame: int) -> "Array":
    face = hand.module("scene.performance.pinned").face_of(_block(hand))
    return face.pixels(face.motion([frame]))[0]


def _in_window(hand: "Hand", placement: "FootageInView", pixel: "Array") -> tuple[int, int]:
    region = hand.module("scene.overlay.viewport").main_region(hand.area)
    x, y = placement.in_region(pixel)
    return round(region.x + x), round(region.y + y)


def _shown(hand: "Hand") -> "Shown":
    viewport = hand.module("scene.overlay.viewport")
    with bpy.context.temp_override(window=hand.window, area=hand.area):
        return viewport.shown_in(bpy.context, viewport.main_region(hand.area))


def _shows(sheet: "ClickSheet", frame: int) -> bool:
    return not sheet.note and sheet.frame == frame


def overlay(hand: "Hand") -> "Steps":
    yield from hand.afresh("correct", "tracking", "points")
    bpy.context.scene.facetensor.clip, bpy.context.scene.facetensor.quality = hand.clip, "fast"
    yield from hand.click("facetensor.capture(")
    yield from hand.until(lambda: _block(hand), "a head acts the clip", hand.LONG)
    bpy.context.scene.frame_set(bpy.context.scene.frame_end // 2)
    yield from hand.click("facetensor_correction.overlay")
    yield from hand.click("facetensor.mark_doubts")
    yield from hand.screenshot("overlay")


def pinning(hand: "Hand") -> "Steps":
    yield from hand.click("facetensor.drag_pins")
    shown = _shown(hand)
    before = _landmarks(hand, shown.frame)
    target = before[_LOWER_LIP] + [0, 0.06 * np.ptp(before[:, 1])]
    yield from hand.move(*_in_window(hand, shown.placement, before[_LOWER_LIP]))
    yield from hand.drag(*_in_window(hand, shown.placement, target), release=False)
    yield from hand.screenshot("dragging")
    yield from hand.release()
    yield from hand.until(lambda: len(_block(hand).facetensor_pins) == 1, "the pin is solved", 60)
    yield from hand.until(
        lambda: abs(_landmarks(hand, shown.frame)[_LOWER_LIP] - target).max() < 1.5, "the lip meets it"
    )
    yield from hand.screenshot("pinned")
    yield from hand.press("Z", ctrl=True)
    yield from hand.until(lambda: np.array_equal(_landmarks(hand, shown.frame), before), "one Undo takes the pin back")
    yield from hand.press("Z", ctrl=True, shift=True)
    yield from hand.until(lambda: len(_block(hand).facetensor_pins) == 1, "Redo brings it again")
    yield from hand.press("ESC")
    yield from hand.until(lambda: hand.module("operators.correction.overlay").hand is None, "Esc ends the tool")


def clicking(hand: "Hand") -> "Steps":
    landmarks, earlier = _landmarks(hand, 0), _block(hand).name
    yield from hand.click("facetensor.click_points")
    tool = yield from hand.until(lambda: hand.module("operators.correction.overlay").hand, "the clicks begin")
    sheet = tool.sheet.__self__
    for key, frame in (("", 0), ("RIGHT_ARROW", 1), ("LEFT_ARROW", 0)):
        yield from hand.press(key, shift=True) if key else ()
        yield from hand.until(partial(_shows, sheet, frame), f"frame {frame + 1} shows", 60)
    for step, (point, _) in enumerate(hand.module("core.face.point_names").GUIDE.values()):
        yield from hand.move(*_in_window(hand, sheet.placement, landmarks[point]))
        if step == 11:
            yield from hand.press("WHEELUPMOUSE")
            yield from hand.screenshot("clicking")
            yield from hand.press("WHEELDOWNMOUSE")
        yield from hand.press("SPACE" if step == 14 else "LEFTMOUSE")
    yield from hand.press("RET")
    yield from hand.until(lambda: _block(hand).name != earlier, "the head acts the clicks", hand.LONG)
    yield from hand.screenshot("followed")


WORKFLOWS = (overlay, pinning, clicking)
