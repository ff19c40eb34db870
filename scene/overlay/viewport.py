"""Where a take's footage is in a 3D view."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

from ...core.arrays import Array
from ...core.face.take_landmarks import TakeLandmarks
from ..animation.takes import frames_of
from ..blender import records
from ..performance.camera import footage_backgrounds, is_mirrored
from ..performance.pinned import face_of
from ..performance.reels import Still

_MARGIN_PX, _HEADERS_PX, _LEAST_PX, _MONITOR_SHARES = 8, 56, 60, (0.42, 0.7)  # by eye; the last of width and height


@dataclass(frozen=True, eq=False)
class FootageInView:
    """The footage's pixel p is at `corner + p * scale` in a region."""

    corner: Array
    scale: Array

    @classmethod
    def in_box(cls, corner: Array, side: float, origin: Array, width: float, mirrored: bool) -> "FootageInView":
        """A square of the footage, from its top left `origin` and so wide, fills a square from its bottom left corner."""
        scale = np.array([-1 if mirrored else 1, -1]) * side / width
        return cls(corner + np.array([side * mirrored, side]) - origin * scale, scale)

    def in_region(self, pixels: Array) -> Array:
        return self.corner + pixels * self.scale

    def in_footage(self, places: Array) -> Array:
        return (places - self.corner) / self.scale


@dataclass(frozen=True, eq=False)
class Shown:
    """The take that a view shows through its camera or on its monitor, and the `frame` of its footage."""

    block: bpy.types.Text
    face: TakeLandmarks
    frame: int
    placement: FootageInView


def main_region(area: bpy.types.Area) -> bpy.types.Region:
    return next(region for region in reversed(area.regions) if region.type == "WINDOW")


def free_box(area: bpy.types.Area, beside_monitor: bool) -> tuple[Array, Array]:
    """The bottom left corner and the size of the part of a view that no panel covers."""
    main, unit = main_region(area), bpy.context.preferences.system.ui_scale or 1
    left, right = (sum(each.width for each in area.regions if each.type == kind) for kind in ("TOOLS", "UI"))
    corner = np.array([left + _MARGIN_PX * unit, _MARGIN_PX * unit])
    size = np.maximum([main.width - right, main.height - _HEADERS_PX * unit] - corner, _LEAST_PX)
    taken = np.array([_monitor_side(size) * beside_monitor, 0])
    return corner + taken, size - taken


def monitor_box(area: bpy.types.Area) -> tuple[Array, float]:
    """The bottom left corner and the side of the footage monitor."""
    corner, size = free_box(area, beside_monitor=False)
    side = _monitor_side(size)
    return corner + np.array([0, (size[1] - side) / 2]), side


def _monitor_side(free: Array) -> float:
    return float((free * _MONITOR_SHARES).min())


def pointer_in(area: bpy.types.Area, event: bpy.types.Event) -> Array | None:
    """The pointer's place in a view's main region; None if it is outside, or on a side panel or header."""
    place, main = np.array([event.mouse_x, event.mouse_y], float), main_region(area)
    under = [
        region.type
        for region in area.regions
        if 0 <= place[0] - region.x < region.width and 0 <= place[1] - region.y < region.height
    ]
    return place - [main.x, main.y] if set(under) == {"WINDOW"} else None


def shown_in(context: bpy.types.Context, region: bpy.types.Region) -> Shown | None:
    """None unless the region looks through the camera of the current take, at a frame of that take."""
    scene, actor = context.scene, records.current_actor(context)
    block, camera = records.take_block(actor), records.footage_camera(actor, scene)
    if block is None or camera is None:
        return None
    face = face_of(block)
    frames = frames_of(actor, face.take)
    if not frames[0] - 1 < scene.frame_current < frames[-1] + 1:
        return None
    placement = camera_placement(context, region, camera, (face.take.camera.width, face.take.camera.height))
    return Shown(block, face, int(np.abs(frames - scene.frame_current).argmin()), placement) if placement else None


def shown_on_monitor(area: bpy.types.Area, still: Still | None) -> Shown | None:
    if still is None or still.clip is None or (crop := still.crop) is None:
        return None
    origin = np.array([crop.x, crop.y]) - crop.side / 2
    placement = FootageInView.in_box(*monitor_box(area), origin, crop.side, still.is_mirrored)
    return Shown(still.clip.take, face_of(still.clip.take), still.row, placement)


def camera_placement(
    context: bpy.types.Context, region: bpy.types.Region, camera: bpy.types.Object, size: Sequence[int]
) -> FootageInView | None:
    """Where a picture of this size lies that fills the camera's frame; None unless the region looks through it."""
    scene, space, matrix = context.scene, context.space_data, camera.matrix_world.normalized()
    if camera != (space.camera if space.use_local_camera else scene.camera) or region.data.view_perspective != "CAMERA":
        return None
    frame = camera.data.view_frame(scene=scene)
    corners = [location_3d_to_region_2d(region, region.data, matrix @ corner) for corner in frame]
    if None in corners:
        return None
    (left, bottom), (right, top) = np.min(corners, axis=0), np.max(corners, axis=0)
    if any(map(is_mirrored, footage_backgrounds(camera))):
        left, right = right, left
    return FootageInView(np.array([left, top]), np.array([right - left, bottom - top]) / size)
