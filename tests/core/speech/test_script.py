import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.speech.phones import VISEMES
from facetensor.core.speech.pronounce import lexicon_for
from facetensor.core.speech.recogniser import read_dictionary
from facetensor.core.speech.script import MAX_LETTERS, read_script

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


def test_bad_files_are_named(tmp_path):
    (tmp_path / "a.srt").write_text("no times")
    for name, cause in (("gone.txt", "no such file"), ("a.srt", "has no subtitle")):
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
