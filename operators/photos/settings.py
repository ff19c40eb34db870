"""The settings in `scene.facetensor_photos`."""

import bpy
from bpy.props import CollectionProperty, IntVectorProperty, PointerProperty, StringProperty

from ...core.face.marks import CURVES, OUTLINE
from ...core.face.point_names import GUIDE
from ...core.settings import TEXTURE_SIZES, TextureSettings
from ..properties import choice, path_property

DRAG = "drag"
_MAPPINGS = (
    ("uv", "UV Map", "One texture on the head's own UVs, which other programs can use"),
    ("cylinder", "Cylinder", "One texture wrapped round the head, which is easy to retouch"),
    (
        "view",
        "By View",
        "Blend the photos by the direction that the head is seen from, which is sharpest. Only for Blender",
    ),
)
_TOOLS = (
    (DRAG, "Drag a Point", "Drag from a point of the head to where it is in the photo"),
    (OUTLINE, "Outline", "Draw along a part of the head's edge"),
    *((name, name.replace("_", " ").title(), "Draw along it from end to end") for name in CURVES),
    *((name, name.replace("_", " ").title(), "Click it; left is the person's own left") for name in GUIDE),
)


class FaceTensorMark(bpy.types.PropertyGroup):
    photo: StringProperty()
    pixels: StringProperty(description="Its places in the photo, as JSON")


class FaceTensorPhotos(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_photos"
    photos: path_property("Photos", "A folder of photos of one person, or a single photo")
    size: choice(
        "Texture",
        "The side of the skin's texture, in pixels",
        [(str(size), str(size or "None"), "") for size in TEXTURE_SIZES],
        default=str(TextureSettings.size),
    )
    mapping: choice("Mapping", "How the photos are put on the head", _MAPPINGS)
    tool: choice("Mark", "What to mark on the photo", _TOOLS)
    marks: CollectionProperty(type=FaceTensorMark)
    boards: path_property("Chessboards", "A video of a chessboard, or a folder of photos of one, tilted several ways")
    board: IntVectorProperty(
        name="Corners",
        description="The chessboard's inner corners, along and across",
        size=2,
        default=(9, 6),
        min=3,
        max=100,
        options=set(),
    )
    lens_clip: PointerProperty(
        name="From Clip",
        description="A movie clip whose solved camera to take, in place of the scene's",
        type=bpy.types.MovieClip,
    )
    shown: path_property("Target", "A video or a still of someone who has agreed to act the Video's expressions")
    reenacted: path_property(
        "Save As", "The MP4 to make. Leave it empty for one beside the .blend. No file is replaced"
    )

    def texture_settings(self) -> TextureSettings:
        return TextureSettings(int(self.size), self.mapping)
