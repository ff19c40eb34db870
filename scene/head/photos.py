"""The photos' cameras of a head. This module imports nothing heavy, so panels may read it."""

import bpy

from ..blender import records


def photo_cameras(head: bpy.types.Object | None) -> list[bpy.types.Object]:
    return [child for child in head.children if records.read(child, records.PHOTO)] if head else []


def shown_photo(scene: bpy.types.Scene) -> bpy.types.Object | None:
    """The scene's camera, if that is a photo's."""
    return scene.camera if records.read(scene.camera, records.PHOTO) and records.is_head(scene.camera.parent) else None


def show_photo(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    scene.camera, render = camera, scene.render
    render.resolution_x, render.resolution_y = records.read(camera, records.PHOTO)["size"]
    render.pixel_aspect_x = render.pixel_aspect_y = 1.0
