"""Usage, and what is refused before any work. These run the commands in this process."""

import os
import sys
from dataclasses import asdict

import pytest

from facetensor.cli.flags import settings_of
from facetensor.cli.main import make_parser, run
from facetensor.core.face.model_file import save_model
from facetensor.core.settings import CaptureSettings
from facetensor.tests.support.models import tiny_model


def parse(line):
    return make_parser().parse_args(line.split())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clip.mp4").write_text("no video")
    (os.link if os.name == "nt" else os.symlink)("clip.mp4", "link.mp4")  # on Windows the latter is a privilege
    (tmp_path / "folder.csv").mkdir()
    return tmp_path


def test_every_setting_has_a_flag():
    flags = "--quality fast --focal 50 --limits soft --smoothing 0 --rest-frame 1 --person 2 --sequence-rate 30"
    flags += " --performer e --full-range --sound never --text f --start 1 --end 2"
    chosen = settings_of(parse(f"capture a -o b {flags} --camera c --tracker d --same-person"), CaptureSettings)
    assert chosen == CaptureSettings(
        "fast", 50, "regularised", 0, 0, 2, 30, "c", "d", False, "e", True, "never", "f", 1, 2
    )
    assert not asdict(chosen).items() & asdict(CaptureSettings()).items()
    assert settings_of(parse("capture a -o b"), CaptureSettings) == CaptureSettings()


@pytest.mark.parametrize(("word", "stored"), [("hard", "bounded"), ("soft", "regularised"), ("mix", "convex")])
def test_the_limits_take_every_spelling(word, stored):
    for value in (word, stored):
        assert CaptureSettings(guard=value).guard == stored
        for line in ("capture a -o b --limits", "capture a -o b --guard", "reenact a b -o c --guard"):
            assert settings_of(parse(f"{line} {value}"), CaptureSettings).guard == stored


def test_help_shows_only_the_panels_words_for_the_limits(capsys):
    with pytest.raises(SystemExit):
        parse("capture --help")
    text = capsys.readouterr().out
    assert "{hard,soft,mix}" in text and not any(word in text for word in ("bounded", "regularised", "convex"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("model", "ACTION"),
        ("capture a", "--output"),
        ("capture a -o b --quality good", "fast, standard, best"),
        ("capture a -o b --limits loose", "hard, soft, mix"),
        ("capture a -o b --focal nan", "from 8 to 1000"),
        ("capture a -o b --focal wide", "not a number"),
        ("capture a -o b --rest-frame 0", "before the first"),
        ("capture a -o b --person 1.5", "not a whole number"),
    ],
)
def test_wrong_usage_ends_with_status_2(line, cause, capsys):
    with pytest.raises(SystemExit) as stop:
        parse(line)
    assert stop.value.code == 2 and cause in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    ("line", "refusal"),
    [
        ("capture clip.mp4 -o a.csv -o a.txt", "a.txt: its ending is none of .take"),
        ("capture clip.mp4 -o clip.mp4/a.csv", "clip.mp4/a.csv: cannot be written"),
        ("capture clip.mp4 -o folder.csv", "folder.csv: is a folder"),
        ("capture clip.mp4 -o link.mp4", "link.mp4: is also an input"),
        ("capture clip.mp4 -o a.GLB", "a.GLB: needs bpy"),
        ("capture clip.mp4 -o new/a.csv", "clip.mp4: is not a video"),
        ("capture gone.mp4 -o a.csv", "gone.mp4: no such file"),
        ("capture gone.mp4 -o a.csv --model clip.mp4", "clip.mp4: is not a FaceTensor model"),
        ("model info folder.csv", "folder.csv: is a folder"),
        ("demo -o clip.mp4", "clip.mp4/demo-footage.mp4: cannot be written"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(line, refusal, folder, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "bpy", None)
    before = sorted(folder.iterdir())
    assert run(parse(line)) == 1
    out, err = capsys.readouterr()
    assert out == "" and err.startswith(f"facetensor: {refusal}".replace("/", os.sep)) and err.count("\n") == 1
    assert sorted(folder.iterdir()) == before


def test_model_info_describes_a_file_and_spells_out_control_characters(folder, capsys):
    save_model(tiny_model(names=("jawOpen", "\x1b[2J"))[0], folder / "tiny.model")
    assert run(parse("model info tiny.model")) == 0
    facts = dict(line.split(None, 1) for line in capsys.readouterr().out.splitlines())
    assert (facts["vertices:"], facts["identity:"], facts["expressions:"]) == (
        "7",
        "3 components",
        r"2: jawOpen, \x1b[2J",
    )
