"""The strength of a take's expression as a curve."""

import bpy

from ...scene.blender import records
from ..base import Action, allowed, needs_acted_take

PROPERTY = "intensity"


class FACETENSOR_OT_bake_intensity(Action, bpy.types.Operator):
    """Key how strong the expression is, from 0 to 1, on the custom property "intensity", to drive wrinkles"""

    bl_idname = "facetensor.bake_intensity"
    bl_label = "Bake Intensity"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, needs_acted_take(context))

    def run(self, context: bpy.types.Context) -> None:
        from ...core.face.intensity import take_intensity
        from ...scene.animation.keys import write_keys
        from ...scene.animation.takes import kept_take, take_name
        from ...scene.performance.perform import frames_of

        actor: bpy.types.Object = records.current_actor(context)
        take, actor[PROPERTY] = kept_take(records.take_block(actor)), 0.0
        write_keys(
            actor,
            f"{take_name(take)} {actor.name}",
            frames_of(actor, take),
            {(f'["{PROPERTY}"]', 0): take_intensity(take)},
        )


CLASSES = (FACETENSOR_OT_bake_intensity,)
