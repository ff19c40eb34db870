"""Arranging an actor's clips: choosing, moving and removing one, and keeping all of a clip together."""

from collections.abc import Sequence

import bpy

from ..animation import clips, strips
from ..animation.clip_keys import lanes_of, remove_lanes, settle
from ..animation.clips import Clip, clips_of
from ..animation.sound import follow_clip, note_slip, remove_sound
from ..animation.spans import Span, same_spans, scene_frames
from ..animation.timeline import move_markers
from ..blender import records
from .camera import clear_background, follow_active_clip, move_footage
from .target import Target


def select_clip(scene: bpy.types.Scene, clip: Clip) -> None:
    clips.activate(clip)
    follow_active_clip(scene, clip.actor)


def catch_up(scene: bpy.types.Scene, target: Target) -> None:
    """Bring the rest of each clip to the strip that the user has moved, trimmed, split, copied, faded or muted.

    Where the user has deleted the face's strips on one mesh, the clip's others go too.
    """
    owners = target.owners
    for clip in clips_of(target.root):
        lanes, known = lanes_of(clip, owners), clip.spans
        faces, owner_count = clip.lanes
        if (
            lanes
            and sum(lane.part == strips.FACE for lane in lanes) < faces
            and _keeps_owners(clip, owners, owner_count)
        ):
            remove_lanes(lanes, keep=clip.take is None)
        elif spans := next((lane.spans for lane in lanes if not same_spans(lane.spans, known)), None):
            set_spans(scene, target, clip, spans)


def _keeps_owners(clip: Clip, owners: Sequence[bpy.types.ID], count: int) -> bool:
    """Whether no strip has gone just because its mesh or its face board has."""
    boards = [each for each in clip.outside.values() if each is None or records.read(each, records.BOARD)]
    return len(owners) >= count and all(each and each.users_scene for each in boards)


def repair(scene: bpy.types.Scene, target: Target) -> list[str]:
    """Drop the clips whose strips are deleted, and move the user's action beneath the clips if it hides them.

    Returns what the user should be told.
    """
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
    set_spans(scene, target, clip, [span.shifted(step) for span in clip.spans])


def set_spans(scene: bpy.types.Scene, target: Target, clip: Clip, spans: Sequence[Span]) -> None:
    """Give all of a clip's strips these spans, and bring its sound, footage and markers along."""
    before = clip.spans
    for lane in lanes_of(clip, target.owners):
        lane.owner.animation_data.use_tweak_mode = False
        strips.place(lane, spans, restack=True)
    note_slip(scene, clip, round(scene_frames(spans[0], clip.timing.start)) - clip.start)
    clip.spans = spans

    def to_frame(frame: int) -> float:
        old = next((span for span in before[::-1] if span.frame_start <= frame), before[0])
        keyed = old.action_frame_start + (frame - old.frame_start) / old.scale
        return scene_frames(
            next((span for span in spans if span.action_frame_start <= keyed <= span.action_frame_end), spans[0]), keyed
        )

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
    follow_active_clip(scene, target.root)
    if camera and camera != scene.camera and not (camera.animation_data or camera.constraints or camera.children):
        data = camera.data
        bpy.data.objects.remove(camera)
        if not data.users:
            bpy.data.cameras.remove(data)
