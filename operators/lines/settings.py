"""The settings in `scene.facetensor_lines`."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, StringProperty

from ...core.lines.line import Line
from ...core.settings import MAX_FADE_S, MAX_SECONDS, MAX_SPEECH_RATE, PAUSE_RANGE_S, EngineSettings, SplitSettings
from ...scene.performance.video_view import home_of
from ..properties import choice, number, path_property, switch

_ENGINES = (
    ("glb", "glTF", "A .glb in metres with Y up, as for three.js"),
    ("fbx", "FBX", "An .fbx in metres with Y up"),
    ("unreal", "Unreal", "An .fbx in centimetres with Z up. A line's file is named AS_name"),
    ("unity", "Unity", "An .fbx in metres with Y up. A line's file is named character@name"),
    ("godot", "Godot", "A .glb in metres with Y up. A line's file is named in lower case"),
)


def _second(name: str, description: str) -> object:
    return number(name, description, (0.0, MAX_SECONDS), precision=2, step=4)


class FaceTensorLine(bpy.types.PropertyGroup):
    """try_of: as in `Line`. marked: the user added it, so Find Lines keeps it."""

    start: _second("Start", "The second of the recording at which the line starts")
    end: _second("End", "The second of the recording at which the line ends")
    use: switch("Use", "Capture Lines puts this one on the timeline", default=True)
    text: StringProperty(name="Text", description="What is said. It makes the timing of the lips exact", options=set())
    try_of: StringProperty(options={"HIDDEN"})
    marked: BoolProperty(options={"HIDDEN"})

    def as_line(self, name: str) -> Line:
        return Line(name, self.start, self.end, self.text, self.try_of)


class FaceTensorLines(bpy.types.PropertyGroup):
    """recording: the video that the list is of. report: what Find Lines had to tell, a line each."""

    kept_as = bpy.types.Scene, "facetensor_lines"

    script: path_property("Script", "A table with the columns name and text, or subtitles, to name the lines by")
    pause: number(
        "Pause",
        "The seconds of quiet that end a line which is not in a script",
        PAUSE_RANGE_S,
        default=SplitSettings.pause,
    )
    recording: path_property("Recording", "The video that the lines are in")
    lines: CollectionProperty(type=FaceTensorLine, options={"HIDDEN"})
    index: IntProperty(name="Line", options={"HIDDEN"})
    report: StringProperty(options={"HIDDEN"})

    folder: path_property("Folder", "Videos or voice recordings. A text with the same name is what is said", "DIR_PATH")
    scheduler: StringProperty(
        name="Cluster", description="The address of a Dask scheduler whose workers see the same files", options=set()
    )

    engine: choice("For", "What the files are made for", _ENGINES)
    output: path_property("Folder", "Where the files go", "DIR_PATH")
    overwrite: switch("Overwrite", "Replace files of the same names in that folder")
    face_only: switch(
        "Face Only", "Key only what the take moves, so that it lies over a body's animation", default=True
    )
    mesh: switch("Mesh", "Include the meshes. Without them the files hold only the animation", default=True)
    each: switch("File for Each", "Write a file for each clip, and not one for all", default=True)
    sounds: switch("Sounds", "Write each clip's sound as a .wav", default=True)
    use_rate: switch("Own Rate", "Key at the scene's frame rate, or at another")
    rate: number("Rate", "The keys a second", (1.0, MAX_SPEECH_RATE), default=30.0)
    fade: number("Fade", "The seconds over which a clip comes from rest and goes back", (0.0, MAX_FADE_S), step=5)

    @property
    def active(self) -> FaceTensorLine | None:
        return self.lines[self.index] if 0 <= self.index < len(self.lines) else None

    def engine_settings(self) -> EngineSettings:
        rate, fade = self.rate if self.use_rate else None, self.fade if self.face_only else 0.0
        return EngineSettings(
            self.face_only, self.mesh, rate, fade, "" if self.engine in ("glb", "fbx") else self.engine
        )


def lines_of(context: bpy.types.Context) -> FaceTensorLines:
    """Those of the user's scene, also while a video is scrubbed."""
    return home_of(context.scene).facetensor_lines
