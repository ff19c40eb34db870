"""Timeline markers on the stretches of a take whose confidence is low."""

import bpy

from ...core.capture.doubts import find_doubts
from ..animation.takes import acted_take, frames_of
from ..blender import records

NAME = "Low confidence"
DOUBTS = "facetensor_doubts"
"""On an actor: the `frames` of the markers that were added for it."""


def doubtful_frames(actor: bpy.types.Object, threshold: float) -> list[int]:
    """The scene's frames at which each stretch is worst."""
    take = acted_take(actor)
    frames = frames_of(actor, take)
    return sorted({round(frames[doubt.worst]) for doubt in find_doubts(take, threshold)})


def set_markers(scene: bpy.types.Scene, actor: bpy.types.Object, frames: list[int]) -> None:
    """Mark these frames in place of those marked before. A marker that the user renamed, moved or bound is theirs."""
    markers = scene.timeline_markers
    for frame in records.read(actor, DOUBTS).get("frames", ()):
        ours = [marker for marker in markers if (marker.name, marker.frame, marker.camera) == (NAME, frame, None)]
        if ours:
            markers.remove(ours[-1])
    for frame in frames:
        markers.new(NAME, frame=frame).select = False
    records.update(actor, DOUBTS, frames=frames)
