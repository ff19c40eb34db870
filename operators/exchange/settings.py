# mypy: disable-error-code="valid-type"
"""The settings of rendering, which each scene keeps as `scene.facetensor_render`."""

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty

from ...scene.blender.compat import PATH_OPTIONS
from ...scene.output.render import SIZES, RenderSettings

_QUALITIES = (
    ("draft", "Draft", "The meshes and their textures under a plain light, with no render engine. By far the quickest"),
    ("standard", "Standard", "Cycles with few samples and the scene's lights and materials. It needs no graphics card"),
    ("scene", "Scene Settings", "The scene's own render engine, samples, size and compositing"),
)


class FaceTensorRender(bpy.types.PropertyGroup):
    movie: StringProperty(
        name="Movie",
        description="The MP4 to write, which a finished render replaces. If empty, each render gets a new name "
        "beside the .blend file, or in your home folder while that is unsaved",
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )
    quality: EnumProperty(name="Quality", items=_QUALITIES, default="standard", options=set())
    size: IntProperty(
        name="Size",
        description="The picture's longer side",
        default=RenderSettings.size,
        min=SIZES[0],
        max=SIZES[1],
        soft_max=1920,
        subtype="PIXEL",
        options=set(),
    )
