"""The camera that matches the footage, with the footage behind it."""

import math

import bpy
import numpy as np
from mathutils import Matrix

from ...core.errors import InputError
from ...core.face.take import Take
from ...core.geometry.camera import SENSOR_MM, Camera
from ...core.geometry.lens import Lens
from ...core.jobs.footage import Footage
from ..animation.clips import Clip, active_clip, clips_of
from ..animation.keys import write_keys
from ..animation.strips import remove_unused
from ..blender import compat, records
from ..blender.files import portable
from ..blender.studio import set_clipping, use_camera
from ..blender.timing import scene_rate

_ICON_DIVISOR = 5  # the subject's distance over the size of the camera's icon; by eye


def place_camera(scene: bpy.types.Scene, clip: Clip, lens: Camera, matrix: Matrix, keep_moved: bool) -> None:
    """Give a clip a camera. The one that it has serves again, unless the user has animated it.

    keep_moved: one that the user has moved or animated stays as it is.
    """
    actor, camera = clip.actor, clip.camera(scene)
    if camera and keep_moved and not _is_as_placed(clip, camera):
        return
    if camera is None or camera.animation_data or camera.data.animation_data or camera.constraints:
        camera = bpy.data.objects.new(f"{actor.name} Camera", bpy.data.cameras.new(f"{actor.name} Camera"))
        actor.users_collection[0].objects.link(camera)
        clip.update(camera=camera)
    clip.claim(camera)
    records.update(camera, records.OWNER, size=[lens.width, lens.height])
    camera.parent, camera.parent_type, camera.parent_bone = actor.parent, actor.parent_type, actor.parent_bone
    camera.matrix_parent_inverse = actor.matrix_parent_inverse
    _put(camera, clip, matrix)
    _set_lens(camera.data, lens, (camera.location - actor.location).length)
    if len(clips_of(actor)) == 1 or scene.camera is None:
        use_camera(scene, camera, (lens.width, lens.height))
    follow_active_clip(scene, actor)


def follow_active_clip(scene: bpy.types.Scene, actor: bpy.types.Object) -> None:
    """If the scene looks through the camera of one of the actor's clips, look through the active one's."""
    camera = active_clip(actor).camera(scene)
    if camera and records.read(scene.camera, records.OWNER).get("actor") == actor:
        size = scene.render.resolution_x, scene.render.resolution_y
        use_camera(scene, camera, records.read(camera, records.OWNER).get("size", size))


def move_footage(camera: bpy.types.Object | None, start: int) -> None:
    """Let the footage behind a camera begin at another frame."""
    for clip in (background.clip for background in footage_backgrounds(camera)):
        for curve in compat.curves_of(clip):
            for point in curve.keyframe_points:
                point.co.x += start - clip.frame_start
            curve.update()
        clip.frame_start = start


def retime_footage(camera: bpy.types.Object | None, take: Take, rate: float) -> None:
    """Keep the footage behind a camera in step with a scene of another rate."""
    for clip in (background.clip for background in footage_backgrounds(camera)):
        timing = clip.animation_data and clip.animation_data.action
        clip.animation_data_clear()
        clip.frame_offset = 0
        remove_unused([timing])
        _keep_in_step(clip, take, rate)


def move_camera(scene: bpy.types.Scene, clip: Clip, matrix: Matrix | None) -> None:
    """Move a clip's camera, if it has a place for one, unless the user has moved it."""
    if (camera := clip.camera(scene)) and matrix is not None and _is_as_placed(clip, camera):
        _put(camera, clip, matrix)


def _is_as_placed(clip: Clip, camera: bpy.types.Object) -> bool:
    if camera.animation_data or camera.constraints or not clip.camera_at:
        return False
    return bool(np.allclose(np.ravel(camera.matrix_basis), clip.camera_at, atol=1e-5))


def mirror_footage(scene: bpy.types.Scene, actor: bpy.types.Object, mirrored: bool) -> None:
    """Show the footage behind the actor's camera as a mirror does, or as it was shot."""
    for background in footage_backgrounds(records.footage_camera(actor, scene)):
        _flip(background, mirrored)


def is_mirrored(background: bpy.types.CameraBackgroundImage) -> bool:
    return (background.use_flip_x, background.use_flip_y) != _own_flips(background)


def _own_flips(background: bpy.types.CameraBackgroundImage) -> tuple[bool, ...]:
    return tuple(map(bool, records.read(background.clip, records.FOOTAGE).get("flips", (0, 0))))


def _flip(background: bpy.types.CameraBackgroundImage, mirrored: bool) -> None:
    """Set a background's flips: those that its file asks for, and a mirror's."""
    sideways, (across, down) = abs(math.sin(background.rotation)) > 0.5, _own_flips(background)
    background.use_flip_x = across != (mirrored and not sideways)
    background.use_flip_y = down != (mirrored and sideways)


