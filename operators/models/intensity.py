"""The strength of a take's expression as a curve."""

import bpy

from ...scene.blender import records
from ..base import Action, needs_acted_take

PROPERTY = "intensity"


class FACETENSOR_OT_bake_intensity(Action, bpy.types.Operator):
    """Key how strong the expression is, from 0 to 1, on the custom property "intensity", to drive wrinkles"""

    bl_idname = "facetensor.bake_intensity"
    bl_label = "Bake Intensity"
    needs = [needs_acted_take]

    def run(self, context: bpy.types.Context) -> None:
        from ...core.face.intensity import take_intensity
        from ...scene.animation.keys import write_keys
        from ...scene.animation.takes import acted_take, frames_of, take_name

        actor: bpy.types.Object = records.current_actor(context)
        take, actor[PROPERTY] = acted_take(actor), 0.0
        write_keys(
            actor,
            f"{take_name(take)} {actor.name}",
            frames_of(actor, take),
            {(f'["{PROPERTY}"]', 0): take_intensity(take)},
        )
