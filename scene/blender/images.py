"""Pictures as images that are packed into the .blend."""

import bpy
import cv2

from ...core.arrays import Array


def packed_image(name: str, picture: Array, ending: str = ".png") -> bpy.types.Image:
    """picture: sRGB uint8 (H, W, 3), top row first."""
    data = cv2.imencode(ending, cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes()
    image = bpy.data.images.new(name, 1, 1)
    image.source, image.filepath_raw = "FILE", f"//{bpy.path.clean_name(image.name)}{ending}"
    image.pack(data=data, data_len=len(data))
    image.buffers_free()
    return image
