"""Building a face board: a small armature of controls that are laid out as a face."""

import json
from collections.abc import Iterator, Sequence

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Array
from ...core.face.board_layout import Handle
from ..blender import records
from ..blender.view import select_only

FACE_HEIGHT = 21.0
"""Of the face that the board draws, in its own units."""
_KNOB, _MARGIN, _LABEL_SIZE = 0.24, 0.32, 0.5  # in those units; by eye
_OUTLINE_RGB, _OVAL_POINTS, _MOST_LETTERS = (0.7, 0.7, 0.7), 32, 16  # by eye
_OVALS = ((0, -0.8, 8.2, FACE_HEIGHT / 2), (3.4, 3.8, 2.2, 1.45), (-3.4, 3.8, 2.2, 1.45), (0, -4.4, 3.1, 0.75))
"""The centres and radii of the face, the eyes and the mouth."""
_COLOURS = {".L": "THEME04", ".R": "THEME01"}  # blue and red, as riggers mark the sides; the middle is yellow


def build_board(
    context: bpy.types.Context, actor: bpy.types.Object, handles: Sequence[Handle], matrix: Matrix
) -> bpy.types.Object:
    """Add a board for an actor, and make it the active object. matrix: its place, with the face in its XZ plane."""
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    name = f"{actor.name} Face Board"
    board = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    local = (each for each in actor.users_collection if not (each.library or each.override_library))
    next(local, context.scene.collection).objects.link(board)
    board.matrix_world, board.show_in_front, board.hide_render = matrix, True, True
    records.update(board, records.BOARD, actor=actor)
    select_only(context, board)
    bpy.ops.object.mode_set(mode="EDIT")
    names = list[str]()
    for bone_name, x, y in (("Board", 0, 0), *((handle.name, handle.x, handle.y) for handle in handles)):
        bone = board.data.edit_bones.new(bone_name)
        bone.head, bone.tail, bone.use_deform = (x, 0, y), (x, 0, y + 1), False
        bone.parent = board.data.edit_bones[0] if names else None
        names.append(bone.name)
    bpy.ops.object.mode_set(mode="OBJECT")
    frame, *bones = (board.pose.bones[each] for each in names)
    frame.custom_shape, frame.bone.hide_select = _shape(f"{name} Outline", [*_outline(handles)], handles), True
    frame.color.palette, frame.color.custom.normal = "CUSTOM", _OUTLINE_RGB
    knob = _shape(f"{name} Control", [_oval(0, 0, _KNOB, _KNOB), _oval(0, 0, _KNOB / 2, _KNOB / 2)], ())
    for bone, handle in zip(bones, handles, strict=True):
        _make_control(bone, handle, knob)
    for bone in board.data.bones:
        bone.show_wire = True
    if actor.type == "ARMATURE":  # not a parent, as a character's children count as its parts
        follow = board.constraints.new("CHILD_OF")
        follow.target, follow.inverse_matrix = actor, actor.matrix_world.inverted_safe()
    return board


def delete_board(board: bpy.types.Object) -> None:
    shapes, data = {bone.custom_shape for bone in board.pose.bones} - {None}, board.data
    bpy.data.objects.remove(board)
    unused = [each for each in shapes if not each.users]
    bpy.data.batch_remove([*unused, *(each.data for each in unused), *([] if data.users else [data])])


def extend_reach(board: bpy.types.Object, channel: str, weight: float) -> None:
    """Let the control of a channel travel at least as far as this weight."""
    for bone in board.pose.bones:
        if way := json.loads(bone.get(records.BOARD, "{}")).get(channel):
            axis, sign = way
            bound = f"{'max' if sign > 0 else 'min'}_{'xy'[axis]}"
            for limit in (each for each in bone.constraints if each.type == "LIMIT_LOCATION"):
                setattr(limit, bound, sign * max(sign * getattr(limit, bound), weight))


def _reach(handle: Handle) -> tuple[int, int, int, int]:
    """The least and the most X, and then Y."""
    return -bool(handle.across[0]), int(bool(handle.across[1])), -bool(handle.upright[0]), int(bool(handle.upright[1]))


def _make_control(bone: bpy.types.PoseBone, handle: Handle, knob: bpy.types.Object) -> None:
    bone[records.BOARD] = json.dumps({channel: (axis, sign) for channel, axis, sign in handle.ways()})
    bone.custom_shape, bone.color.palette = knob, _COLOURS.get(handle.name[-2:], "THEME09")
    bone.lock_location = (not any(handle.across), not any(handle.upright), True)
    bone.rotation_mode, bone.lock_rotation, bone.lock_scale = "XYZ", (True,) * 3, (True,) * 3
    limit = bone.constraints.new("LIMIT_LOCATION")
    limit.owner_space, limit.use_transform_limit = "LOCAL", True
    limit.use_min_x = limit.use_max_x = limit.use_min_y = limit.use_max_y = True
    limit.min_x, limit.max_x, limit.min_y, limit.max_y = _reach(handle)


def _oval(x: float, y: float, across: float, up: float) -> Array:
    angles = np.linspace(0, 2 * np.pi, _OVAL_POINTS, endpoint=False)
    return np.column_stack([x + across * np.cos(angles), y + up * np.sin(angles)])


def _outline(handles: Sequence[Handle]) -> Iterator[Array]:
    """Closed loops (N, 2): the face, and a box about each control's travel."""
    yield from (_oval(*each) for each in _OVALS)
    for handle in handles:
        left, right, low, high = np.add(_reach(handle), (-_MARGIN, _MARGIN, -_MARGIN, _MARGIN))
        yield np.add([(left, low), (right, low), (right, high), (left, high)], (handle.x, handle.y))


def _shape(name: str, loops: Sequence[Array], labelled: Sequence[Handle]) -> bpy.types.Object:
    """A bone's custom shape of these loops, with the names of controls beneath them."""
    points, edges = list[Sequence[float]](), list[Sequence[int]]()
    for loop in loops:
        edges += [(len(points) + index, len(points) + (index + 1) % len(loop)) for index in range(len(loop))]
        points += [(x, y, 0) for x, y in loop]
    text = bpy.data.curves.new(name, "FONT")
    text.size, text.align_x, text.fill_mode, text.resolution_u = _LABEL_SIZE, "CENTER", "NONE", 2
    writer = bpy.data.objects.new(name, text)
    for handle in labelled:
        text.body = (handle.label or handle.name)[-_MOST_LETTERS:]
        letters, below = writer.to_mesh(), handle.y + _reach(handle)[2] - _MARGIN - _LABEL_SIZE
        edges += [[len(points) + index for index in edge.vertices] for edge in letters.edges]
        points += [(handle.x + vertex.co.x, below + vertex.co.y, 0) for vertex in letters.vertices]
    bpy.data.batch_remove([writer, text])
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, edges, [])
    return bpy.data.objects.new(name, mesh)
