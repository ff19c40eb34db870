"""The contacts of speech beside the peer's, how often a wrong sound is believed, and what the sound costs in time."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from ...core.arrays import Array
from ...core.capture.finish import finish
from ...core.capture.landmark_fit import fit_all_frames
from ...core.capture.pipeline import capture, first_fit
from ...core.capture.sound import hear, speech_in
from ...core.editing.cleanup import edited
from ...core.editing.settings import Cleanup
from ...core.exchange.any_take import read_any_take
from ...core.face.gaps import LIPS, gaps
from ...core.face.take import Skin, Take
from ...core.face.take_file import load_take, save_take
from ...core.geometry.units import MM
from ...core.io.sound import Sound
from ...core.io.video import open_clip, read_frames
from ...core.progress import silent
from ...core.retarget.control_rig import ControlRig
from ...core.retarget.limits import JAW
from ...core.retarget.solve import solve_weights
from ...core.settings import CaptureSettings, SpeakSettings
from ...core.speech.lips import lip_gap, mouth_width
from ...core.speech.phones import SILENCE
from ...core.speech.speak import speak
from ...core.speech.voice import RATE
from ...core.tracking.follow import follow_face
from .bench import Bench, Figures, Table, mean_of
from .session import text_of

TUNED_ON = ("bbaf2n", "bgbb2p", "lbaq6p", "lgbm3s", "pbii2p", "sbbuzn", "swwp2s")
"""Most constants of speech were set on these clips. docs/development/benchmarks.md names the exceptions."""
_SMOOTHING_SECONDS = 0.06
_SEEN_STEP_MM = 1.0  # a smaller step between frames does not count as a reversal; by eye
_FOLLOWING_GAP_MM = 10.0  # a third of a gape; where no key parts the landmarks so far, they have missed the lips
_MUSIC = "data/video/liveportrait_d6.mp4"
_FOREIGN = {
    "de": "Morgen früh bringen wir die Pakete zum Bahnhof.",
    "es": "Mi abuela siempre deja las ventanas abiertas.",
    "fi": "Huomenna menemme metsään poimimaan marjoja.",
    "fr": "Nous partirons demain matin pour la montagne.",
    "it": "Domani mattina portiamo i bambini al mare.",
    "pl": "Jutro rano pojedziemy pociągiem do babci.",
}


def _picture_only(bench: Bench, clip: Path) -> Take:
    path = bench.scratch / f"{clip.stem} mute.take"
    if not path.exists():
        save_take(capture(clip, bench.model, CaptureSettings(use_sound="never")), path)
    return load_take(path)


def _peer_take(bench: Bench, clip: Path) -> Take:
    subprocess.run(bench.peer_command(clip, table := bench.scratch / "peer.csv"), check=True, capture_output=True)
    return read_any_take(table)


def contacts_made(bench: Bench, takes: Mapping[Path, Take]) -> Figures:
    command: list[str | Path] = [sys.executable, bench.shared / "bin/lips"]
    for clip, take in takes.items():
        save_take(take, path := bench.scratch / f"{clip.stem} scored.take")
        command += [path, clip.with_suffix(".tsv")]
    scores = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return {name: share for name, (share, _) in scores.items()}


def measure_lips(bench: Bench) -> Table:
    """The share of phones on which each contact is made, and how rough the mouth's motion is."""
    ways: dict[str, Callable[[Path], Take]] = {
        "MediaPipe": lambda clip: _peer_take(bench, clip),
        "picture alone": lambda clip: _picture_only(bench, clip),
        "video": lambda clip: bench.take(clip, "standard"),
        "video, smoothed": lambda clip: edited(bench.take(clip, "standard"), Cleanup(smoothing=_SMOOTHING_SECONDS)),
        "video and text": lambda clip: capture(clip, bench.model, CaptureSettings(text=text_of(clip))),
        "sound alone": speak,
        "sound and text": lambda clip: speak(clip, SpeakSettings(text_of(clip))),
    }
    table = {}
    for name, way in ways.items():
        takes = {clip: way(clip) for clip in bench.sentences}
        held_out = contacts_made(bench, {clip: take for clip, take in takes.items() if clip.stem not in TUNED_ON})
        table[name] = contacts_made(bench, takes) | {
            f"held out: {contact}": share for contact, share in held_out.items()
        }
        table[name] |= _roughness(takes)
    return table


def measure_character_lips(bench: Bench) -> Table:
    """The same figures on the characters whose landmarks follow their lips, for captures with sound and no text."""
    from ...scene.character.load import load_character
    from ...scene.character.rigging import study

    table = {}
    for file in bench.characters:
        rig = study(load_character(file)).control_rig
        if gaps(rig.shapes, LIPS).max(initial=0) > _FOLLOWING_GAP_MM * MM:
            takes = {clip: _on_rig(bench.take(clip, "standard"), rig) for clip in bench.sentences}
            table[file.name] = contacts_made(bench, takes) | _roughness(takes)
    return table


