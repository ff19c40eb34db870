"""The settings in `scene.facetensor_live`."""

from contextlib import suppress
from pathlib import Path

import bpy

from ..properties import choice, path_property, switch

CLIP = "CLIP"
_MOST_CAMERAS = 8  # a round guess
_items: list[tuple[str, str, str, int]] = []


def _sources(settings: object, context: object) -> list[tuple[str, str, str, int]]:
    """Only Linux names its cameras without opening them. Blender needs the texts to be kept alive."""
    names = {index: f"Camera {index + 1}" for index in range(_MOST_CAMERAS)}
    for index in names:
        with suppress(OSError, ValueError):
            names[index] += f": {Path(f'/sys/class/video4linux/video{index}/name').read_text('utf-8').strip()}"
    cameras = [(str(index), name, "A camera of this computer", index) for index, name in names.items()]
    _items[:] = [*cameras, (CLIP, "The Video", "Play the video above in real time, as if it were a camera", 100)]
    return _items


class FaceTensorLive(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_live"
    source: choice("Source", "Where the pictures come from", _sources)
    microphone: switch("Microphone", "Record the system's microphone with a camera's video", default=True)
    folder: path_property(
        "Record To", "The folder for recordings. Leave it empty for the .blend's, or your home folder", "DIR_PATH"
    )
    images: path_property(
        "Images", "A folder of images, each with a .pts file. Leave it empty to train on the captured take", "DIR_PATH"
    )
    output: path_property(
        "Save As", "The .tracker file to make. Leave it empty for one beside the .blend. No file is replaced"
    )
