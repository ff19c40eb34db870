"""The command as users run it, in a process of its own."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from facetensor.cli import sample
from facetensor.cli.main import make_parser, run
from facetensor.core.face.take_file import load_take
from facetensor.core.io.video import open_clip
from facetensor.tests.support.command import COMMAND, facetensor


def test_capture_writes_every_format_and_no_chatter(short_clip, tmp_path):
    names = [f"out/é.{ending}" for ending in ("take", "CSV", "obj", "blend", "glb", "fbx", "mp4")]
    done = facetensor("capture", short_clip, *(f"-o{name}" for name in names), folder=tmp_path)
    (warning,) = done.stderr.splitlines()  # she smiles throughout
    assert done.returncode == 0 and "the face never rests" in warning
    assert done.stdout.startswith("Tracked 12 of 12 frames")
    assert sorted(done.stdout.splitlines()[1:]) == sorted(f"Wrote {Path(name)}" for name in names)
    take, table, head, blend, glb, fbx, preview = (tmp_path / name for name in names)
    assert len(list(take.parent.iterdir())) == len(names)
    smile = [float(row["mouthSmileLeft"]) for row in csv.DictReader(table.read_text().splitlines())]
    np.testing.assert_allclose(smile, load_take(take).weights_of(("mouthSmileLeft",))[:, 0], atol=1e-5)
    vertices = np.array([line.split()[1:] for line in head.read_text().splitlines() if line[:2] == "v "], float)
    assert 0.12 < np.ptp(vertices[:, 0]) < 0.22 and abs(vertices[vertices[:, 2].argmax(), 0]) < 0.01
    assert [file.read_bytes()[:4] for file in (blend, glb, fbx)] == [b"\x28\xb5\x2f\xfd", b"glTF", b"Kayd"]
    assert open_clip(preview).length == 12


def test_a_clip_without_a_face_gets_one_line(samples, tmp_path):
    (tmp_path / "old.csv").write_text("old")
    done = facetensor("capture", samples / "free-mountain-vector-01.jpg", "-o", "old.csv", folder=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == f"facetensor: {samples / 'free-mountain-vector-01.jpg'}: no face was found in it\n"
    assert (tmp_path / "old.csv").read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_and_ctrl_c_ends_cleanly(sample_clip, tmp_path):
    screen, terminal = os.openpty()
    # A shell starts background jobs with SIGINT ignored. A child inherits that, but gets the default for a handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen([*COMMAND, "capture", sample_clip, "-o", tmp_path / "a.csv"], stderr=terminal)
    signal.signal(signal.SIGINT, inherited)
    with process:
        os.close(terminal)
        shown = b""
        while b"[#" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while not shown.endswith(b"\n"):
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130 and shown.endswith(b" \rfacetensor: interrupted\r\n")
    assert list(tmp_path.iterdir()) == []


def test_the_demo_goes_on_without_bpy(short_clip, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sample, "sample_clip", lambda: short_clip)
    monkeypatch.setattr("facetensor.cli.commands.demo._FIRST_FRAME", 1)
    monkeypatch.setitem(sys.modules, "bpy", None)
    assert run(make_parser().parse_args(["demo", "-o", str(tmp_path)])) == 0
    assert {file.name for file in tmp_path.iterdir()} == {
        "demo.take",
        "demo.csv",
        "demo-preview.mp4",
        "demo-footage.mp4",
    }
    assert load_take(tmp_path / "demo.take").source == str(tmp_path / "demo-footage.mp4")
    assert "demo.blend is left out" in capsys.readouterr().err
