"""From a voice recording to an animated head or character."""

from dataclasses import replace
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.job import Job
from ...core.jobs.protocol import Result
from ...core.jobs.speaking import SpeakTask
from ...core.settings import SpeakSettings
from ...scene.animation.clips import active_clip, clip_at
from ...scene.blender import compat, records
from ..acting import PendingTarget, Place, capture_object
from ..base import need, needs_object_mode
from ..properties import AT_FRAME, file_property, full_path
from ..running import JobAction, needs_idle
from .settings import STRIP

_needs_take_to_dub = need(
    lambda context: not context.scene.facetensor_speech.mouth_only or records.take_block(capture_object(context)),
    "Capture a clip first, or turn Mouth Only off",
)


def _from_strip(scene: bpy.types.Scene, settings: SpeakSettings) -> tuple[str, SpeakSettings, int]:
    """The active sound strip's file, the settings with its trim, and its first frame."""
    from ...scene.blender.timing import scene_rate

    strip = scene.sequence_editor.active_strip if scene.sequence_editor else None
    if strip is None or strip.type != "SOUND" or strip.sound is None:
        raise InputError("Sound Strip", "select one in the Video Sequencer first")
    file, rate = bpy.path.abspath(strip.sound.filepath, library=strip.sound.library), scene_rate(scene)
    if strip.sound.packed_file and not Path(file).is_file():
        raise InputError(strip.name, "its sound is packed; unpack it with File > External Data first")
    hidden = strip.frame_final_start - strip.frame_start + strip.animation_offset_start
    skip = hidden / rate - getattr(strip, "sound_offset", 0.0)
    return (
        file,
        replace(settings, skip=max(skip, 0), seconds=strip.frame_final_duration / rate),
        strip.frame_final_start,
    )


class FACETENSOR_OT_speak(JobAction, bpy.types.Operator):
    """Let the character say the recording, or else a head, which is added if there is none"""

    bl_label = "Speak"
    needs = [needs_idle, needs_object_mode, _needs_take_to_dub]

    filepath: file_property("Recording", "A recording of a voice; the panel's if empty")
    at: AT_FRAME

    def start(self, context: bpy.types.Context) -> Job:
        from ...scene.animation.takes import acted_take, frames_of
        from ...scene.blender.timing import scene_rate

        scene, speech, onto = context.scene, context.scene.facetensor_speech, b""
        sound, settings = full_path(self.filepath or speech.recording), speech.speak_settings(scene_rate(scene))
        frame = None
        if speech.source == STRIP and not self.filepath:
            sound, settings, frame = _from_strip(compat.sequencer_scene(context), settings)
        elif not sound:
            raise InputError("Recording", "choose a recording of a voice first")
        self._pending = PendingTarget(context, self)
        actor = self._pending.target.root if self._pending.target else None
        if speech.mouth_only and actor:
            onto, first = records.take_data(records.take_block(actor)), frames_of(actor, acted_take(actor))[0]
            settings = replace(settings, start=0.0 if frame is None else float(frame - first) / scene_rate(scene))
            self._pending.place = Place(round(first), active_clip(actor).id)
        elif frame is not None:
            earlier = clip_at(actor, frame)
            self._pending.place = Place(frame, earlier.id if earlier and earlier.start == frame else None)
        return Job(SpeakTask(Path(sound), settings, onto), sound)

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        from ...core.face.take_file import take_from_bytes

        self._pending.act(self, context, take_from_bytes(result.data, "The take"), None)
