"""Who acts the take that a long job will give."""

from typing import TYPE_CHECKING

import bpy

from ..core.errors import InputError
from ..scene.blender import records
from .base import Action
from .character.retarget import put_on_character
from .character.settings import named_object
from .head import model_for, new_head, put_on_head

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..core.jobs.footage import Footage
    from ..scene.character.rigging import Rigging


def cast_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """The panel's character, or else the head that the panel works on."""
    return named_object(context) or records.current_head(context)


class Cast:
    """It is chosen and checked before the job, and found again after it, as Undo may free Blender's data meanwhile.

    rigging: what the check found out about a character. It is for use at once.
    """

    def __init__(self, context: bpy.types.Context) -> None:
        actor = cast_object(context)
        self._uid = actor.session_uid if actor else None
        self.model, self.model_file = model_for(context, actor if records.is_head(actor) else None)
        self.rigging: Rigging | None = None
        if actor is not None and not records.is_head(actor):
            from ..scene.character.members import character_of
            from ..scene.character.rigging import study

            self.rigging = study(character_of(actor))

    def act(self, operator: Action, context: bpy.types.Context, take: "Take", footage: "Footage | None") -> None:
        """A new head acts the take if the actor was deleted or spoilt, so that the work is never lost."""
        from ..scene.head.build import require_editable
        from .correction.doubts import review  # that package captures too, so it imports this module

        actor = next((other for other in context.scene.objects if other.session_uid == self._uid), None)
        try:
            if records.is_head(actor):
                require_editable(actor, self.model)
            elif actor is not None:
                review(context, put_on_character(operator, context, actor, take, footage))
                return
        except InputError as error:
            operator.report({"WARNING"}, f"{error.subject} was changed during the capture, so a new head acts it")
            actor = None
        head = actor or new_head(operator, context, self.model, self.model_file)
        put_on_head(operator, context, head, self.model, take, footage)
        review(context, head)