def _put(camera: bpy.types.Object, clip: Clip, matrix: Matrix) -> None:
    location, rotation, _ = matrix.decompose()
    camera.matrix_basis = Matrix.LocRotScale(location, rotation, None)
    clip.camera_at = np.ravel(camera.matrix_basis).tolist()


def _set_lens(data: bpy.types.Camera, lens: Camera, distance: float) -> None:
    data.type, data.sensor_fit, data.sensor_width, data.lens = "PERSP", "AUTO", SENSOR_MM, lens.focal_mm
    data.shift_x = data.shift_y = 0.0
    data.display_size = distance / _ICON_DIVISOR
    set_clipping(data, distance)


def clear_background(camera: bpy.types.Object | None) -> None:
    """Take an earlier take's footage from behind the camera."""
    for background in footage_backgrounds(camera):
        clip, background.clip = background.clip, None  # removing a background does not release its clip
        background.id_data.background_images.remove(background)
        if clip.users == 0 and not clip.tracking.tracks:
            timing = clip.animation_data and clip.animation_data.action
            bpy.data.movieclips.remove(clip)
            remove_unused([timing])
        elif clip.users == 0:
            clip.use_fake_user = True


def show_footage(scene: bpy.types.Scene, camera: bpy.types.Object, take: Take, footage: Footage, start: int) -> None:
    """Put the footage behind the camera, filling its frame, from the frame `start` on."""
    try:
        clip = bpy.data.movieclips.load(footage.file)
    except RuntimeError as error:
        raise InputError(footage.file, "Blender cannot play it, so the camera has no background") from error
    records.update(clip, records.FOOTAGE, source=take.source)
    clip.frame_start = start
    _keep_in_step(clip, take, scene_rate(scene))
    background = camera.data.background_images.new()
    background.source, background.clip, background.alpha = "MOVIE_CLIP", clip, 1.0
    _fill_frame(background, take.camera, take.turns + (0 if compat.TURNS_VIDEO_UPRIGHT else footage.turns))
    sideways = compat.TURNS_VIDEO_UPRIGHT and footage.turns % 2 == 1
    records.update(clip, records.FOOTAGE, flips=[footage.flipped and sideways, footage.flipped and not sideways])
    _flip(background, False)
    if take.lens is not None:
        _straighten(background, take.lens, take.turns)
    camera.data.show_background_images, clip.filepath = True, portable(footage.file)


def _straighten(background: bpy.types.CameraBackgroundImage, lens: Lens, turns: int) -> None:
    """Let Blender take the distortion out as the capture did, and bring the lens's axis to the middle."""
    tracked, middle = background.clip.tracking.camera, (lens.cx + 0.5, lens.height - lens.cy - 0.5)
    tracked.distortion_model, tracked.focal_length_pixels, tracked.principal_point_pixels = "BROWN", lens.fx, middle
    tracked.brown_k1, tracked.brown_k2, p1, p2, tracked.brown_k3 = lens.distortion
    tracked.brown_p1, tracked.brown_p2 = p2, -p1  # Blender swaps the two, and its Y runs up
    background.clip_user.use_render_undistorted = True
    right, up = 0.5 - middle[0] / lens.width, 0.5 - middle[1] / lens.height
    for _ in range(turns):
        right, up = -up, right
    # Blender scales the upward offset by the camera's aspect over that of the footage before it is turned
    background.offset = (right, up * (lens.width / lens.height) ** (2 * (turns % 2)))


def _fill_frame(background: bpy.types.CameraBackgroundImage, lens: Camera, turns: int) -> None:
    width, height = (lens.height, lens.width) if turns % 2 else (lens.width, lens.height)
    stored_width, stored_height = background.clip.size
    if stored_width and stored_height:
        background.clip.display_aspect = (width / height * stored_height / stored_width, 1.0)
    background.rotation = -turns * math.pi / 2
    background.frame_method = "FIT" if turns % 2 else "STRETCH"
    background.scale = max(width, height) / min(width, height) if turns % 2 else 1.0


def _keep_in_step(clip: bpy.types.MovieClip, take: Take, rate: float) -> None:
    """Key a clip's offset so that it plays at its own rate: Blender shows one of its frames for each of the scene."""
    clip_rate = clip.fps if clip.source == "MOVIE" else take.rate
    steps = np.arange(math.ceil(take.times[-1] * rate) + 1)
    offsets = np.rint((take.footage_start + np.minimum(steps / rate, take.times[-1])) * clip_rate) - steps
    if offsets[:-1].any():
        changes = np.flatnonzero(np.diff(offsets, prepend=np.nan))
        values = {("frame_offset", 0): offsets[changes]}
        write_keys(clip, f"{clip.name} Timing", clip.frame_start + steps[changes], values, "CONSTANT")


def footage_backgrounds(camera: bpy.types.Object | None) -> list[bpy.types.CameraBackgroundImage]:
    """The backgrounds of a camera that show a take's footage."""
    images = camera.data.background_images if camera else ()
    return [image for image in images if records.read(image.clip, records.FOOTAGE)]
