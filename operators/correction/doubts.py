"""Finding the frames that need a look."""

import bpy
from bpy.props import BoolProperty

from ...scene.blender import records
from ..base import Action, needs_acted_take


def mark_doubts(context: bpy.types.Context, actor: bpy.types.Object) -> list[int]:
    """Mark the low confidence of the take that an actor acts, as the panel's threshold says. Gives the frames."""
    from ...scene.animation.timeline import doubtful_frames, mark_doubtful

    frames = doubtful_frames(actor, context.scene.facetensor_correction.threshold)
    mark_doubtful(context.scene, actor, frames)
    return frames


class FACETENSOR_OT_mark_doubts(Action, bpy.types.Operator):
    """Put a marker on the worst frame of each stretch in which the capture is unsure. Your own markers stay"""

    bl_label = "Mark Low Confidence"

    clear: BoolProperty(name="Clear", description="Only remove the markers", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return "Remove the markers of low confidence" if properties.clear else cls.__doc__ or ""

    needs = [needs_acted_take]

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.timeline import mark_doubtful

        actor = records.current_actor(context)
        if self.clear:
            mark_doubtful(context.scene, actor, [])
        else:
            self.report({"INFO"}, f"Stretches of low confidence: {len(mark_doubts(context, actor))}")


class FACETENSOR_OT_next_doubt(Action, bpy.types.Operator):
    """Go to the next or the previous stretch in which the capture is unsure"""

    bl_label = "Go to Low Confidence"
    bl_options = set()
    needs = [needs_acted_take]

    backwards: BoolProperty(name="Backwards", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.timeline import doubtful_frames

        scene, way = context.scene, -1 if self.backwards else 1
        frames = doubtful_frames(records.current_actor(context), scene.facetensor_correction.threshold)[::way]
        if frames:
            scene.frame_set(next((frame for frame in frames if (frame - scene.frame_current) * way > 0), frames[0]))
        else:
            self.report({"INFO"}, "Confidence is nowhere low")
