"""A user's hand on the side panel. It runs inside Blender; its steps are generators that yield seconds to wait."""

import subprocess
import time
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import bpy

Steps = Generator[float, None, Any]

_TICK = 0.02
_ROW_PIXELS = 20
_HEADER_PIXELS = 25
_MOST_HEADERS = 10


class Hand:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._shots = 0
        self._at = (0, 0)
        self._found: dict[str, tuple[int, int]] = {}

    @property
    def window(self) -> bpy.types.Window:
        return bpy.context.window_manager.windows[0]

    @property
    def area(self) -> bpy.types.Area:
        return next(area for area in self.window.screen.areas if area.type == "VIEW_3D")

    @property
    def sidebar(self) -> bpy.types.Region:
        return next(region for region in self.area.regions if region.type == "UI")

    def move(self, x: int, y: int) -> Steps:
        self._at = (x, y)
        self.window.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
        yield _TICK

    def press(self, key: str, **modifiers: bool) -> Steps:
        for value in ("PRESS", "RELEASE"):
            self.window.event_simulate(key, value, x=self._at[0], y=self._at[1], **modifiers)
            yield _TICK
        yield 0.1

    def drag(self, x: int, y: int, release: bool = True) -> Steps:
        """Press where the pointer is, and move it with the button down."""
        start = self._at
        self.window.event_simulate("LEFTMOUSE", "PRESS", x=start[0], y=start[1])
        yield 0.1
        for share in (0.3, 0.7, 1.0):
            yield from self.move(round(start[0] + share * (x - start[0])), round(start[1] + share * (y - start[1])))
        if release:
            yield from self.release()

    def release(self) -> Steps:
        self.window.event_simulate("LEFTMOUSE", "RELEASE", x=self._at[0], y=self._at[1])
        yield 0.1

    def to_viewport(self) -> Steps:
        yield from self.move(self.area.x + self.area.width // 3, self.area.y + self.area.height // 2)

    def open_tab(self) -> Steps:
        yield from self.to_viewport()
        yield from self.press("N")
        yield 1.0
        self.sidebar.active_panel_category = "FaceTensor"
        self.area.tag_redraw()
        yield 0.5

    def find(self, name: str) -> Steps:
        """Point at the button whose operator or property path holds `name`, by feeling down the panel for it."""
        region = self.sidebar
        step = round(0.7 * _ROW_PIXELS * bpy.context.preferences.system.ui_scale)
        heights = range(region.y + region.height - step, region.y, -step)
        places = [(region.x + round(region.width * share), y) for share in (0.3, 0.65) for y in heights]
        for place in [self._found.get(name, places[0]), *places]:
            yield from self.move(*place)
            yield _TICK
            if name in self._under_pointer():
                self._found[name] = place
                return
        raise LookupError(f"the panel shows no button for {name}")

    def click(self, name: str) -> Steps:
        yield from self.find(name)
        yield from self.press("LEFTMOUSE")

    def type_into(self, name: str, text: str) -> Steps:
        yield from self.click(name)
        bpy.context.window_manager.clipboard = text
        for key in "AV":
            yield from self.press(key, ctrl=True)
        yield from self.press("RET")

    def open_sub_panels(self, below: str) -> Steps:
        """Open the closed sub-panels under a button, by clicking upwards at each height where a header could be."""
        yield from self.find(below)
        x, y = self._at
        scale = bpy.context.preferences.system.ui_scale
        for index in reversed(range(_MOST_HEADERS)):
            yield from self.move(x, y - round((3.3 * _ROW_PIXELS + index * _HEADER_PIXELS) * scale))
            yield from self.press("LEFTMOUSE")
            yield 0.5

    def put_first(self, *panels: str) -> Steps:
        """Before the tab is first shown: open these sub-panels, named by their classes, and move them to the top."""
        kinds = [kind for kind in bpy.types.Panel.__subclasses__() if kind.is_registered]
        ours = [kind for kind in kinds if getattr(kind, "bl_parent_id", "").startswith("FACETENSOR_PT_")]
        for kind in reversed(ours):
            bpy.utils.unregister_class(kind)
        for kind in sorted(ours, key=lambda kind: kind.__name__ not in panels):
            if kind.__name__ in panels:
                kind.bl_options = set()
            bpy.utils.register_class(kind)
        yield 0.2

    def until(self, condition: Callable[[], object], what: str, seconds: float = 20.0) -> Steps:
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited in vain until {what}")
            yield 0.1
        print(f"ok: {what}", flush=True)
        return found

    def screenshot(self, name: str) -> Steps:
        yield 1.0
        self._shots += 1
        subprocess.run(["xwd", "-root", "-silent", "-out", self._folder / f"{self._shots:02}-{name}.xwd"], check=True)

    def _under_pointer(self) -> str:
        """What Blender's own Copy Python Command or Copy Data Path says of the button under the pointer."""
        with bpy.context.temp_override(window=self.window, area=self.area, region=self.sidebar):
            for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
                if copy.poll() and "FINISHED" in copy():
                    return str(bpy.context.window_manager.clipboard)
        return ""
