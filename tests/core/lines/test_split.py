import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.video import open_clip, part_of
from facetensor.core.lines.line import Names, safe_name
from facetensor.core.lines.phrases import phrases_of
from facetensor.core.lines.script import read_lines
from facetensor.core.lines.split import split_lines
from facetensor.core.settings import SplitSettings
from facetensor.core.speech.voice import RATE, Voice
from facetensor.tests.support.talking import made_up_speech
from facetensor.tools.benchmarks.session import text_of, write_script, write_session

SAID = ("bbwm4n", "brif6p", "bbwm4n", "sbwe5n", "prap5s")


@pytest.fixture(scope="module")
def session(shared, tmp_path_factory):
    file = tmp_path_factory.mktemp("session") / "session.mp4"
    said = write_session(file, [shared / f"data/speech/{name}.mpg" for name in SAID], height=36)
    return open_clip(file), said


def split(session, script, rows):
    script.write_text("\n".join(["name,text", *rows]))
    return split_lines(session[0], SplitSettings(str(script)))


def test_lines_are_found_by_their_pauses(session):
    footage, said = session
    lines = split_lines(footage, SplitSettings()).lines
    assert [line.name for line in lines] == [f"line_00{number}" for number in range(1, 6)]
    np.testing.assert_allclose([(each.start, each.end) for each in lines], [(s.start, s.end) for s in said], atol=0.2)
    later = split_lines(part_of(footage, said[3].start - 1), SplitSettings(keep=((1, 2, "a nod"),))).lines
    assert [line.name for line in later] == ["a_nod", "line_001", "line_002"]
    assert later[1].start == pytest.approx(lines[3].start, abs=0.05)


def test_a_script_names_lines_numbers_repeats_and_lists_the_rest(session, tmp_path):
    footage, said = session
    clips = [said[index].clip for index in (3, 1, 0)] + [said[0].clip.with_stem("lbax4n")]
    found = split_lines(footage, SplitSettings(str(write_script(tmp_path / "lines.csv", clips))))
    assert [line.name for line in found.lines] == ["bbwm4n", "brif6p", "bbwm4n_2", "sbwe5n", "unmatched_001"]
    assert (found.unsaid, found.unmatched) == (("lbax4n",), ("unmatched_001",))
    ends = [(each.start, each.end) for each in found.lines]
    np.testing.assert_allclose(ends, [(each.start, each.end) for each in said], atol=0.2)


def test_a_line_may_hold_a_pause_and_the_same_words_may_be_two_lines(session, tmp_path):
    texts = [text_of(each.clip) for each in session[1]]
    rows = [f"one,{texts[0]}", f"two,{texts[1]}", f"three,(softly) {texts[2]}", f"long,{texts[3]}... {texts[4]}!"]
    found = split(session, tmp_path / "lines.csv", rows)
    assert [line.name for line in found.lines] == ["one", "two", "three", "long"]
    assert found.lines[3].end == pytest.approx(session[1][4].end, abs=0.2)


def test_a_repeat_does_not_take_another_lines_name(session, tmp_path):
    texts = [text_of(each.clip) for each in session[1]]
    found = split(session, tmp_path / "lines.csv", [f"a,{texts[0]}", f"A_2,{texts[1]}"])
    assert [line.name for line in found.lines[:3]] == ["a", "A_2", "a_3"]


def test_subtitles_name_lines_and_keep_one_without_words(session, tmp_path):
    cues = "1\n00:00:00,100 --> 00:00:00,900\n[nods]\n\n"
    cues += f"2\n00:00:05,000 --> 00:00:07,000\nANN: {text_of(session[1][1].clip)}\n"
    (tmp_path / "lines.srt").write_text(cues)
    lines = split_lines(session[0], SplitSettings(str(tmp_path / "lines.srt"))).lines
    assert [line.name for line in lines if line.try_of] == ["line_001", "ANN_002"]
    assert (lines[0].start, lines[0].end) == (0.1, 0.9)


def test_a_soft_line_is_a_phrase_and_a_clap_is_none():
    line, random = made_up_speech().voice.samples, np.random.default_rng(0)
    clap = random.normal(0, 0.3, RATE // 5) * np.exp(-np.arange(RATE // 5) / 600)
    pause = np.zeros(2 * RATE)
    samples = np.concatenate([pause, clap, pause, line, pause, line / 15, pause])
    starts = [
        each.start / 100 for each in phrases_of(Voice((samples + random.normal(0, 1e-4, len(samples))).astype("f4")))
    ]
    assert starts == pytest.approx([4.5, 6.5 + len(line) / RATE], abs=0.1)


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../etc/x", "etc_x"),
        ("C:\\a|b?.", "C_a_b"),
        ("NUL", "NUL_"),
        ("-rf", "rf"),
        ("...", "line"),
        ("Gru\u0308ß dich", "Grüß_dich"),
        ("あ" * 99, "あ" * 18),
    ],
)
def test_names_are_safe(name, safe):
    assert safe_name(name) == safe


def test_names_that_differ_in_case_are_one():
    assert list(map(Names().claim, ["a", "A", "a"])) == ["a", "A_2", "a_3"]


def test_a_script_reads_as_a_spreadsheet_saves_it(tmp_path):
    text = 'Act one;;\r\n\r\nID;Notes;Text\r\na/b;x;"Well; so\r\nbe it"\r\n;;\r\na:b;;Café\r\n'
    (tmp_path / "lines.csv").write_bytes(text.encode("utf-16"))
    read = [(line.name, line.text) for line in read_lines(tmp_path / "lines.csv")]
    assert read == [("a_b", "Well; so be it"), ("a_b-2", "Café")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("name,text\n", "has no lines"), ("name,who\na,b\n", "no column text"), ("name,text\n,hi\n", "line 2 has a text")],
)
def test_a_bad_script_is_refused(tmp_path, text, cause):
    (tmp_path / "lines.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_lines(tmp_path / "lines.csv")
