"""Saving, loading and applying takes, choosing among those of a file, and baking their intensity."""

from dataclasses import replace
from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..core.errors import InputError
from ..scene.animation.clips import active_clip
from ..scene.blender import records
from ..scene.performance.actors import target_of
from .acting import Place, place_for, put_on_current
from .base import Action, Browsing, Status, needs_acted_take, needs_object_mode
from .properties import AT_FRAME, file_property, full_path

_FORMATS = (
    (".take", "Take (.take)", "The whole take, which FaceTensor can load again"),
    (".csv", "Table (.csv)", "A row for each frame, with the ARKit weights and the head's pose"),
)
_ENDINGS = tuple(ending for ending, _, _ in _FORMATS)


def _active_place(context: bpy.types.Context) -> Place:
    """That of the active clip, or else the playhead."""
    return replace(place_for(context, None), replaces=active_clip(records.current_actor(context)).id)


class FACETENSOR_OT_apply_take(Action, bpy.types.Operator):
    """Key the active clip again with these settings, without capturing again. Keys that you changed are stashed"""

    bl_label = "Apply Again"
    needs = [needs_acted_take, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.takes import acted_take

        put_on_current(self, context, acted_take(records.current_actor(context)), "Take", _active_place(context))


class FACETENSOR_OT_load_take(Browsing, bpy.types.Operator):
    """Let the head, or the active character, act a .take file. A head is added if there is neither"""

    bl_label = "Load Take"
    needs = [needs_object_mode]

    filepath: file_property("Take")
    at: AT_FRAME
    filter_glob: StringProperty(default="*.take", options={"HIDDEN"})

    def run(self, context: bpy.types.Context) -> None:
        from ..core.face.take_file import load_take

        put_on_current(self, context, load_take(Path(full_path(self.filepath))), self.filepath)


class FACETENSOR_OT_save_take(Browsing, bpy.types.Operator):
    """Save the take as it was captured, as a .take file or a .csv table"""

    bl_label = "Save Take"
    bl_options = set()
    needs = [needs_acted_take]

    filepath: file_property("File")
    file_format: EnumProperty(name="Format", items=_FORMATS, options={"SKIP_SAVE"})
    filter_glob: StringProperty(default="*.take;*.csv", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        block = records.current_take(context)
        self.filepath = self._with_ending(block.name.partition(".take")[0] if block else "")
        self._format = self.file_format
        return Browsing.invoke(self, context, event)

    def check(self, context: bpy.types.Context) -> bool:
        """Keep the file browser's name and the format in step, whichever of the two was changed."""
        before = (self.filepath, self.file_format)
        if self.file_format != self._format and self._ending():
            self.filepath = self.filepath[: -len(self._ending())]
        self.filepath = self._with_ending(self.filepath)
        self.file_format = self._format = self._ending()
        return before != (self.filepath, self.file_format)

    def run(self, context: bpy.types.Context) -> None:
        from ..core.exchange.take_table import write_take_table
        from ..core.face.take_file import save_take
        from ..scene.animation.takes import acted_take

        if not self.filepath:
            raise InputError("File", "name the file to save")
        self.filepath = self._with_ending(self.filepath)
        write = write_take_table if self._ending() == ".csv" else save_take
        write(acted_take(records.current_actor(context)), Path(full_path(self.filepath)))
        self.report({"INFO"}, f"Saved {self.filepath}")

    def _ending(self) -> str:
        return next((ending for ending in _ENDINGS if self.filepath.lower().endswith(ending)), "")

    def _with_ending(self, path: str) -> str:
        return path if path.lower().endswith(_ENDINGS) else path + self.file_format


class FACETENSOR_OT_bake_intensity(Action, bpy.types.Operator):
    """Key how strong the expression is, from 0 to 1, on the custom property "intensity", to drive wrinkles"""

    bl_label = "Key Expression Strength"
    needs = [needs_acted_take]

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.takes import acted_take
        from ..scene.performance.keying import key_intensity
        from ..scene.performance.perform import bring_up_to_date

        target = target_of(records.current_actor(context))
        self.warn(bring_up_to_date(context.scene, target))
        key_intensity(target, active_clip(target.root), acted_take(target.root))


def _block_named(name: str) -> bpy.types.Text:
    block = next((block for block in records.take_blocks() if block.name == name), None)
    if block is None:
        raise InputError(name or "Take", "this file holds no take of this name")
    return block


class FACETENSOR_OT_switch_take(Action, bpy.types.Operator):
    """Put this take into the active clip. The clean-up and the hand layer stay"""

    bl_label = "Act This Take"
    needs = [needs_object_mode]

    name: StringProperty(name="Take")

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.takes import kept_take

        put_on_current(self, context, kept_take(_block_named(self.name)), self.name, _active_place(context))


class FACETENSOR_OT_add_clip(Action, bpy.types.Operator):
    """Add this take as a clip at the playhead, beside or over those that are there"""

    bl_label = "Add as Clip"
    needs = [needs_object_mode]

    name: StringProperty(name="Take")
    at: AT_FRAME

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.takes import kept_take

        put_on_current(self, context, kept_take(_block_named(self.name)), self.name, place_for(context, None, self))


class FACETENSOR_OT_remove_take(Action, bpy.types.Operator):
    """Remove this take from the file. Its keys stay, but they can no longer be cleaned up or made again"""

    bl_label = "Remove Take"

    name: StringProperty(name="Take")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        return context.window_manager.invoke_confirm(self, event)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.takes import remove_take

        remove_take(_block_named(self.name))
