"""A clip's markers, such as where the face was lost or its confidence is low.

Markers cannot carry a record, so the scene's lists them. One that the user has renamed, moved or bound to a camera is
theirs from then on.
"""

import json
from collections.abc import Callable, Iterable

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.capture.doubts import find_doubts
from ..blender import records
from .clips import Clip, active_clip, new_token
from .spans import scene_frames
from .takes import acted_take, frames_of, kept_take

LOST, FOUND, DOUBT = "No face", "Face found", "Low confidence"
GAPS, DOUBTS, WORDS = "gaps", "doubts", "words"
_LONGEST_NAME = 63  # bytes, of a marker in Blender
Mark = tuple[str, int]


def mark(scene: bpy.types.Scene, clip: Clip, kind: str, marks: Iterable[Mark]) -> None:
    """Add markers with these names and frames, in place of the clip's earlier ones of this kind."""
    _lift(scene, clip, kind)
    marks = list(marks)
    for name, frame in marks:
        scene.timeline_markers.new(name, frame=frame).select = False
    note_marks(scene, clip, kind, marks)


def note_marks(scene: bpy.types.Scene, clip: Clip, kind: str, marks: list[Mark]) -> None:
    if marks and "sets" not in records.read(scene, records.MARKERS):
        records.update(scene, records.MARKERS, sets={})
    if marks:
        record = {"actor": clip.actor, "clip": clip.id, "kind": kind, "marks": json.dumps(marks)}
        records.read(scene, records.MARKERS)["sets"][new_token()] = record


def move_markers(scene: bpy.types.Scene, clip: Clip, to_frame: Callable[[int], float] | None) -> None:
    """Give all of a clip's markers new frames, or remove them."""
    sets = records.read(scene, records.MARKERS).get("sets", {})
    for kind in [each["kind"] for each in sets.values() if clip.owns(each)]:
        marks = _lift(scene, clip, kind)
        mark(scene, clip, kind, ((name, round(to_frame(frame))) for name, frame in marks) if to_frame else ())


def mark_gaps(scene: bpy.types.Scene, clip: Clip, frames: Array, tracked: Array) -> None:
    """Mark where each untracked stretch of a clip starts and ends."""
    changes = np.flatnonzero(np.diff(tracked, prepend=True))
    mark(scene, clip, GAPS, ((FOUND if tracked[row] else LOST, round(frames[row])) for row in changes))


def mark_words(scene: bpy.types.Scene, clip: Clip, shown: bool) -> None:
    """Mark the start of each word that a clip plays, or remove those markers."""
    marks = []
    for word in kept_take(clip.take).words if shown and clip.take else ():
        keyed = clip.timing.start + word.start * clip.timing.rate
        playing = (span for span in clip.spans if span.action_frame_start <= keyed <= span.action_frame_end)
        name = word.text.encode()[:_LONGEST_NAME].decode(errors="ignore")
        marks += [(name, round(scene_frames(span, keyed))) for span in playing]
    mark(scene, clip, WORDS, marks)


def doubtful_frames(actor: bpy.types.Object, threshold: float) -> list[int]:
    """The scene's frames at which each stretch is worst."""
    take = acted_take(actor)
    frames = frames_of(actor, take)
    return sorted({round(frames[doubt.worst]) for doubt in find_doubts(take, threshold)})


def mark_doubtful(scene: bpy.types.Scene, actor: bpy.types.Object, frames: list[int]) -> None:
    mark(scene, active_clip(actor), DOUBTS, ((DOUBT, frame) for frame in frames))


def _lift(scene: bpy.types.Scene, clip: Clip, kind: str) -> list[Mark]:
    """Remove a set of markers, and return those that were still there."""
    sets, markers, found = records.read(scene, records.MARKERS).get("sets", {}), scene.timeline_markers, []
    for key in [key for key, each in sets.items() if clip.owns(each) and each["kind"] == kind]:
        for name, frame in json.loads(sets[key]["marks"]):
            if same := [each for each in markers if (each.name, each.frame, each.camera) == (name, frame, None)]:
                markers.remove(same[-1])
                found.append((name, frame))
        del sets[key]
    return found
