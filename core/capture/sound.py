"""The clip's sound in a capture: its phones sharpen the mouth, where the lips are seen to say them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..face import landmarks as lm
from ..face.arkit import NAMES
from ..face.motion import view_angles
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from ..io.sound import Sound
from ..io.video import Clip
from ..progress import Progress, silent
from ..settings import CaptureSettings
from ..speech.articulation import contact_terms
from ..speech.channels import choice_notes, find_voice
from ..speech.contacts import Sight, find_contacts, frames_near
from ..speech.dubbing import with_mouth
from ..speech.lips import can_speak
from ..speech.listen import Speech, listen
from ..speech.recogniser import why_no_recogniser
from ..speech.script import read_script
from ..speech.visemes import spoken_weights
from ..speech.voice import STEPS_A_SECOND, read_voice
from ..tracking.in_picture import share_in_picture
from ..tracking.skin_cues import EYE_SPAN_MM
from ..tracking.stretches import named, stretches
from .agreement import agreement
from .clip_cost import Spoken
from .clip_fit import ClipFit
from .finish import HIDDEN_SHARE_OF_FEATURE, in_take_terms
from .frame_fits import FrameFits
from .smoothing import bridged

_FADE_SECONDS = 0.04  # the blur between a mouth that is seen and one that is heard; by eye
_TALK_SECONDS = 0.25  # round a phone, in which a hidden mouth follows the sound; by eye
# Round guesses:
_HIDDEN_BELOW = 0.5  # of `_mouth_seen`
_FACING_COSINES = (0.7, 0.87)  # of the turn from the camera, over which the mouth's landmarks come to be trusted
_SPAN_SECONDS = 0.3  # the blur of the distance between the eyes, which is the picture's scale
_KNOCK_SECONDS, _KNOCK_SHARE = 0.8, 0.25  # an ignored sound that is shorter, and less of the clip, is not named
_NOISY_DB = -50.0  # of full scale; a steady sound that is quieter is the room's, and is not named
_NOSE, _CHIN = [1, 4, 5], [152, 175, 199]  # landmarks on the midline
_DISAGREE = "as the lips do not move with it; to use it all the same, set Sound to Always, or give --sound always"


@dataclass(frozen=True, eq=False)
class Heard:
    """The speech in a clip's sound, if it has any, and what the user is told about it."""

    speech: Speech | None
    notes: tuple[str, ...] = ()


def hear(footage: Clip, settings: CaptureSettings, seconds: float = math.inf, progress: Progress = silent) -> Heard:
    """Decode a clip's first seconds of sound and find their phones. It needs no picture, so it can run beside a fit."""
    has_text = bool(settings.text.strip())
    if settings.use_sound == "never":
        return Heard(None, ("the text was not used, as the sound is turned off",) * has_text)
    sound = None if footage.sound_start is None else find_voice(Sound(footage.path, footage.sound_start), seconds)
    voice = read_voice(sound, seconds) if sound else None
    if sound is None or voice is None or not voice.sounding.any():
        if voice and voice.steps and np.median(voice.bands.max(axis=1)) > _NOISY_DB:
            return Heard(None, ("the sound was ignored, as no speech stands out from its noise",))
        return Heard(None, ("the text was not used, as the clip has no sound of speech",) * has_text)
    if cause := why_no_recogniser():
        return Heard(None, (f"the sound was ignored, as {cause}",))
    script = read_script(settings.text, footage.start, voice.seconds)
    speech = listen(voice, script, progress, quick=True)
    unread = ("the text has no words in Latin letters, and was not used",) * (has_text and not script)
    if not speech.phones:
        is_named = has_text or voice.sounding.sum() >= _KNOCK_SECONDS * STEPS_A_SECOND
        return Heard(None, ("the sound was ignored, as no speech was recognised in it",) * bool(is_named))
    return Heard(speech, choice_notes(sound) + speech.notes + unread)


