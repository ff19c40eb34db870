"""A take from a voice recording alone, or a new mouth for a captured one."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..errors import InputError, require_file
from ..face.arkit import NAMES, weights_of
from ..face.average import average_face
from ..face.gaze import gaze_from_weights, weights_from_gaze
from ..face.landmarks import SKIN_COUNT
from ..face.presets import EXPRESSION, expression_file, load_preset
from ..face.take import Skin, Take
from ..geometry.camera import Camera
from ..io.sound import Sound
from ..progress import Progress, silent
from ..settings import MAX_SPEECH_MINUTES, SpeakSettings
from . import gestures
from .articulation import articulated
from .channels import choice_notes, find_voice
from .contacts import Sight, find_contacts
from .dubbing import layered, with_mouth
from .keeping import with_found_contacts
from .lips import can_speak
from .listen import Speech, listen
from .script import read_script
from .visemes import spoken_weights
from .voice import read_voice

MODEL_NAME = "speech"
_CAMERA, _HEAD_POSITION_M = Camera(1080, 1080, 1890.0), (0, 0, -0.7)  # made up, so that the head fills the picture
_UNDER_SPEECH = {"jawOpen": 0.7, "mouthClose": 1.0, "mouthFunnel": 0.7, "mouthPress": 0.7, "mouthShrugLower": 0.5}
"""The shares of an expression's channels that are left out, as they would keep the mouth from speaking; by eye."""
_BROWS = {"browInnerUp": 1.0, "browOuterUp": 0.8}


def speak(
    sound: Path, settings: SpeakSettings | None = None, progress: Progress = silent, *, onto: Take | None = None
) -> Take:
    """The take of a voice recording, or of a video's sound. One that cannot be used raises InputError.

    onto: a take of which only the mouth is replaced.
    """
    sound, settings = Path(sound), settings or SpeakSettings()
    expression = _expression(settings.expression) * settings.expression_strength
    if onto is not None and not can_speak(onto):
        raise InputError(onto.source or "The take", "has no jawOpen channel, so its mouth cannot be replaced")
    speech, notes = _heard(sound, settings, progress)
    if onto is None:
        take, start = _acted(speech, settings, expression), 0.0
    else:
        start = float(onto.times[0]) + settings.start
        take = with_mouth(onto, spoken_weights(speech, onto.times - start, settings.strength), np.ones(len(onto)))
        if (over := start + speech.phones[-1].end - onto.times[-1]) > 1 / onto.rate:
            notes.append(f"goes on for {over:.1f} seconds after the take's end")
    phones = [phone.later(start) for phone in speech.phones]
    take = articulated(take, find_contacts(phones, take, Sight()))
    return replace(
        with_found_contacts(take),
        words=tuple(replace(word, start=word.start + start, end=word.end + start) for word in speech.words),
        sound=str(sound.absolute()),
        sound_start=start - settings.skip,
        warnings=(*take.warnings, *(f"{sound}: {note}" for note in notes)),
    )


def _heard(sound: Path, settings: SpeakSettings, progress: Progress) -> tuple[Speech, list[str]]:
    limit = 60.0 * MAX_SPEECH_MINUTES
    seconds = min(settings.seconds or math.inf, limit + 1)
    require_file(sound)
    progress("Reading the sound", 0)
    try:
        found = find_voice(Sound(sound, -settings.skip), seconds)
        voice = read_voice(found, seconds)
    except InputError as error:
        raise InputError(sound, error.cause.replace("a video", "a sound file")) from error
    if not voice.steps:
        raise InputError(sound, "has no sound in it")
    if voice.seconds > limit:
        raise InputError(sound, f"lasts longer than the limit of {MAX_SPEECH_MINUTES} minutes; cut it into parts")
    script = read_script(settings.text, settings.skip, voice.seconds)
    speech = listen(voice, script, progress)
    if not speech.phones:
        raise InputError(sound, "no speech was heard in it")
    notes = list(speech.notes)
    if not script and not notes:
        cause = "the text has no words in Latin letters" if settings.text.strip() else "no text was given"
        notes.append(f"{cause}, so the phones were guessed from the sound")
    return speech, [*choice_notes(found), *notes]


def _expression(name: str) -> Array:
    """(52,) a built-in expression by its name, or the one in a preset file, as it lies under speech."""
    if not name:
        return np.zeros(len(NAMES))
    file = expression_file(name)
    return np.clip(weights_of(load_preset(file, EXPRESSION).weights), 0, 1) * (1 - np.array(weights_of(_UNDER_SPEECH)))


def _acted(speech: Speech, settings: SpeakSettings, expression: Array) -> Take:
    """The whole face on the mean head, before the contacts are made. The eyes stay on the camera."""
    times = np.arange(max(math.ceil(speech.voice.seconds * settings.rate), 1)) / settings.rate
    weights = layered(expression.clip(0, 1), spoken_weights(speech, times, settings.strength), NAMES)
    turns = gestures.head_turns(speech, times) if settings.gestures else np.zeros((len(times), 3))
    gaze = np.repeat((turns[:, 1::-1] * [-1, 1])[:, None], 2, axis=1)
    weights = layered(weights, weights_from_gaze(gaze, NAMES), NAMES)
    if settings.gestures:
        weights = layered(weights, np.outer(gestures.brow_raise(speech, times), weights_of(_BROWS)), NAMES)
    if settings.blinks:
        weights = layered(weights, np.outer(gestures.blinks(speech, times), weights_of({"eyeBlink": 1})), NAMES)
    return made_up_take(times, settings.rate, Rotation.from_rotvec(turns), weights)


def made_up_take(times: Array, rate: float, turns: Rotation, weights: Array) -> Take:
    """The mean face with these ARKit weights (T, 52), before a camera that never was."""
    count, face = len(times), average_face()[:, :SKIN_COUNT]
    return Take(
        source="",
        rate=rate,
        camera=_CAMERA,
        model_name=MODEL_NAME,
        identity=np.zeros(0),
        names=NAMES,
        times=times,
        tracked=np.ones(count, bool),
        confidence=np.ones(count),
        rotation=turns.as_quat(),
        translation=np.tile(_HEAD_POSITION_M, (count, 1)),
        weights=weights,
        gaze=gaze_from_weights(weights, NAMES),
        skin=Skin(face[0], face[1:], np.zeros((0, SKIN_COUNT, 3)), np.zeros((count, 0))),
    )
