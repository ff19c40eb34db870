"""Bringing a target's face into a 3D view, beside the footage monitor."""

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...core.face.landmarks import SKIN_COUNT
from ...core.geometry.similarity import fit_similarity
from ..blender import view
from ..character.face import find_face, likely_axes
from ..character.rest import plain_meshes, world_vertices
from ..performance.target import Target
from .viewport import free_box, main_region

_HEAD_M, _EYES_M = 0.33, Vector((0, 0.01, 0.04))  # the height that is shown, and its middle in the head's frame; by eye
_VIEW_SENSOR_MM, _LENS_MM = 72.0, 110.0  # a 3D view's, and a lens that does not swell the nose


def show_face(
    context: bpy.types.Context, target: Target, with_monitor: bool, board: bpy.types.Object | None = None
) -> None:
    """Frame the face from its front, in its own colours and without bones over it. No camera is moved.

    board: is framed with it. Its bones stay, and the character's rig is hidden instead.
    """
    view.hide_startup_cube(context, target.root)
    if (area := view.largest_area(context.screen)) is None:
        return
    space, frame = area.spaces.active, _head_frame(target)
    middle, size = frame @ _EYES_M, np.full(2, _HEAD_M * frame.median_scale)
    if board:
        apart = board.matrix_world.translation - middle
        middle, size = middle + 0.8 * apart, np.array([2.3, 1.3]) * apart.length
        if target.members.armature:
            target.members.armature.hide_set(True)
    region, (corner, room) = main_region(area), free_box(area, with_monitor)
    per_pixel = float((size / room).max())
    aside = (np.array([region.width, region.height]) / 2 - corner - room / 2) * per_pixel
    camera, turn = space.region_3d, frame.to_quaternion()
    space.lens, camera.view_perspective, camera.view_rotation = _LENS_MM, "PERSP", turn
    camera.view_location = middle + turn @ Vector((*aside, 0))
    camera.view_distance = per_pixel * max(region.width, region.height) * _LENS_MM / _VIEW_SENSOR_MM
    space.clip_start = min(space.clip_start, camera.view_distance / 20)
    space.overlay.show_bones = board is not None
    space.overlay.show_extras = False  # a capture's camera stands right before the face
    space.overlay.show_outline_selected = space.overlay.show_relationship_lines = False
    if target.head:
        view.show_colours(context, context.screen)
    else:
        view.shade_by(context.screen, "TEXTURE")


def _head_frame(target: Target) -> Matrix:
    """From the head's frame, at life size, to the world, as it stands now."""
    character = target.members
    if target.head and (eyes := target.eye_frame()):
        return eyes @ Matrix.Translation(-_EYES_M * 2)
    found = find_face(character)
    with plain_meshes(character):
        vertices = np.concatenate([world_vertices(mesh) for mesh in (found.meshes if found else character.meshes)])
    if found:
        return Matrix(
            fit_similarity(found.face.points[:SKIN_COUNT], found.face.ties[:SKIN_COUNT].sample(vertices)).matrix
        )
    turn, size = Matrix(likely_axes(character).T.tolist()), float(np.ptp(vertices, axis=0).max())
    return Matrix.LocRotScale((vertices.min(axis=0) + vertices.max(axis=0)) / 2, turn, [size / _HEAD_M] * 3)
