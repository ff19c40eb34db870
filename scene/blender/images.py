"""Pictures as images that are packed into the .blend."""

import bpy
import cv2

from ...core.arrays import Array


def packed_image(name: str, picture: Array, ending: str = ".png") -> bpy.types.Image:
    """picture: sRGB uint8 (H, W, 3), or (H, W, 4) with alpha, top row first."""
    order = cv2.COLOR_RGBA2BGRA if picture.shape[2] == 4 else cv2.COLOR_RGB2BGR
    data = cv2.imencode(ending, cv2.cvtColor(picture, order))[1].tobytes()
    image = bpy.data.images.new(name, 1, 1)
    image.source, image.filepath_raw = "FILE", f"//{bpy.path.clean_name(image.name)}{ending}"
    image.pack(data=data, data_len=len(data))
    image.buffers_free()
    return image
