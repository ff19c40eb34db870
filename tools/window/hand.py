"""A user's hand on the side panel. It runs inside Blender; its steps are generators that yield seconds to wait."""

import importlib
import os
import subprocess
import time
from collections.abc import Callable, Generator
from pathlib import Path
from types import ModuleType
from typing import Any

import bpy

Steps = Generator[float, None, Any]

_TICK_S = 0.02
_ROW_PIXELS, _NOTCHES = 20, 15
EXTENSION = "bl_ext.user_default.facetensor"


class Hand:
    """folder: for the screenshots. props: the folder that `props.make_props` filled."""

    LONG = 600.0

    def __init__(self, tour: str, folder: str, clip: str, character: str, props: str) -> None:
        self._stem, self.clip, self.character, self.props = f"{folder}/{tour}", clip, character, Path(props)
        self.folder, self._shots = Path(folder), 0
        self._at, self._last = (0, 0), 10_000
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
        yield _TICK_S

    def press(self, key: str, **modifiers: bool) -> Steps:
        for value in ("PRESS", "RELEASE"):
            self.window.event_simulate(key, value, x=self._at[0], y=self._at[1], **modifiers)
            yield _TICK_S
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
        """Point at the button whose operator or property path holds `name`, scrolling if it is out of sight."""
        for wheel in ("", "WHEELDOWNMOUSE", "WHEELUPMOUSE"):
            for _ in range(_NOTCHES * bool(wheel)):
                self.window.event_simulate(wheel, "PRESS", x=self._at[0], y=self._at[1])
                yield _TICK_S
            if (yield from self._feel_for(name)):
                return
        raise LookupError(f"the panel shows no button for {name}")

    def _feel_for(self, name: str) -> Steps:
        """Feel outwards from the last button, and say whether this one was found."""
        region = self.sidebar
        step = round(0.7 * _ROW_PIXELS * bpy.context.preferences.system.ui_scale)
        heights = range(region.y + region.height - step, region.y, -step)
        places = [(region.x + round(region.width * share), y) for share in (0.43, 0.68) for y in heights]
        places.sort(key=lambda place: abs(place[1] - self._last))
        for place in [self._found.get(name, places[0]), *places]:
            yield from self.move(*place)
            yield _TICK_S
            if name in self._under_pointer():
                self._found[name], self._last = place, place[1]
                return True
        return False

    def click(self, name: str) -> Steps:
        yield from self.find(name)
        yield from self.press("LEFTMOUSE")

    def browse(self, name: str, path: Path) -> Steps:
        """Click a button that asks for a file, and choose one."""
        yield from self.click(name)
        yield from self.choose_file(path)

    def type_into(self, name: str, text: str) -> Steps:
        yield from self.click(name)
        bpy.context.window_manager.clipboard = text
        for key in "AV":
            yield from self.press(key, ctrl=True)
        yield from self.press("RET")

    def work(self, name: str, done: Callable[[], object], what: str) -> Steps:
        """Click a button that starts a job, and wait for its result."""
        yield from self.click(name)
        yield from self.until(lambda: done() and not self.module("operators.running").current, what, self.LONG)

    def choose_file(self, path: Path) -> Steps:
        windows = bpy.context.window_manager.windows
        yield from self.until(lambda: len(windows) == 2, "the file browser opens")
        yield 1.0
        browser = windows[1]
        shown = browser.screen.areas[0].spaces.active.params
        shown.directory, shown.filename = os.fsencode(path.parent), path.name
        for key, value in (("MOUSEMOVE", "NOTHING"), ("RET", "PRESS")):
            browser.event_simulate(key, value, x=browser.width // 2, y=browser.height // 2)
            yield 0.5

    def afresh(self, *panels: str) -> Steps:
        """An empty file, with these sub-panels open and at the top. Each is named by the end of its class's name."""
        bpy.ops.wm.read_homefile()
        yield 0.5
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.cameras, *bpy.data.images])
        self.unfold(*panels)
        yield from self.open_tab()

    def unfold(self, *panels: str) -> None:
        """Open these sub-panels and their parents. Blender heeds this for panels that the file has not shown yet."""
        ours = {kind.__name__: kind for kind in self.module("panels").PANELS[1:]}
        for kind in reversed(ours.values()):
            bpy.utils.unregister_class(kind)

        def lineage(name: str) -> list[Any]:
            return [*lineage(ours[name].bl_parent_id), ours[name]] if name in ours else []

        first = [kind for name in panels for kind in lineage(f"FACETENSOR_PT_{name}")]
        for kind in dict.fromkeys([*first, *ours.values()]):
            kind.bl_options = set() if kind in first else {"DEFAULT_CLOSED"}
            bpy.utils.register_class(kind)

    def look_at(self, face: bpy.types.Object) -> Steps:
        for each in bpy.context.view_layer.objects:
            each.select_set(each == face)
        bpy.context.view_layer.objects.active = face
        yield from self.to_viewport()
        for key in ("NUMPAD_1", "NUMPAD_PERIOD"):
            yield from self.press(key)
            yield 0.5

    @staticmethod
    def module(name: str) -> ModuleType:
        return importlib.import_module(f"{EXTENSION}.{name}")

    def until(self, condition: Callable[[], object], what: str, seconds: float = 20.0) -> Steps:
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited in vain until {what}")
            yield 0.1
        print(f"ok: {what}", flush=True)
        return found

    def screenshot(self, name: str) -> Steps:
        for _ in range(3):  # a panel that changes its size needs several draws
            self.area.tag_redraw()
            yield 0.4
        self._shots += 1
        subprocess.run(["xwd", "-root", "-silent", "-out", f"{self._stem}-{self._shots:02}-{name}.xwd"], check=True)

    def _under_pointer(self) -> str:
        """What Blender's own Copy Python Command or Copy Data Path says of the button under the pointer."""
        with bpy.context.temp_override(window=self.window, area=self.area, region=self.sidebar):
            for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
                if copy.poll() and "FINISHED" in copy():
                    return str(bpy.context.window_manager.clipboard)
        return ""
