import shutil
import sys

import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.sound import Sound
from facetensor.core.settings import SpeakSettings
from facetensor.core.speech import decoder, recogniser
from facetensor.core.speech.decoder_main import Service
from facetensor.core.speech.listen import listen
from facetensor.core.speech.phones import Phone
from facetensor.core.speech.script import read_script
from facetensor.core.speech.speak import speak
from facetensor.core.speech.voice import RATE, Voice, read_voice
from facetensor.tests.support.talking import grid_phones, grid_text, made_up_speech, write_wav


@pytest.fixture(scope="module")
def lines(shared):
    return {clip: read_voice(Sound(clip), 2.9) for clip in sorted((shared / "data/speech").glob("*.mpg"))[:7]}


def test_a_sound_is_resampled_in_step_and_cut(tmp_path):
    def tone(rate):
        times = np.arange(3 * rate) / rate
        return 0.5 * np.sin(2 * np.pi * 440 * times) * (times > 1)

    voice = read_voice(Sound(write_wav(tmp_path / "a.wav", tone(44_100), 44_100)), 2.5)
    assert voice.seconds == 2.5 and np.flatnonzero(voice.sounding)[0] == pytest.approx(100, abs=4)
    assert np.corrcoef(voice.samples, tone(RATE)[: len(voice.samples)])[0, 1] > 0.999


@pytest.mark.parametrize("level", [0, 0.2])
def test_silence_and_steady_noise_have_no_phones(level):
    noise = np.random.default_rng(0).normal(0, level, 2 * RATE).astype(np.float32)
    assert listen(Voice(noise), read_script("hello")).phones == []


@pytest.mark.parametrize("as_subtitles", [False, True])
def test_a_long_recording_is_timed_sentence_by_sentence(lines, as_subtitles):
    voice = Voice(np.concatenate([each.samples for each in lines.values()]))
    cues = [f"00:00:{2.9 * n + 0.8:06.3f} --> 00:00:{2.9 * n + 2.2:06.3f}\n" * as_subtitles for n in range(len(lines))]
    speech = listen(
        voice, read_script("\n\n".join(cue + grid_text(clip) for cue, clip in zip(cues, lines, strict=True)))
    )
    assert [word.text for word in speech.words] == " ".join(map(grid_text, lines)).split() and not speech.notes
    true = [2.9 * n + each.end for n, clip in enumerate(lines) for each in grid_phones(clip) if each.name in "BPM"]
    found = [each.end for each in speech.phones if each.exact and each.name in "BPM"]
    assert np.abs(np.subtract(found, true)).max() < 0.045


def test_wrong_words_are_not_forced_on_a_sound(lines):
    speech = listen(next(iter(lines.values())), read_script("place white with q seven please"))
    assert not speech.words and speech.phones and not any(phone.exact for phone in speech.phones)
    assert "does not fit the sound" in speech.notes[0]


def test_numbers_and_unknown_words_are_timed(lines):
    speech = listen(next(iter(lines.values())), read_script("Bin bloo, at F-2... now!"))
    assert [word.text for word in speech.words] == ["Bin", "bloo", "at", "F-2", "now"]
    assert speech.notes == ("the pronunciation of bloo was guessed",)


def test_the_model_loads_from_a_folder_that_is_not_ascii(tmp_path, monkeypatch):
    folder = shutil.copytree(decoder.model_folder(), tmp_path / "Zoë 顔", ignore=lambda *_: ["en-us.lm.bin"])
    monkeypatch.setattr(decoder, "model_folder", lambda: folder)
    assert listen(made_up_speech().voice, []).phones


def test_a_recogniser_that_dies_is_an_error_and_one_that_is_dropped_ends(monkeypatch):
    started, popen = [], decoder.subprocess.Popen
    monkeypatch.setattr(decoder.subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    with pytest.raises(InputError, match="stopped unexpectedly"):
        decoder.Decoder({"no such option": 1}).call(Service.expect_phones)
    assert listen(made_up_speech().voice, []).phones
    assert started[1].poll() is not None


def test_without_the_recogniser_the_mouth_follows_the_loudness(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    true = made_up_speech("M AA P AA")
    speech = listen(true.voice, read_script("mapa"))
    assert "pocketsphinx is not installed" in speech.notes[0]
    vowels = [phone.middle for phone in speech.phones if phone.name == "AH"]
    assert vowels == pytest.approx([true.phones[1].middle, true.phones[3].middle], abs=0.04)


def test_lines_are_found_in_a_text_that_has_others_and_lacks_one(lines):
    texts = [grid_text(clip) for clip in lines]
    script = f"Good morning everyone. {texts[0]}. Nobody says this line at all. {texts[2]}. And nor this one."
    speech = listen(Voice(np.concatenate([each.samples for each in list(lines.values())[:3]])), read_script(script))
    assert [word.text for word in speech.words] == f"{texts[0]} {texts[2]}".split()
    assert {phone.exact for phone in speech.phones if 2.9 < phone.start < 5.8} == {False}


def test_subtitles_follow_a_skipped_start(lines, tmp_path):
    file = write_wav(tmp_path / "a.wav", np.concatenate([each.samples for each in list(lines.values())[:3]]))
    texts = [grid_text(clip) for clip in lines][:3]
    cues = (f"00:00:{2.9 * n + 0.8:06.3f} --> 00:00:{2.9 * n + 2.2:06.3f}\nANN: {text}" for n, text in enumerate(texts))
    take = speak(file, SpeakSettings("\n\n".join(cues), skip=2.9, seconds=2.9))
    assert [word.text for word in take.words] == texts[1].split() and not take.warnings


@pytest.mark.parametrize(
    ("formant", "guess", "seconds", "expected"),
    [(800, "ER", 0.5, "AA"), (800, "UW", 0.5, "AO"), (280, "M", 0.5, "M"), (800, "R", 0.1, "R")],
)
def test_a_held_vowel_that_sounds_open_opens_the_mouth(monkeypatch, formant, guess, seconds, expected):
    times = np.arange(RATE) / RATE
    buzz = sum(np.sin(2 * np.pi * hertz * times) / (1 + abs(hertz - formant) / 100) for hertz in range(140, 3000, 140))
    monkeypatch.setattr(recogniser.Guesser, "phones", lambda *_: [Phone(guess, 0.2, 0.2 + seconds)])
    voice = Voice((0.1 * buzz * (np.abs(times - 0.45) < 0.25)).astype(np.float32))
    assert [phone.name for phone in listen(voice, []).phones] == [expected]


def test_a_recorded_held_vowel_is_open(shared):
    take = speak(shared / "data/speech/czech_held_vowels.ogg")
    assert take.weights_of(("jawOpen",))[np.abs(take.times - 2.65) < 0.15].min() > 0.3
