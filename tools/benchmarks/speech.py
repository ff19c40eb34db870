"""The contacts of speech beside the peer's, how often a wrong sound is believed, and what the sound costs in time."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from itertools import permutations
from pathlib import Path

import numpy as np

from ...core.capture.agreement import agreement
from ...core.capture.pipeline import capture
from ...core.editing.cleanup import edited
from ...core.editing.settings import Cleanup
from ...core.exchange.any_take import read_any_take
from ...core.face.take import Take
from ...core.face.take_file import load_take, save_take
from ...core.io.sound import Sound
from ...core.settings import CaptureSettings, SpeakSettings
from ...core.speech.lips import lip_gap
from ...core.speech.listen import listen
from ...core.speech.speak import speak
from ...core.speech.voice import read_voice
from .bench import Bench, Figures, Table

TUNED_ON = ("bbaf2n", "bgbb2p", "lbaq6p", "lgbm3s", "pbii2p", "sbbuzn", "swwp2s")
"""The constants of speech were set on these clips. The others are held out."""
_SMOOTHING_SECONDS = 0.06


def _clips(bench: Bench) -> list[Path]:
    return sorted((bench.shared / "data/speech").glob("*.mpg"))


def _text(clip: Path) -> str:
    return clip.with_suffix(".tsv").read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")


def _picture_only(bench: Bench, clip: Path) -> Take:
    path = bench.scratch / f"{clip.stem} mute.take"
    if not path.exists():
        save_take(capture(clip, bench.model, CaptureSettings(use_sound="never")), path)
    return load_take(path)


def _peer_take(bench: Bench, clip: Path) -> Take:
    subprocess.run(bench.peer_command(clip, table := bench.scratch / "peer.csv"), check=True, capture_output=True)
    return read_any_take(table)


def _contacts(bench: Bench, takes: Mapping[Path, Take]) -> Figures:
    command: list[str | Path] = [sys.executable, bench.shared / "bin/lips"]
    for clip, take in takes.items():
        save_take(take, path := bench.scratch / f"{clip.stem} scored.take")
        command += [path, clip.with_suffix(".tsv")]
    scores = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return {name: share for name, (share, _) in scores.items()}


def measure_lips(bench: Bench) -> Table:
    """The share of phones on which each contact is made."""
    ways: dict[str, Callable[[Path], Take]] = {
        "MediaPipe": lambda clip: _peer_take(bench, clip),
        "picture alone": lambda clip: _picture_only(bench, clip),
        "video": lambda clip: bench.take(clip, "standard"),
        "video, smoothed": lambda clip: edited(bench.take(clip, "standard"), Cleanup(smoothing=_SMOOTHING_SECONDS)),
        "video and text": lambda clip: capture(clip, bench.model, CaptureSettings(text=_text(clip))),
        "sound alone": speak,
        "sound and text": lambda clip: speak(clip, SpeakSettings(_text(clip))),
    }
    table = {}
    for name, way in ways.items():
        takes = {clip: way(clip) for clip in _clips(bench)}
        held_out = _contacts(bench, {clip: take for clip, take in takes.items() if clip.stem not in TUNED_ON})
        table[name] = _contacts(bench, takes) | {f"held out: {contact}": share for contact, share in held_out.items()}
    return table


def measure_dubbed(bench: Bench) -> Table:
    """The share of clips whose lips are taken to say a sound: their own, or each other clip's."""
    clips = _clips(bench)
    takes = {clip: _picture_only(bench, clip) for clip in clips}
    speech = {clip: listen(read_voice(Sound(clip), takes[clip].times[-1]), []) for clip in clips}

    def used(seen: Path, heard: Path) -> bool:
        take = takes[seen]
        return bool(agreement(speech[heard], take.times, lip_gap(take), np.ones(len(take))).phones.any())

    pairs = {"own sound": zip(clips, clips, strict=True), "another clip's sound": permutations(clips, 2)}
    return {name: {"used": float(np.mean([used(*pair) for pair in each]))} for name, each in pairs.items()}


def measure_sound_time(bench: Bench) -> Table:
    """A capture's processor time with the sound, over that without, on three clips."""
    table = {}
    capture(_clips(bench)[0], bench.model, CaptureSettings("fast"))  # loads the libraries
    for quality in ("fast", "standard"):
        seconds = np.zeros(3)
        for clip in _clips(bench)[::5]:
            for index, (use, text) in enumerate((("never", ""), ("auto", ""), ("auto", _text(clip)))):
                start = time.process_time()
                capture(clip, bench.model, CaptureSettings(quality, use_sound=use, text=text))
                seconds[index] += time.process_time() - start
        table[quality] = {"sound": seconds[1] / seconds[0], "sound and text": seconds[2] / seconds[0]}
    return table
