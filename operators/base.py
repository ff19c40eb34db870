"""What all operators share."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import bpy

from ..core.errors import InputError
from ..scene.blender import records
from .editing.syncing import sync_all

_Found = TypeVar("_Found")
Status = set[Any]
"""What an operator returns, such as {"FINISHED"}."""
Need = Callable[[bpy.types.Context], str | None]
"""Gives what the user must do before an operator can run, or None if nothing is in the way."""


class Button:
    """Mixed into every operator. The class FACETENSOR_OT_name gets the id facetensor.name, on which scripts rely.

    It is greyed out until its `needs` are met, and its tooltip names the first that is not.
    """

    needs: list[Need] = []

    def __init_subclass__(cls) -> None:
        cls.bl_idname = cls.__name__.replace("FACETENSOR_OT_", "facetensor.")  # type: ignore[attr-defined]

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if advice := next(filter(None, (each(context) for each in cls.needs)), None):
            cls.poll_message_set(advice)  # type: ignore[attr-defined]
        return advice is None


class Action(Button):
    """Mixed into an operator, which defines `run`. An InputError from it becomes one line for the user."""

    bl_options: set[Any] = {"UNDO"}
    report: Any

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> Status:
        sync_all(context.scene)
        try:
            self.run(context)
        except InputError as error:
            return self.refuse(error)
        finally:
            sync_all(context.scene)
        return {"FINISHED"}

    def warn(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.report({"WARNING"}, line)

    def refuse(self, error: InputError) -> Status:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


class Browsing(Action):
    """Mixed into an operator that asks for its `filepath` in a file browser."""

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


def present(found: _Found | None) -> _Found:
    """The head or character that an operator's poll has found to be there."""
    if found is None:
        raise InputError("Scene", "select a head or a character first")
    return found


def object_with_uid(context: bpy.types.Context, uid: int | None) -> bpy.types.Object | None:
    """An object of the scene by its `session_uid`, which unlike a reference is safe to keep over Undo."""
    return next((each for each in context.scene.objects if each.session_uid == uid), None)


def need(is_met: Callable[[bpy.types.Context], object], advice: str) -> Need:
    return lambda context: None if is_met(context) else advice


def need_setting(path: str, advice: str) -> Need:
    """The need for the scene's property at this path to be filled in."""
    return need(lambda context: context.scene.path_resolve(path), advice)


needs_object_mode = need(lambda context: context.mode in ("OBJECT", "POSE"), "Switch to Object Mode first")
needs_clip = need_setting("facetensor.clip", "Choose a video first")
needs_view = need(lambda context: context.area and context.area.type == "VIEW_3D", "Use it in a 3D view")
needs_take = need(
    lambda context: records.take_block(records.current_head(context)), "Capture a video, or select a head with a take"
)
needs_acted_take = need(records.current_take, "Capture a video, or select a head or a character with a take")
