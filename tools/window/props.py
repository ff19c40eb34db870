"""The files that the tours work on, all made from the clip or from the built-in head."""

import subprocess
import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from ...core.face.model_file import load_model
from ...core.io.images import write_png
from ...core.io.video import open_clip, read_frames
from ...core.speech.voice import RATE
from ..benchmarks.drawn import clean_mesh, scanned, write_mesh
from ..benchmarks.speed import looped
from ..chessboards import write_boards

_LONG_SECONDS = 200.0  # a capture of this is still running when a tour cancels it
_PITCH_HZ, _SYLLABLES_A_SECOND = 120, 3  # of a buzz that stands in for a voice


def make_props(folder: Path, clip: Path) -> None:
    """shot.take, reply.take, character.glb, bare.obj, scan.obj, long.mp4, line.wav, and three folders."""
    outputs = (f"-o{folder / name}" for name in ("shot.take", "character.glb", "bare.obj"))
    plain = ("--quality", "fast", "--no-texture", "--no-bust", "--hair", "none")
    subprocess.run([sys.executable, "-m", "facetensor", "capture", clip, *plain, *outputs], check=True)
    reply = ("convert", folder / "shot.take", "--mirror", f"-o{folder / 'reply.take'}")
    subprocess.run([sys.executable, "-m", "facetensor", *reply], check=True)
    for frame in islice(read_frames(open_clip(clip)), 0, 20, 10):
        write_png(frame.picture(), folder / "photos" / f"{frame.index}.png")
    looped(clip, folder / "long.mp4", _LONG_SECONDS)
    seconds = np.arange(2 * RATE) / RATE
    buzz = (seconds * _PITCH_HZ % 1 - 0.5) * np.sin(np.pi * _SYLLABLES_A_SECOND * seconds) ** 4
    wavfile.write(folder / "line.wav", RATE, buzz.astype(np.float32))
    write_boards(folder / "boards")
    model, random = load_model(), np.random.default_rng(5)
    smile = np.isin(model.expression_names, ("mouthSmileLeft", "mouthSmileRight")).astype(float)
    for name in ("anna", "ben", "cem"):
        identity = random.normal(0, 0.8, model.identity_count)
        for expression, amount in (("neutral", 0), ("happy", 1)):
            mesh = clean_mesh(model, model.synthesise(identity, amount * smile))
            write_mesh(mesh, folder / "database" / f"{name}_{expression}.obj")
    scan, moved = scanned(1000 * mesh.vertices, model.topology.solid_triangles, model.topology.colours, 0)
    write_mesh(replace(scan, vertices=moved.inverse().points(scan.vertices)), folder / "scan.obj")
