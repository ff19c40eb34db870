"""What all operators share."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..core.errors import InputError
from ..scene.blender import records

Status = set[Any]
"""What an operator returns, such as {"FINISHED"}."""


class Action:
    """Mixed into an operator, which defines `run`. An InputError from it becomes one line for the user."""

    report: Any

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> Status:
        try:
            self.run(context)
        except InputError as error:
            return self.refuse(error)
        return {"FINISHED"}

    def warn(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.report({"WARNING"}, line)

    def refuse(self, error: InputError) -> Status:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


def allowed(operator: type[Any], *obstacles: str | None) -> bool:
    """An operator's poll: true if nothing is in the way. Otherwise its tooltip names the first obstacle."""
    obstacle = next(filter(None, obstacles), None)
    if obstacle:
        operator.poll_message_set(obstacle)
    return obstacle is None


def present(found: bpy.types.Object | None) -> bpy.types.Object:
    """An object that an operator's poll has found to be there."""
    if found is None:
        raise InputError("Scene", "select a head or a character first")
    return found


def needs_object_mode(context: bpy.types.Context) -> str | None:
    return None if context.mode in ("OBJECT", "POSE") else "Switch to Object Mode first"


def needs_take(context: bpy.types.Context) -> str | None:
    return None if records.take_block(records.current_head(context)) else "Capture a clip, or select a head with a take"


def needs_acted_take(context: bpy.types.Context) -> str | None:
    """As `needs_take`, but a character will do."""
    has_take = records.take_block(records.current_actor(context))
    return None if has_take else "Capture a clip, or select a head or a character with a take"
