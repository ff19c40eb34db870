"""The settings in `scene.facetensor_speech`."""

import bpy
from bpy.props import PointerProperty, StringProperty

from ...core.settings import MAX_SPEECH_RATE, MAX_SPEECH_STRENGTH, CaptureSettings, SpeakSettings
from ...scene.blender import records
from ...scene.blender.preset_folders import expression_names, pose_file
from ..properties import choice, full_path, number, path_property, switch

TYPED, BLOCK, FILE, STRIP = "TYPED", "BLOCK", "FILE", "STRIP"
_TEXTS = (
    (TYPED, "Typed", "Words that you type here, if any"),
    (BLOCK, "Text Block", "Words or subtitles in the Text Editor"),
    (FILE, "File", "A .txt file, or subtitles such as .srt, .vtt and .ass"),
)
_USES = (
    ("auto", "Auto", "Use the speech in the clip's sound where the lips agree with it"),
    ("always", "Always", "Use it without that check, as when the mouth is hidden throughout"),
    ("never", "Never", "Use the picture alone"),
)
_SOURCES = (
    (FILE, "File", "A sound file, or a video for its sound"),
    (STRIP, "Sound Strip", "The active strip of the Video Sequencer, with its place and its trim"),
)
_STRENGTHS = (0.0, MAX_SPEECH_STRENGTH)


def _is_script(settings: object, block: bpy.types.Text) -> bool:
    return not records.read(block, records.TAKE)


def _mark_all(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    from ...scene.animation.clips import clips_of
    from ...scene.animation.timeline import mark_words

    scene = settings.id_data
    for clip in (clip for actor in scene.objects for clip in clips_of(actor)):
        mark_words(scene, clip, settings.word_markers)


class FaceTensorSpeech(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_speech"
    text_from: choice("Text", "Where the words are. They make the timing of the lips exact", _TEXTS)
    text: StringProperty(name="Words", description="What is said in the clip or the recording", options=set())
    text_block: PointerProperty(
        type=bpy.types.Text, name="Block", description="The text block with what is said", poll=_is_script
    )
    text_file: path_property("File", "A .txt file or subtitles with what is said")
    word_markers: switch("Word Markers", "Put a marker where each word of a take starts", update=_mark_all)
    use_sound: choice("Sound", "When a capture uses the clip's sound", _USES, default=CaptureSettings.use_sound)
    source: choice("From", "Where the voice is", _SOURCES)
    recording: path_property("Recording", "A recording of a voice")
    strength: number("Strength", "How far the mouth moves", _STRENGTHS, default=SpeakSettings.strength)
    expression: StringProperty(
        name="Expression", description="A preset that lies under the speech", options=set(), search=expression_names
    )
    expression_strength: number(
        "Expression Strength", "How strong that is", _STRENGTHS, default=SpeakSettings.expression_strength
    )
    blinks: switch("Blinks", "Blink at pauses, and every few seconds", default=True)
    gestures: switch("Head and Brows", "Nod and raise the brows a little on stresses", default=True)
    mouth_only: switch("Mouth Only", "Replace only the mouth of the current take, for a re-recorded line")

    def script(self) -> str:
        """The words, or the path of their file."""
        if self.text_from == BLOCK:
            return f"{self.text_block.as_string()}\n" if self.text_block else ""
        if self.text_from == TYPED:
            return f"{self.text}\n" if self.text else ""  # with a line's end it is never taken for a file's name
        from ...core.speech.script import check_ending

        file = full_path(self.text_file)
        return check_ending(file) if file else ""

    def speak_settings(self, rate: float) -> SpeakSettings:
        return SpeakSettings(
            text=self.script(),
            rate=min(max(rate, 1), MAX_SPEECH_RATE),
            strength=self.strength,
            blinks=self.blinks,
            gestures=self.gestures,
            expression=str(pose_file(self.expression)) if self.expression and not self.mouth_only else "",
            expression_strength=self.expression_strength,
        )
