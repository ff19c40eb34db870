"""The Model panel's settings, `scene.facetensor_models`."""

import bpy
from bpy.props import PointerProperty, StringProperty

from ...core.settings import BuildSettings
from ..properties import choice, integer, path_property, switch

_KINDS = (
    ("subspace", "Every Expression", "Subspace-aware: a slider for each expression and level of the scans"),
    ("basic", "Components", "Basic: sliders for the main directions in which the expressions differ"),
    ("pursuit", "Independent", "Projection pursuit: a few independent sliders, from a relaxed face"),
    (
        "four-way",
        "Emotions",
        "Four-way: a slider for each emotion's strength; a face mixes two emotions and a few people",
    ),
)
_REGISTERING = (
    ("auto", "If Needed", "Fit the built-in head to each scan, unless the meshes correspond already"),
    ("always", "Always", "Fit the built-in head to each scan"),
    ("never", "Never", "Refuse meshes that do not correspond"),
)


def _forget_grid(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    settings.grid = ""


def _rank(name: str) -> object:
    return integer(name, "How many components to keep. 0 chooses by trial", min=0)


class FaceTensorModels(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_models"
    output: path_property(
        "Save As", "The .model file to make. Leave it empty for one beside the .blend. No file is replaced"
    )
    ict_folder: path_property("FaceXModel", "The FaceXModel folder of ICT-FaceKit", "DIR_PATH")
    folder: path_property("Folder", "Scans named like anna/happy_2.obj or anna_happy_2.obj", "DIR_PATH", _forget_grid)
    collection: PointerProperty(
        name="Collection",
        description="Meshes named like anna_happy_2, or in a collection for each person, in place of a folder",
        type=bpy.types.Collection,
        update=_forget_grid,
    )
    table: path_property(
        "Table", "A CSV of file, person, expression and level, where the names do not tell", update=_forget_grid
    )
    grid: StringProperty(description="What Find Scans found, as JSON", options={"HIDDEN"})
    report: StringProperty(description="The last build's report", options={"HIDDEN"})
    kind: choice("Sliders", "Which of the four models to build", _KINDS)
    identity_rank: _rank("People")
    expression_rank: _rank("Expressions")
    registering: choice("Register", "When to bring the scans to one topology", _REGISTERING)
    levels: integer("Levels", "How many strengths to take from a recording", default=4, min=1, max=8)
    stop_at_bad: switch("Stop at a Bad Scan", "End the build, where it would name the scan and go on")
    keep_flagged: switch("Keep Flagged Scans", "Use scans that did not register well")

    def build_settings(self) -> BuildSettings:
        ranks = self.identity_rank, self.expression_rank
        return BuildSettings(self.kind, *ranks, self.registering, self.levels, self.stop_at_bad, self.keep_flagged)
