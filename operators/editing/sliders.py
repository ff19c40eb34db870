"""Keying, resetting and mirroring expression sliders."""

import bpy
from bpy.props import EnumProperty, StringProperty

from ...core.editing.poses import FLIP, LEFT_TO_RIGHT, RIGHT_TO_LEFT, mirrored_pose, partner_of, twin_of
from ...core.errors import InputError
from ...scene.animation.hand_keys import key_as_captured, key_by_hand
from ...scene.performance.sliders import ALL, Board, board_of, posed_object, set_pose, solve_sliders
from ..base import Action, need

NO_SLIDERS = "Select a head, or a character that has shape keys or a face of bones"
_WAYS = (
    (FLIP, "Flip", "Swap the two sides"),
    (LEFT_TO_RIGHT, "Left to Right", "Copy the face's own left side to its right"),
    (RIGHT_TO_LEFT, "Right to Left", "Copy the face's own right side to its left"),
)


_drawn: dict[tuple[int, int], Board] = {}


def current_board(context: bpy.types.Context) -> Board:
    return board_of(posed_object(context))


def board_to_draw(context: bpy.types.Context) -> Board:
    """The current board, noted for `drawn_board`."""
    _drawn.clear()
    return _drawn.setdefault(_selection(context), current_board(context))


def drawn_board(context: bpy.types.Context) -> Board:
    """The board that the panel drew last. Each slider and button asks for it, and finding one looks at every object."""
    board = _drawn.get(_selection(context))
    return board if board and (board.rig or board.keys(board.names()[:1])) else current_board(context)


def _selection(context: bpy.types.Context) -> tuple[int, int]:
    active = context.view_layer.objects.active
    return context.scene.session_uid, active.session_uid if active else 0


class OnSliders(Action):
    needs = [need(lambda context: drawn_board(context).regions, NO_SLIDERS)]


class _OnTarget(OnSliders):
    target: StringProperty(name="Sliders", description="A slider, a region, or all", default=ALL, options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        board = current_board(context)
        if not (names := board.names(self.target)):
            raise InputError(self.target, "is no slider and no region of this face")
        self.edit(context.scene, board, names)

    def edit(self, scene: bpy.types.Scene, board: Board, names: list[str]) -> None:
        raise NotImplementedError


class FACETENSOR_OT_key_sliders(_OnTarget, bpy.types.Operator):
    """Key at the current frame, in the hand layer over the capture"""

    bl_label = "Key"

    def edit(self, scene: bpy.types.Scene, board: Board, names: list[str]) -> None:
        key_by_hand(board.keys(names))
        solve_sliders(board, {name: board.value(name) for name in names}, keyed=True)


class FACETENSOR_OT_key_as_captured(_OnTarget, bpy.types.Operator):
    """Key the hand layer so that it changes nothing at the current frame. Put one before and one after a fix"""

    bl_label = "Key as Captured"

    def edit(self, scene: bpy.types.Scene, board: Board, names: list[str]) -> None:
        key_as_captured(board.keys(names))


class FACETENSOR_OT_reset_sliders(_OnTarget, bpy.types.Operator):
    """Put the sliders at rest. Their keys stay"""

    bl_label = "Reset"

    def edit(self, scene: bpy.types.Scene, board: Board, names: list[str]) -> None:
        set_pose(scene, board, dict.fromkeys(names, 0.0))


class FACETENSOR_OT_mirror_sliders(_OnTarget, bpy.types.Operator):
    """Swap the sides of the pose, or copy one to the other"""

    bl_label = "Mirror"

    way: EnumProperty(name="Way", items=_WAYS, options={"SKIP_SAVE"})

    def edit(self, scene: bpy.types.Scene, board: Board, names: list[str]) -> None:
        wanted = {*names, *(find(name, board.recipes) for name in names for find in (twin_of, partner_of))}
        pose = mirrored_pose({name: board.value(name) for name in wanted}, board.recipes, self.way)
        set_pose(scene, board, pose)
