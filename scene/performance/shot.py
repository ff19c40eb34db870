"""Arranging an actor's clips: choosing, moving and removing one, and keeping all of a clip together."""

from collections.abc import Sequence

import bpy

from ..animation import clips, strips
from ..animation.clip_keys import lanes_of, remove_lanes, settle
from ..animation.clips import Clip, active_clip, clips_of, scene_frames
from ..animation.sound import follow_clip, remove_sound
from ..animation.strips import Span
from ..animation.timeline import move_markers
from ..blender import records
from .camera import clear_background, follow_active_clip, move_footage
from .target import Target


def select_clip(scene: bpy.types.Scene, clip: Clip) -> None:
    clips.activate(clip)
    show_settings(clip.actor)
    follow_active_clip(scene, clip.actor)


def show_settings(actor: bpy.types.Object) -> None:
    """Put the active clip's clean-up into the actor's settings, and keep what they held with the clip it was for."""
    settings, active = getattr(records.home(actor), "facetensor_cleanup", None), active_clip(actor)
    shown = Clip(actor, records.read(actor, records.STAGING).get("shown", ""))
    if settings is None or not clips_of(actor):
        return
    if changing := shown != active and bool(shown.record):
        shown.update(settings=settings.to_text())
    if changing or "settings" in active.record:
        settings.from_text(active.record.get("settings", "{}"))
        active.update(settings=None)
    if shown != active:
        records.update(actor, records.STAGING, shown=active.id)


def moved_spans(target: Target, clip: Clip) -> list[Span] | None:
    """Where the user has put one of a clip's strips since it was last seen."""
    lanes, known = lanes_of(clip, target.owners), clip.spans
    return next((lane.spans for lane in lanes if not strips.same_spans(lane.spans, known)), None)


def catch_up(scene: bpy.types.Scene, target: Target) -> None:
    """Bring the rest of each clip to the strip that the user has moved, trimmed, split, faded or muted."""
    for clip in clips_of(target.root):
        if spans := moved_spans(target, clip):
            set_spans(scene, target, clip, spans)


def repair(scene: bpy.types.Scene, target: Target) -> list[str]:
    """Catch up, drop the clips whose strips are all deleted, and move the user's action beneath the clips if it hides
    them. Returns what the user should be told."""
    catch_up(scene, target)
    notes = []
    for clip in clips_of(target.root):
        if not lanes_of(clip, target.owners):
            notes.append(f"{clip.name}: its strips were deleted, so its sound and markers are removed too")
            remove_clip(scene, target, clip)
        elif any(span.scale != 1 or span.repeat != 1 or span.use_reverse for span in clip.spans):
            notes.append(f"{clip.name}: is scaled, repeated or reversed, but its sound and footage are not")
    return notes + settle(owner for owner in target.owners if owner.animation_data and owner.is_editable)


def move_clip(scene: bpy.types.Scene, target: Target, clip: Clip, frame: float) -> None:
    """Let a clip begin at a frame."""
    catch_up(scene, target)
    step = round(frame - clip.frames[0])
    set_spans(scene, target, clip, [span._replace(frame_start=span.frame_start + step) for span in clip.spans])


def set_spans(scene: bpy.types.Scene, target: Target, clip: Clip, spans: Sequence[Span]) -> None:
    """Give all of a clip's strips these spans, and bring its sound, footage and markers along."""
    before = clip.spans
    for lane in lanes_of(clip, target.owners):
        lane.owner.animation_data.use_tweak_mode = False
        strips.place(lane, spans)
    clip.note_spans(spans)

    def to_frame(frame: int) -> float:
        old = next((span for span in before[::-1] if span.frame_start <= frame), before[0])
        keyed = old.action_frame_start + (frame - old.frame_start) / old.scale
        return scene_frames(next((span for span in spans[::-1] if span.action_frame_start <= keyed), spans[0]), keyed)

    move_markers(scene, clip, to_frame)
    follow_clip(scene, clip)
    move_footage(clip.camera(scene), clip.start)


def remove_clip(scene: bpy.types.Scene, target: Target, clip: Clip, keep: bool = False) -> None:
    """Remove a clip with its sound, footage and markers. Its take stays in the file, and its camera if that is in use.

    Its keys are stashed if they are to `keep`, or cannot be made again.
    """
    remove_lanes(lanes_of(clip, target.owners), keep or clip.take is None)
    remove_sound(scene, clip)
    move_markers(scene, clip, None)
    camera = clip.camera(scene)
    clear_background(camera)
    clips.forget(clip)
    show_settings(target.root)
    follow_active_clip(scene, target.root)
    if camera and camera != scene.camera and not (camera.animation_data or camera.constraints or camera.children):
        data = camera.data
        bpy.data.objects.remove(camera)
        if not data.users:
            bpy.data.cameras.remove(data)