def _on_rig(take: Take, rig: ControlRig) -> Take:
    """A take whose channels are the rig's controls as solved, and a jawOpen that only sums theirs."""
    weights, shapes = solve_weights(take, rig), np.concatenate([0 * rig.shapes[:1], rig.shapes])
    return replace(
        take,
        names=("jawOpen", *map(str, range(len(rig.shapes)))),
        weights=np.column_stack([weights @ rig.recipes[:, JAW], weights]),
        skin=Skin(take.skin.rest, shapes, shapes[:0], np.zeros((len(take), 0))),
    )


def _in_speech(clip: Path, take: Take) -> Array:
    """(T,) bool, from the first phone of a clip to its last."""
    rows = [line.split() for line in clip.with_suffix(".tsv").read_text(encoding="utf-8").splitlines()[1:]]
    spoken = [float(second) for start, end, name in rows if name != SILENCE for second in (start, end)]
    return (take.times >= spoken[0]) & (take.times <= spoken[-1])


def _roughness(takes: Mapping[Path, Take]) -> Figures:
    """Of the lips' gap and the mouth's width in speech: millimetres of second difference, and turns back a second."""
    figures = {}
    for name, measure in (("gap", lip_gap), ("width", mouth_width)):
        steps = [np.diff(measure(take)[_in_speech(clip, take)]) / MM for clip, take in takes.items()]
        before, after = np.concatenate([each[:-1] for each in steps]), np.concatenate([each[1:] for each in steps])
        turns = (before * after < 0) & (np.minimum(abs(before), abs(after)) > _SEEN_STEP_MM)
        figures[f"{name}: acceleration"] = float(np.sqrt(np.mean((after - before) ** 2)))
        figures[f"{name}: reversals"] = float(turns.mean() * next(iter(takes.values())).rate)
    return figures


def _other_sounds(bench: Bench) -> dict[str, list[Sound]]:
    """Music, bursts of noise, and other languages if espeak-ng is installed."""
    sounds = {"music": [Sound(bench.shared / _MUSIC, -second) for second in range(0, 30, 5)], "noise": []}
    for seed in range(6):
        random = np.random.default_rng(seed)
        bursts = random.normal(size=3 * RATE) * np.repeat(random.random(24) ** 3, RATE // 8)
        wavfile.write(path := bench.scratch / f"noise {seed}.wav", RATE, (bursts / 5).astype(np.float32))
        sounds["noise"].append(Sound(path))
    for voice, line in _FOREIGN.items() if shutil.which("espeak-ng") else ():
        path = bench.scratch / f"{voice}.wav"
        subprocess.run(["espeak-ng", "-v", voice, "-w", path, line], check=True)
        sounds.setdefault("another language", []).append(Sound(path, 0.4))
    return sounds


def measure_dubbed(bench: Bench) -> Table:
    """How often a `fast` capture uses a sound or says that it did not, and how a used one moves the lips."""
    clips, settings = [open_clip(clip) for clip in bench.sentences], CaptureSettings("fast")
    spoken = [hear(clip, settings) for clip in clips]
    others = {
        kind: [hear(replace(clips[0], path=each.file, sound_start=each.start), settings, 3) for each in sounds]
        for kind, sounds in _other_sounds(bench).items()
    }
    rows: dict[str, list[Figures]] = {}
    for clip, own in zip(clips, spoken, strict=True):
        fit = first_fit(clip, follow_face(clip, read_frames(clip), thrifty=True), bench.model, settings, None)
        solved = fit_all_frames(fit, silent)
        mute = finish(fit, solved, settings.smoothing)
        kinds = {"own sound": [own], "another sentence": [each for each in spoken if each is not own]} | others
        for kind, sounds in kinds.items():
            for said, notes in (speech_in(fit, solved, heard, settings) for heard in sounds):
                take = replace(finish(fit, solved, settings.smoothing, said), warnings=notes)
                rows.setdefault(kind, []).append(_change(mute, take))
    return {kind: mean_of(each) for kind, each in rows.items()}


def _change(mute: Take, take: Take) -> Figures:
    figures = {
        "used": float((take.weights != mute.weights).any()),
        "said to be ignored": float(any("the sound was ignored" in each for each in take.warnings)),
    }
    if figures["used"]:
        moved = np.abs(lip_gap(take) - lip_gap(mute)) / MM
        figures |= {"gap: mean change": moved.mean(), "gap: largest change": moved.max()}
        figures["shut frames opened"] = float(((lip_gap(mute) < MM / 2) & (lip_gap(take) > MM)).sum())
    return figures


def measure_sound_time(bench: Bench) -> Table:
    """A capture's processor time with the sound, over that without, on three clips."""
    table = {}
    capture(bench.sentences[0], bench.model, CaptureSettings("fast"))  # loads the libraries
    for quality in ("fast", "standard"):
        seconds = np.zeros(3)
        for clip in bench.sentences[::5]:
            for index, (use, text) in enumerate((("never", ""), ("auto", ""), ("auto", text_of(clip)))):
                start = sum(os.times()[:4])  # with the recogniser's process
                capture(clip, bench.model, CaptureSettings(quality, use_sound=use, text=text))
                seconds[index] += sum(os.times()[:4]) - start
        table[quality] = {"sound": seconds[1] / seconds[0], "sound and text": seconds[2] / seconds[0]}
    return table
