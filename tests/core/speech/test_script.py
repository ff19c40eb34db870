import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.speech.phones import VISEMES
from facetensor.core.speech.pronounce import lexicon_for
from facetensor.core.speech.recogniser import read_dictionary
from facetensor.core.speech.script import MAX_LETTERS, read_script
from facetensor.core.speech.subtitles import Cue, read_subtitles

SUBTITLES = """1
00:00:01,000 --> 00:00:02,500
<i>Hello,</i> [sighs]
café

2
00:00:02,600 --> 00:00:03,000 X1:4
42

3
00:01:10.5 --> 00:01:11.25
{\\an8}Bye
"""


def said(text):
    return " ".join(word for passage in read_script(text) for token in passage.tokens for word in token.said)


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("Well... don\u2019t\u2014STOP!", "well don't stop"),
        ("1,204 & 0.5%", "one thousand two hundred four and zero point five percent"),
        ("$3.50, £1", "three dollars fifty one pound"),
        ("21st, 40th", "twenty first fortieth"),
        ("1984 1905 2003 1980s", "nineteen eighty four nineteen oh five two thousand three nineteen eighties"),
        ("at 9:05, 007", "at nine oh five zero zero seven"),
        ("R2-D2 Straße", "r two d two strasse"),
        ("こんにちは ?", ""),
    ],
)
def test_text_is_read_as_it_is_said(written, spoken):
    assert said(written) == spoken


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_subtitles_keep_their_times_and_lose_their_formatting(tmp_path, encoding):
    (file := tmp_path / "a.SRT").write_bytes(SUBTITLES.replace("\n", "\r\n").encode(encoding))
    found = [(each.seconds, [token.written for token in each.tokens]) for each in read_script(str(file))]
    assert found == [((1.0, 3.0), ["Hello", "café", "42"]), ((70.5, 71.25), ["Bye"])]


FILES = {
    "a.srt": "1\n00:00:01,000 --> 00:00:02,500\n- Anna: <i>Salt &amp;</i>\npepper\n\n"
    "2\n00:00:05,000 --> 00:00:06,000\nBye",
    "a.vtt": "WEBVTT\n\nintro\n00:01.000 --> 00:02.500 align:start\n"
    "<v.loud Anna>Salt<00:01.200><c> &amp;</c><00:01.500> pepper</v>\n\nNOTE not said\n\n"
    "outro\n00:05.000 --> 00:06.000\nBye\n",
    "a.ass": "[Script Info]\n[V4+ Styles]\n[Events]\n"
    "Dialogue: 0,0:00:05.00,0:00:06.00,Default,,0,0,0,,Bye\n"
    "Comment: 0,0:00:00.00,0:00:01.00,Default,,0,0,0,,not said\n"
    "Dialogue: 0,0:00:01.00,0:00:02.50,Default,Anna,0,0,0,,{\\i1}Salt &\\Npepper\n",
    "a.sbv": "0:00:01.000,0:00:02.500\n>> Anna: Salt & pepper\n\n0:00:05.000,0:00:06.000\nBye\n",
    "a.ttml": '<tt xmlns="http://www.w3.org/ns/ttml"><body><div><p begin="1s" end="2.5s">Anna: Salt &amp; pepper</p>'
    '<p begin="5s" end="6s">Bye</p></div></body></tt>',
    "a.sub": "{1}{1}10\n{10}{25}Anna: Salt &|pepper\n{50}{60}Bye\n",
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_cues(tmp_path, name):
    (file := tmp_path / name).write_text(FILES[name])
    assert read_subtitles(file) == [Cue(1, 2.5, "Salt & pepper", "Anna"), Cue(5, 6, "Bye")]
    assert said(str(file)) == "salt and pepper bye"


def test_pasted_subtitles_are_read_as_their_file_is():
    assert {said(FILES[name]) for name in ("a.srt", "a.vtt", "a.ass", "a.ttml")} == {"salt and pepper bye"}


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("ANNA: Hi.\nDr. Lee (off): Go!\n- Speaker 2:No", "hi go no"),
        ("anna: hi", "hi"),
        ("ZOË:\nHi", "hi"),
        ("I said: no", "i said no"),
        ("I will say\nthis: no", "i will say this no"),
        ("Listen: go", "listen go"),
        ("At 9:05", "at nine oh five"),
    ],
)
def test_speakers_are_not_mouthed(written, spoken):
    assert said(written) == spoken


@pytest.mark.parametrize(
    ("skip", "seconds", "expected"),
    [(0.5, 9, [(0.5, 2.0), (4.5, 5.5)]), (4, 9, [(1.0, 2.0)]), (0, 3, [(1.0, 2.5)]), (0, 0.5, [None])],
)
def test_subtitles_are_cut_to_the_part_that_is_heard(skip, seconds, expected):
    assert [each.seconds for each in read_script(FILES["a.srt"], skip, seconds)] == expected


def test_the_name_of_another_file_is_not_spoken(tmp_path):
    (tmp_path / "my line.celtx").write_text("Hi")
    for name in (str(tmp_path / "my line.celtx"), "gone.lrc", "my line.docx", "lines/my line.stl"):
        with pytest.raises(InputError, match=r"is neither a \.txt file nor subtitles"):
            read_script(name)
    assert said("Go to example.com") == "go to example com"


def test_bad_files_are_named(tmp_path):
    (tmp_path / "a.srt").write_text("no times")
    (tmp_path / "a.ttml").write_text("<tt")
    for name, cause in (("gone.txt", "no such file"), ("a.srt", "has no subtitle"), ("a.ttml", "cannot be read as")):
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            read_script(str(tmp_path / name))
    with pytest.raises(InputError, match="longer than the limit"):
        read_script("a" * (MAX_LETTERS + 1))


@given(st.text() | st.text("0123456789,.:$'sth qxy-"))
def test_any_text_gets_phones_that_the_recogniser_knows(text):
    words = said(text + "\n").split()
    ways = lexicon_for(words, "the DH AH\n").phones
    assert all(way and set(way.split()) <= VISEMES.keys() for word in words for way in ways[word])


def test_unknown_words_are_guessed_from_parts_and_spelling():
    words = ["we", "all", "read", "the", "big", "red", "sign", "blorp", "moonshaped"]
    lexicon = lexicon_for(words, read_dictionary())
    assert (lexicon.guessed, lexicon.foreign, len(lexicon.phones["read"])) == (("blorp", "moonshaped"), False, 2)
    assert (lexicon.phones["blorp"][0], lexicon.phones["moonshaped"][0]) == ("B L AO R P", "M UW N SH EY P T")
    spanish = lexicon_for(["quiero", "comprar", "muchos", "libros"], read_dictionary())
    assert spanish.foreign and spanish.phones["libros"][0] == "L IY B R OW S"
