"""The photos' cameras of a head. This module imports nothing heavy, so panels may read it."""

import bpy

from ..blender import records
from ..blender.studio import use_camera


def photo_cameras(head: bpy.types.Object | None) -> list[bpy.types.Object]:
    return [child for child in head.children if records.read(child, records.PHOTO)] if head else []


def keeps_face(head: bpy.types.Object) -> bool:
    """Whether takes play on its present face. Unless the user has chosen, one from photos or a scan does."""
    is_someone = bool(photo_cameras(head) or records.DISTANCE in head.data.color_attributes)
    return bool(records.read(head.data, records.HEAD).get("keeps_face", is_someone))


def is_photo_camera(camera: bpy.types.Object) -> bool:
    return bool(records.read(camera, records.PHOTO)) and records.is_head(camera.parent)


def shown_photo(scene: bpy.types.Scene) -> bpy.types.Object | None:
    """The scene's camera, if that is a photo's."""
    return scene.camera if is_photo_camera(scene.camera) else None


def show_photo(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    use_camera(scene, camera, camera[records.PHOTO]["size"])
