"""Keying, resetting and mirroring expression sliders."""

import bpy
from bpy.props import EnumProperty, StringProperty

from ...core.editing.poses import FLIP, LEFT_TO_RIGHT, RIGHT_TO_LEFT, mirrored_pose, partner_of, twin_of
from ...core.errors import InputError
from ...scene.animation.hand_keys import key_as_captured, key_by_hand, key_locations_as_captured
from ...scene.performance.sliders import ALL, Sliders, posed_object, set_pose, sliders_of, solve_sliders
from ..base import Action, need
from .layer import ease_new_keys

NO_SLIDERS = "Select a head, or a character that has shape keys or a face of bones"
_WAYS = (
    (FLIP, "Flip", "Swap the two sides"),
    (LEFT_TO_RIGHT, "Left to Right", "Copy the face's own left side to its right"),
    (RIGHT_TO_LEFT, "Right to Left", "Copy the face's own right side to its left"),
)


_drawn: dict[tuple[int, int], Sliders] = {}


def current_sliders(context: bpy.types.Context) -> Sliders:
    return sliders_of(posed_object(context))


def sliders_to_draw(context: bpy.types.Context) -> Sliders:
    """The current sliders, noted for `drawn_sliders`."""
    _drawn.clear()
    return _drawn.setdefault(_selection(context), current_sliders(context))


def drawn_sliders(context: bpy.types.Context) -> Sliders:
    """The sliders that the panel drew last. Each slider and button asks, and finding them looks at every object."""
    sliders = _drawn.get(_selection(context))
    return (
        sliders
        if sliders and (sliders.rig or sliders.board or sliders.keys(sliders.names()[:1]))
        else current_sliders(context)
    )


def _selection(context: bpy.types.Context) -> tuple[int, int]:
    active = context.view_layer.objects.active
    return context.scene.session_uid, active.session_uid if active else 0


class OnSliders(Action):
    needs = [need(lambda context: drawn_sliders(context).regions, NO_SLIDERS)]


class _OnTarget(OnSliders):
    target: StringProperty(name="Sliders", description="A slider, a region, or all", default=ALL, options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        sliders = current_sliders(context)
        if not (names := sliders.names(self.target)):
            raise InputError(self.target, "is no slider and no region of this face")
        self.edit(context.scene, sliders, names)

    def edit(self, scene: bpy.types.Scene, sliders: Sliders, names: list[str]) -> None:
        raise NotImplementedError


class FACETENSOR_OT_key_sliders(_OnTarget, bpy.types.Operator):
    """Key at the current frame, in the hand layer over the capture"""

    bl_label = "Key"

    def edit(self, scene: bpy.types.Scene, sliders: Sliders, names: list[str]) -> None:
        key_by_hand(sliders.keys(names))
        solve_sliders(sliders, {name: sliders.value(name) for name in names}, keyed=True)
        ease_new_keys(scene)


class FACETENSOR_OT_key_as_captured(_OnTarget, bpy.types.Operator):
    """Key the hand layer so that it changes nothing at the current frame. Put one before and one after a fix"""

    bl_label = "Key as Captured"

    def edit(self, scene: bpy.types.Scene, sliders: Sliders, names: list[str]) -> None:
        key_as_captured(sliders.keys(names))
        if board := sliders.board:
            key_locations_as_captured(board, sliders.axes_of(names))


class FACETENSOR_OT_reset_sliders(_OnTarget, bpy.types.Operator):
    """Put the sliders at rest. Their keys stay"""

    bl_label = "Reset"

    def edit(self, scene: bpy.types.Scene, sliders: Sliders, names: list[str]) -> None:
        set_pose(scene, sliders, dict.fromkeys(names, 0.0))


class FACETENSOR_OT_mirror_sliders(_OnTarget, bpy.types.Operator):
    """Swap the sides of the pose, or copy one to the other"""

    bl_label = "Mirror"

    way: EnumProperty(name="Way", items=_WAYS, options={"SKIP_SAVE"})

    def edit(self, scene: bpy.types.Scene, sliders: Sliders, names: list[str]) -> None:
        wanted = {*names, *(find(name, sliders.recipes) for name in names for find in (twin_of, partner_of))}
        pose = mirrored_pose({name: sliders.value(name) for name in wanted}, sliders.recipes, self.way)
        set_pose(scene, sliders, pose)
