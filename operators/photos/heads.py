"""Making a head from photos, and a texture from the video."""

import json
from pathlib import Path

import bpy
from bpy.props import StringProperty

from ...core.errors import InputError
from ...core.face.marks import Mark
from ...core.jobs.job import Job
from ...core.jobs.making import PhotosTask, TextureTask
from ...core.jobs.protocol import Result
from ...core.settings import PhotoSettings
from ...scene.blender import records, view
from ...scene.head.photos import is_photo_camera, photo_cameras, show_photo
from ..base import Action, need_setting, needs_object_mode, needs_take, object_with_uid
from ..head import model_for, new_head
from ..properties import full_path
from ..running import JobAction, needs_idle


class FACETENSOR_OT_head_from_photos(JobAction, bpy.types.Operator):
    """Add a textured head of the person in the photos, with a camera for each. An earlier one is hidden"""

    bl_label = "Make Head"
    _needs_input = need_setting("facetensor_photos.photos", "Choose a photo or a folder of them first")
    needs = [_needs_input, needs_idle, needs_object_mode]

    def start(self, context: bpy.types.Context) -> Job:
        settings, capture = context.scene.facetensor_photos, context.scene.facetensor.capture_settings()
        photos, (self._model, self._file) = full_path(settings.photos), model_for(context, None)
        own = (mark for mark in settings.marks if Path(photos) in (Path(mark.photo), Path(mark.photo).parent))
        marks = tuple(Mark(mark.photo, mark.name, json.loads(mark.pixels), prepared=True) for mark in own)
        chosen = PhotoSettings(capture.focal_mm, capture.lens_file, settings.texture_settings())
        return Job(PhotosTask(Path(photos), marks, chosen, model=self._file), photos)

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        from ...core.face.head_file import head_from_bytes
        from ...scene.head.textured import shape_head

        fitted, earlier = head_from_bytes(result.data, "The head"), records.current_head(context)
        names = {view.name for view in fitted.views}
        if earlier and any(camera[records.PHOTO]["file"] in names for camera in photo_cameras(earlier)):
            for each in (earlier, *photo_cameras(earlier)):
                each.hide_viewport = each.hide_render = True
        head = new_head(self, context, self._model, self._file)
        shape_head(head, self._model, fitted)
        view.show_colours(context, context.screen)
        view.look_at(context.screen, head)
        if context.scene.camera is not None and (shown := records.read(context.scene.camera, records.PHOTO)):
            for camera in (camera for camera in photo_cameras(head) if camera[records.PHOTO]["file"] == shown["file"]):
                show_photo(context.scene, camera)
        self.warn(fitted.warnings)


class FACETENSOR_OT_show_photo(Action, bpy.types.Operator):
    """Look at the head through this photo's camera, with the photo's expression"""

    bl_label = "Show Photo"

    camera: StringProperty(name="Camera", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        camera = context.scene.objects.get(self.camera)
        if not is_photo_camera(camera):
            raise InputError(self.camera, "is no photo's camera")
        keys, names = camera.parent.data.shape_keys.key_blocks, model_for(context, camera.parent)[0].expression_names
        for name, weight in zip(names, camera[records.PHOTO]["weights"], strict=False):
            if name in keys:
                keys[name].value = weight
        show_photo(context.scene, camera)
        view.look_through_camera(context.screen)


class FACETENSOR_OT_texture_from_video(JobAction, bpy.types.Operator):
    """Paint the head with the performer's own skin, from the best frames of the captured video"""

    bl_label = "Texture from Video"
    needs = [needs_take, needs_idle, needs_object_mode]

    def start(self, context: bpy.types.Context) -> Job:
        from ...scene.animation.takes import for_job

        head: bpy.types.Object = records.current_head(context)
        self._model, file = model_for(context, head)
        self._uid = head.session_uid
        block: bpy.types.Text = records.take_block(head)
        texture = context.scene.facetensor_photos.texture_settings()
        return Job(TextureTask(for_job(records.take_data(block)), texture, model=file), block.name)

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        from ...core.face.head_file import head_from_bytes
        from ...scene.head.build import require_editable
        from ...scene.head.textured import dress

        head = object_with_uid(context, self._uid)
        if head is None:
            raise InputError("The head", "was deleted while its texture was made")
        require_editable(head, self._model)
        if len(head.data.polygons) != len(self._model.topology.sizes):
            raise InputError(head.name, "no longer has the polygons of its model; add a new head")
        dress(head, self._model, head_from_bytes(result.data, head.name), {})
        view.show_colours(context, context.screen)
