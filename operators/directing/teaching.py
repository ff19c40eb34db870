"""Teaching a character by example."""

import bpy
from bpy.props import FloatProperty, IntProperty

from ...core.errors import InputError
from ...scene.animation.clips import active_clip, clips_of
from ...scene.blender import records
from ...scene.performance.actors import target_of
from ...scene.performance.examples import example_of, weaken
from ..base import Action, needs_acted_take, needs_object_mode, present

_OFFERED = 3
_WHICH = IntProperty(name="Pose", description="Its place in the list, from 0", min=0, options={"SKIP_SAVE"})


class _OnActor(Action):
    needs = [needs_acted_take, needs_object_mode]


class FACETENSOR_OT_teach_pose(_OnActor, bpy.types.Operator):
    """The character should look as it is posed now wherever the performer looks like this, in all of its clips"""

    bl_label = "Teach Pose"

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.teach import teach

        example, notes = teach(context.scene, target_of(present(records.current_actor(context))))
        context.scene.facetensor_direction.offered = ""
        self.report(
            {"INFO"}, f"Taught {len(example.changes)} changes" if example.changes else "Taught to stay as it is"
        )
        self.warn(notes)


class FACETENSOR_OT_offer_frames(_OnActor, bpy.types.Operator):
    """Find the frames of the active clip that would teach the most, and go to the best"""

    bl_label = "Find Frames to Teach"

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.teach import frames_to_teach

        actor = present(records.current_actor(context))
        frames = frames_to_teach(target_of(actor), active_clip(actor), _OFFERED)
        context.scene.facetensor_direction.offered = ",".join(map(str, frames))
        context.scene.frame_set(frames[0] if frames else context.scene.frame_current)


class FACETENSOR_OT_show_example(_OnActor, bpy.types.Operator):
    """Go to the frame of this taught pose. To change it, pose the character there and teach again"""

    bl_label = "Go to Pose"

    index: _WHICH

    def run(self, context: bpy.types.Context) -> None:
        import numpy as np

        from ...scene.animation.takes import played_frames
        from ...scene.performance.shot import select_clip

        actor = present(records.current_actor(context))
        example = example_of(actor, self.index)
        for clip in sorted(clips_of(actor), key=lambda each: not example.name.startswith(each.name)):
            if clip.take and records.read(clip.take, records.TAKE).get("source") == example.source:
                select_clip(context.scene, clip)
                context.scene.frame_set(round(played_frames(clip, np.array([example.time]))[0]))
                return
        raise InputError(example.name, "was taught on footage that none of the character's clips has")


class FACETENSOR_OT_weaken_example(_OnActor, bpy.types.Operator):
    """Remove this taught pose"""

    bl_label = "Remove Pose"

    index: _WHICH
    strength: FloatProperty(
        name="Strength", description="Keep it at this strength; 0 removes it", min=0.0, max=1.0, options={"SKIP_SAVE"}
    )

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.perform import key_all

        actor = present(records.current_actor(context))
        example_of(actor, self.index)
        weaken(actor, self.index, self.strength or None)
        self.warn(key_all(context.scene, target_of(actor)))
