# mypy: disable-error-code="valid-type"
"""The settings of rendering, which each scene keeps as `scene.facetensor_render`."""

import bpy
from bpy.props import EnumProperty

from ...scene.output.render import SIZES, RenderSettings
from ..properties import integer, path_property

_QUALITIES = (
    ("draft", "Draft", "The meshes and their textures under a plain light, with no render engine. By far the quickest"),
    ("standard", "Standard", "Cycles with few samples and the scene's lights and materials. It needs no graphics card"),
    ("scene", "Scene Settings", "The scene's own render engine, samples, size and compositing"),
)


class FaceTensorRender(bpy.types.PropertyGroup):
    movie: path_property(
        "Movie",
        "The MP4 to write, which a finished render replaces. If empty, each render gets a new name "
        "beside the .blend file, or in your home folder while that is unsaved",
    )
    quality: EnumProperty(name="Quality", items=_QUALITIES, default="standard", options=set())
    size: integer(
        "Size",
        "The picture's longer side",
        default=RenderSettings.size,
        min=SIZES[0],
        max=SIZES[1],
        soft_max=1920,
        subtype="PIXEL",
    )
