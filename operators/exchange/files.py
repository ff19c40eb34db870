"""Importing a performance, and exporting for other programs."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ...core.errors import InputError
from ...scene.blender import records
from ...scene.output.child_job import SceneJob
from ...scene.output.child_tasks import ExportWriter, TableWriter
from ..acting import put_on_current
from ..base import Browsing, Status, need, needs_object_mode, present
from ..properties import AT_FRAME, TAKE_RATE, file_property, full_path
from ..running import needs_idle
from .targets import FileJob, subject_objects, subject_of, usual_name

FORMATS = (
    ("GLB", "glTF", "The meshes, bones and animation as a .glb file"),
    ("FBX", "FBX", "The meshes, bones and animation as an .fbx file"),
    ("LIVE_LINK", "Live Link Face", "The ARKit weights and the head's and eyes' angles, as Epic's app writes its CSV"),
    ("TABLE", "Take Table", "The ARKit weights and the head's pose as a CSV"),
)
_CONTENTS = (
    ("subject", "Character", "The head or the character, with one animation of the scene's frame range"),
    (
        "clips",
        "Character as Clips",
        "The head or the character, with a named animation for each clip, as game engines like it",
    ),
    ("shot", "Whole Shot", "All that a render shows, with one animation of the scene's frame range"),
)
ENDINGS = {"GLB": ".glb", "FBX": ".fbx", "LIVE_LINK": ".csv", "TABLE": ".csv"}
_SWAP = (
    "Exchange the left and right eyes, brows, cheeks and mouth corners, but not the sideways moves of jaw and mouth. "
    "An iPhone recording needs this if the wrong eye winks"
)


def _has_subject(context: bpy.types.Context) -> bool:
    """A whole shot needs no selection."""
    return bool(subject_of(context) or any(map(records.take_block, context.scene.objects)))


class FACETENSOR_OT_import_csv(Browsing, bpy.types.Operator):
    """Let the head or the character act a take table, or a Live Link Face, Face Cap, Audio2Face or MediaPipe file"""

    bl_label = "Import Performance"
    needs = [needs_object_mode]

    filepath: file_property("File")
    swap_sides: BoolProperty(name="Swap Left and Right", description=_SWAP)
    rate: TAKE_RATE
    at: AT_FRAME
    filter_glob: StringProperty(default="*.csv;*.tsv;*.txt;*.json", options={"HIDDEN"})

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "swap_sides")
        self.layout.prop(self, "rate")

    def run(self, context: bpy.types.Context) -> None:
        from ...core.exchange.any_take import read_any_take

        if not self.filepath:
            raise InputError("File", "choose the file to import")
        path = Path(full_path(self.filepath))
        put_on_current(self, context, read_any_take(path, self.swap_sides, rate=self.rate), str(path))


class FACETENSOR_OT_export(FileJob, bpy.types.Operator):
    """Export the head or the character as it plays, with its clean-up and your own keys"""

    bl_label = "Export"
    needs = [needs_idle, need(_has_subject, "Select a head or a character")]

    filepath: file_property("File")
    file_format: EnumProperty(name="Format", items=FORMATS, options={"SKIP_SAVE"})
    contents: EnumProperty(
        name="Contents", description="What a glTF or an FBX file holds", items=_CONTENTS, options={"SKIP_SAVE"}
    )
    swap_sides: BoolProperty(name="Swap Left and Right", description=_SWAP)
    filter_glob: StringProperty(default="*.glb;*.fbx;*.csv", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        text = next(text for name, _, text in FORMATS if name == properties.file_format)
        return f"{text}, with the clean-up and your own keys"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        self._chosen = not self.properties.is_property_set("filepath")
        if not self._chosen:
            return super().invoke(context, event)
        self.filepath = usual_name(context) + ENDINGS[self.file_format]
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: bpy.types.Context) -> Status:
        """A file browser executes its operator, which would block. So that one starts another, with the file."""
        if not getattr(self, "_chosen", False):
            return super().execute(context)
        options = {name: getattr(self, name) for name in ("filepath", "file_format", "contents", "swap_sides")}
        try:
            bpy.ops.facetensor.export("INVOKE_DEFAULT", **options)
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).strip().removeprefix("Error: "))
            return {"CANCELLED"}
        return {"FINISHED"}

    def cancel(self, context: bpy.types.Context) -> None:
        if not getattr(self, "_chosen", False):
            super().cancel(context)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "file_format")
        if ENDINGS[self.file_format] != ".csv":
            self.layout.prop(self, "contents")
        if self.file_format == "LIVE_LINK":
            self.layout.prop(self, "swap_sides")

    def check(self, context: bpy.types.Context) -> bool:
        """Keep the file's ending that of the format."""
        before, ending = self.filepath, ENDINGS[self.file_format]
        if Path(before).name and not before.lower().endswith(ending):
            self.filepath = (before[:-4] if before.lower().endswith(tuple(ENDINGS.values())) else before) + ending
        return bool(self.filepath != before)

    def start(self, context: bpy.types.Context) -> SceneJob:
        if not self.filepath:
            raise InputError("File", "name the file to export")
        if not self.properties.is_property_set("file_format"):
            named = (name for name, ending in ENDINGS.items() if self.filepath.lower().endswith(ending))
            self.file_format = next(named, self.file_format)
        if self.contents != "shot" or ENDINGS[self.file_format] == ".csv":
            present(subject_of(context))
        self.check(context)
        path, objects = Path(full_path(self.filepath)), [each.name for each in subject_objects(context)]
        if ENDINGS[self.file_format] != ".csv":
            if self.contents == "shot":
                from ...scene.output.export import shown_objects

                objects = [each.name for each in shown_objects()]
            return SceneJob(ExportWriter(tuple(objects), self.contents == "clips"), context.scene, path)
        return self._table_job(context, subject_of(context), path)

    def _table_job(self, context: bpy.types.Context, actor: bpy.types.Object, path: Path) -> SceneJob:
        if records.take_block(actor) is None:
            raise InputError(actor.name, "acts no take, so there is no table to export")
        writer = TableWriter((actor.name,), self.file_format == "LIVE_LINK", self.swap_sides)
        return SceneJob(writer, context.scene, path)
