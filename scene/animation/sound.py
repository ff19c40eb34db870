"""A clip's sound in the sequencer. Its strips are known by their sound's record, not by their names."""

import math
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.footage import Footage
from ..blender import compat, records
from ..blender.files import absolute, portable
from ..blender.timing import scene_rate
from .clips import Clip
from .spans import scene_frames


def sound_strips(scene: bpy.types.Scene, clip: Clip) -> list[bpy.types.bpy_struct]:
    """In the order of time."""
    sounds = (strip for strip in compat.all_strips_of(scene) if strip.type == "SOUND") if scene.sequence_editor else ()
    ours = (strip for strip in sounds if clip.owns(records.read(strip.sound, records.OWNER)))
    return sorted(ours, key=lambda strip: strip.frame_final_start)


def is_played(scene: bpy.types.Scene, clip: Clip, file: str) -> bool:
    """Whether one of the user's own strips plays this file during the clip."""
    (first, last), strips = clip.frames, compat.all_strips_of(scene) if scene.sequence_editor else ()
    return any(
        Path(absolute(strip.sound.filepath)) == Path(file) and not records.read(strip.sound, records.OWNER)
        for strip in strips
        if strip.type == "SOUND" and strip.sound and strip.frame_final_start <= last and strip.frame_final_end >= first
    )


def remove_sound(scene: bpy.types.Scene, clip: Clip) -> None:
    """A strip that the user has keyed or put into a meta strip is only muted, and is theirs from then on."""
    strips = sound_strips(scene, clip)
    sounds = {strip.sound for strip in strips}
    for strip in strips:
        _remove(scene, strip)
    for sound in sounds:
        del sound[records.OWNER]
        if not sound.users:
            bpy.data.sounds.remove(sound)


def add_sound(scene: bpy.types.Scene, clip: Clip, footage: Footage, source: str) -> None:
    """Add the footage's sound, if it has any, above the sequencer's other strips. source: the take's."""
    if footage.sound_start is None:
        return
    rate = scene_rate(scene)
    delay = round(footage.sound_start * rate)
    try:
        strip = _new_strip(scene, Path(footage.file).stem, footage.file)
    except RuntimeError as error:
        raise InputError(footage.file, "Blender cannot play its sound") from error
    compat.delay_sound(strip, footage.sound_start - delay / rate)
    strip.sound.filepath, scene.sync_mode = portable(footage.file), "AUDIO_SYNC"
    records.update(strip.sound, records.FOOTAGE, source=source, delay=delay)
    clip.claim(strip.sound)
    compat.show_in_sequencer(scene)
    follow_clip(scene, clip)


def note_slip(scene: bpy.types.Scene, clip: Clip, moved: int = 0, factor: float = 1.0) -> None:
    """Keep how far the user has slipped the sound against the clip. Call this before the clip's timing changes.

    moved: the frames by which its strips were moved since they were last seen. A sound that went along has not slipped.
    factor: the new frame rate over the old.
    """
    if (strips := sound_strips(scene, clip)) and clip.spans:
        delay = records.read(strips[0].sound, records.FOOTAGE).get("delay", 0)
        slip = round(strips[0].frame_start) - clip.start - delay
        records.update(strips[0].sound, records.FOOTAGE, delay=round((delay + slip * (slip != moved)) * factor))


def follow_clip(scene: bpy.types.Scene, clip: Clip) -> None:
    """Move, trim and split the sound as the clip's strips are."""
    strips, spans = sound_strips(scene, clip), clip.spans
    if not (strips and spans):
        return
    first, sound = strips[0], strips[0].sound
    was_muted = records.read(sound, records.FOOTAGE).get("muted")
    for strip in strips[len(spans) :]:
        _remove(scene, strip)
    while len(strips) < len(spans):
        strips.append(more := _new_strip(scene, first.name, bpy.path.abspath(sound.filepath)))
        twin, more.sound, more.volume = more.sound, sound, first.volume
        compat.delay_sound(more, getattr(first, "sound_offset", 0.0))
        if twin != sound and not twin.users:
            bpy.data.sounds.remove(twin)
    for strip, span in zip(strips, spans, strict=False):
        channel, strip.frame_offset_start, strip.frame_offset_end = strip.channel, 0, 0
        start = round(scene_frames(span, clip.timing.start)) + records.read(sound, records.FOOTAGE).get("delay", 0)
        strip.frame_start, length = start, strip.frame_duration
        before = min(max(math.floor(span.frame_start) - start, 0), length - 1)
        strip.frame_offset_start = before
        strip.frame_offset_end = min(max(start + length - math.ceil(span.frame_end) - 1, 0), length - before - 1)
        strip.channel, strip.mute = channel, span.mute or (strip.mute and not was_muted)
    records.update(sound, records.FOOTAGE, muted=any(span.mute for span in spans))


def _new_strip(scene: bpy.types.Scene, name: str, file: str) -> bpy.types.bpy_struct:
    strips = compat.strips_of(scene)
    return strips.new_sound(name, file, max((strip.channel for strip in strips), default=0) + 1, 1)


def _remove(scene: bpy.types.Scene, strip: bpy.types.bpy_struct) -> None:
    keyed = any(curve.data_path.startswith(strip.path_from_id()) for curve in compat.curves_of(scene))
    if keyed or strip.parent_meta():
        strip.mute = True
    else:
        compat.strips_of(scene).remove(strip)
