"""The clip's sound in a capture: its phones sharpen the mouth, where the lips are seen to say them."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..face.take import Take
from ..io.sound import Sound
from ..io.video import Clip
from ..progress import Progress
from ..settings import CaptureSettings
from ..speech.contacts import Sight, articulated, find_contacts, frames_near
from ..speech.dubbing import with_mouth
from ..speech.lips import MouthGoals, can_speak, reshaped
from ..speech.listen import Speech, listen
from ..speech.recogniser import why_no_recogniser
from ..speech.script import read_script
from ..speech.visemes import spoken_weights
from ..speech.voice import read_voice
from ..tracking.stretches import named, stretches
from .agreement import agreement
from .clip_fit import ClipFit
from .mouth import mouth_seen, picture_goals

_FADE_SECONDS = 0.08  # between a mouth that is seen and one that is heard; by eye
_TALK_SECONDS = 0.25  # round a phone, in which a hidden mouth follows the sound; by eye
_SHORTEST_NAMED_SECONDS = 0.8  # a shorter sound that is ignored is a breath or a knock; a round guess
_DISAGREE = "as the lips do not move with it; to use it all the same, set Sound to Always, or give --sound always"


def with_speech(footage: Clip, fit: ClipFit, take: Take, settings: CaptureSettings, progress: Progress) -> Take:
    """The take with the contacts that the picture shows and that the sound calls for, and with its words."""
    if not can_speak(take) or fit.prior.convex or fit.prior.sparse:  # these allow no free mix of channels
        note = f"{footage.path}: the text was not used, as this model or these limits leave the mouth no freedom"
        return replace(take, warnings=(*take.warnings, note)) if settings.text.strip() else take
    seen = mouth_seen(fit, take)
    goals, wanted, pursed = picture_goals(fit, take, seen, settings.smoothing)
    speech, notes = _speech_of(footage, take, goals.gap, seen, settings, progress)
    take = replace(take, warnings=(*take.warnings, *(f"{footage.path}: {note}" for note in notes)))
    take = reshaped(take, goals, wanted)
    if speech is None:
        return take
    talking = frames_near(speech.phones, take.times, _TALK_SECONDS)
    hidden = gaussian_filter1d(talking * (seen < 0.5) * 1.0, _FADE_SECONDS * take.rate / 2, mode="nearest")
    if hidden.any():
        take = with_mouth(take, spoken_weights(speech, take.times), hidden)
    goals = replace(MouthGoals.of(take), jaw=goals.jaw + hidden)
    take = articulated(take, goals, find_contacts(speech.phones, take, goals, Sight(1 - hidden, pursed)))
    return replace(take, words=speech.words)


def _speech_of(
    footage: Clip, take: Take, gap: Array, seen: Array, settings: CaptureSettings, progress: Progress
) -> tuple[Speech | None, list[str]]:
    """The speech that may be used, if any, and what the user is told about it."""
    script, has_text = read_script(settings.text), bool(settings.text.strip())
    if settings.use_sound == "never":
        return None, ["the text was not used, as the sound is turned off"] * has_text
    voice = None
    if footage.sound_start is not None and len(take) > 1:
        voice = read_voice(Sound(footage.path, footage.sound_start), float(take.times[-1]) + 1 / take.rate)
    if voice is None or not voice.sounding.any():
        return None, ["the text was not used, as the clip has no sound of speech"] * has_text
    if cause := why_no_recogniser():
        return None, [f"the sound was ignored, as {cause}"]
    speech = listen(voice, script, progress)
    notes = list(speech.notes) + ["the text has no words in Latin letters, and was not used"] * (
        has_text and not script
    )
    if not speech.phones:
        return None, notes
    agreed = agreement(speech, take.times, gap, seen)
    kept = agreed.phones | (settings.use_sound == "always")
    speech = speech.earlier(agreed.lag)
    refused = [phone for phone, good in zip(speech.phones, kept, strict=True) if not good]
    runs = stretches(frames_near(refused, take.times, _TALK_SECONDS / 2))
    runs = [run for run in runs if len(run) >= _SHORTEST_NAMED_SECONDS * take.rate]
    if not kept.any():
        return None, [*notes, f"the sound was ignored, {_DISAGREE}"] if runs or has_text else []
    if runs:
        notes.append(f"the sound was ignored in {named(runs)}, {_DISAGREE}")
    if agreed.lag:
        way = "later" if agreed.lag > 0 else "earlier"
        notes.append(f"the sound is {abs(agreed.lag):.2f} seconds {way} than the lips; the take follows the lips")
    return _only(speech, kept), notes


def _only(speech: Speech, kept: Array) -> Speech:
    """The speech with only some of its phones (N,), and the words that have those."""
    starts = [phone.start for phone in speech.phones]
    firsts = np.searchsorted(starts, [(word.start + word.end) / 2 for word in speech.words]) - 1
    words = tuple(word for word, first in zip(speech.words, firsts, strict=True) if kept[max(first, 0)])
    return replace(speech, phones=[phone for phone, good in zip(speech.phones, kept, strict=True) if good], words=words)