def speech_in(
    fit: ClipFit, solved: FrameFits, heard: Heard, settings: CaptureSettings
) -> tuple[Spoken | None, tuple[str, ...]]:
    """What the sound adds to a clip's cost, given its fitted frames, and what the user is told about it."""
    take = replace(in_take_terms(fit.subject, solved), times=fit.track.times, rate=fit.track.rate)
    has_text = bool(settings.text.strip())
    if not can_speak(take) or fit.prior.convex or fit.prior.sparse:  # these allow no free mix of channels
        return None, ("the text was not used, as this model or these limits leave the mouth no freedom",) * has_text
    if heard.speech is None:
        return None, heard.notes
    seen = _mouth_seen(fit, solved)
    chin, gap = _chin_and_gap(fit, seen)
    agreed = agreement(heard.speech, take.times, chin, gap, seen)
    speech, kept = heard.speech.earlier(agreed.lag), agreed.phones | (settings.use_sound == "always")
    notes = (*heard.notes, *_notes(speech, kept, agreed.lag, take, has_text))
    return _spoken(fit, take, _only(speech, kept), seen) if kept.any() else None, notes


def _mouth_seen(fit: ClipFit, solved: FrameFits) -> Array:
    """(T,) from 0 to 1, how well the landmarks show the mouth: it is in the picture, uncovered and turned to us."""
    track, camera = fit.track, fit.subject.camera
    inside = ramp(1 - share_in_picture(track.points, camera.width, camera.height), HIDDEN_SHARE_OF_FEATURE, 0)
    facing = ramp(view_angles(solved.motion)[:, 2], *_FACING_COSINES)
    return track.found * np.isfinite(fit.survey.lips) * (1 - fit.survey.hidden) * inside * facing


def _chin_and_gap(fit: ClipFit, seen: Array) -> Array:
    """(2, T) the landmarks' metres from nose to chin, and between the lips. Unseen frames are bridged."""
    points = fit.track.points
    drop = np.linalg.norm(points[:, _NOSE].mean(axis=1) - points[:, _CHIN].mean(axis=1), axis=1)
    span = np.linalg.norm(points[:, lm.LEFT_EYE_CORNERS[1]] - points[:, lm.RIGHT_EYE_CORNERS[0]], axis=1)
    curves = bridged(np.column_stack([drop, span, fit.survey.lips]), fit.track.times, seen > 0)
    drop, span, gap = np.nan_to_num(curves).T
    return np.array([drop * EYE_SPAN_MM * MM / gaussian_filter1d(span.clip(1), _SPAN_SECONDS * fit.track.rate), gap])


def _spoken(fit: ClipFit, take: Take, speech: Speech, seen: Array) -> Spoken:
    """The contacts of the phones as terms, and all of their mouth where the picture shows none."""
    unseen = frames_near(speech.phones, take.times, _TALK_SECONDS) & (seen < _HIDDEN_BELOW)
    hidden = gaussian_filter1d(unseen * 1.0, _FADE_SECONDS * take.rate, mode="nearest")
    if hidden.any():
        take = with_mouth(take, spoken_weights(speech, take.times), hidden)
    predicted = fit.survey.predictions[:, NAMES.index("mouthPucker")]
    sight = Sight(1 - hidden, seen * (predicted - np.median(predicted[fit.track.found])))
    contacts = find_contacts(speech.phones, take, sight)
    weights, terms = contact_terms(take, contacts, hidden)
    terms = [replace(term, certainty=term.certainty * fit.options.terms.phones) for term in terms]
    return Spoken(terms, weights, np.maximum(hidden, contacts.any), speech.words)


def _notes(speech: Speech, kept: Array, lag: float, take: Take, has_text: bool) -> Iterator[str]:
    """What the user is told about speech of which only some phones (N,) are kept."""
    refused = [phone for phone, good in zip(speech.phones, kept, strict=True) if not good]
    shortest = min(_KNOCK_SECONDS * take.rate, _KNOCK_SHARE * len(take))
    runs = [run for run in stretches(frames_near(refused, take.times, _TALK_SECONDS / 2)) if len(run) >= shortest]
    if not kept.any() and (runs or has_text):
        yield f"the sound was ignored, {_DISAGREE}"
    elif runs:
        yield f"the sound was ignored in {named(runs)}, {_DISAGREE}"
    if lag:
        way = "later" if lag > 0 else "earlier"
        yield f"the sound is {abs(lag):.2f} seconds {way} than the lips; the take follows the lips"


def _only(speech: Speech, kept: Array) -> Speech:
    """The speech with only some of its phones (N,), and the words that have those."""
    starts = [phone.start for phone in speech.phones]
    firsts = np.searchsorted(starts, [(word.start + word.end) / 2 for word in speech.words]) - 1
    words = tuple(word for word, first in zip(speech.words, firsts, strict=True) if kept[max(first, 0)])
    return replace(speech, phones=[phone for phone, good in zip(speech.phones, kept, strict=True) if good], words=words)
