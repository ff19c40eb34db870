import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.io.delimited import read_table
from facetensor.core.io.text import read_text


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "t.csv", ("time", "jawOpen"), "a take")


@given(
    values=st.lists(st.tuples(*[st.floats(-1e6, 1e6)] * 2), min_size=1, max_size=5),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Prise de Zoé, 2; time"], ["sep=;", ""], ["Time"]]),
    case=st.sampled_from([str.lower, str.upper, str]),
)
def test_every_spelling_reads_the_same(tmp_path, values, encoding, delimiter, mark, newline, title, case):
    def cell(value):
        text = f"{value:.5f}".replace(".", mark)
        return f'"{text}"' if delimiter in text else text

    rows = [delimiter.join([cell(jaw), "é", cell(time), ""]) for time, jaw in values]
    lines = [*title, case(delimiter.join(["jawOpen", "note", " time"])), "", *rows, delimiter * 2]
    found = table(tmp_path, newline.join(lines), encoding).numbers(["time", "jawOpen"])
    np.testing.assert_allclose(found, values, atol=1e-5)


@pytest.mark.parametrize("text", ['time,jawOpen\n"1,234.5",0.25\n"2,000",1', "time;jawOpen\n1.234,5;0,25\n2.000;1"])
def test_thousands_are_told_from_decimals(tmp_path, text):
    assert table(tmp_path, text).numbers(["time", "jawOpen"]).tolist() == [[1234.5, 0.25], [2000, 1]]


def test_three_decimals_after_a_comma_are_not_thousands(tmp_path):
    assert table(tmp_path, "time;jawOpen\n1,250;1\n1,500;0").numbers(["time"]).tolist() == [[1.25], [1.5]]


def test_case_decides_between_columns_that_differ_in_nothing_else(tmp_path):
    found = table(tmp_path, "time, x_0, X_0\n0, 1, 2")
    assert found.numbers(["X_0", "x_0"]).tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,price\nfig,3", "is not a take: it has no column such as time or jawOpen"),
        ("time,jawOpen\n", "has no rows"),
        ("Title\ntime,jawOpen\n\n0,wide", 'line 4, column jawOpen: "wide" is not a number'),
        ("time,jawOpen\n# A note\n#DIV/0!,1", "line 3, column time"),
        ("time,jawOpen\n0,inf", "is not a number"),
        ("time,jawOpen\n0,1\n1", "line 3, column jawOpen: the value is missing"),
        ("time,jawOpen\n0,5,0,25", "line 2 has more cells"),
        ("time,jawOpen,jawOpen\n0,1,1", "2 columns named jawOpen"),
        ("PK\x03\x04time", "workbook"),
        ("time,jawOpen\n\0\x01\x02 binary", "not a text file"),
    ],
)
def test_refusals_name_the_place_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        table(tmp_path, text).numbers(["time", "jawOpen"])


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_bytes(b"1" * (2 << 20))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(tmp_path / "big", 1 << 20)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", ["Hi é", "Hi ÉÈÀ", "“Don\u2019t” go…", "# ÉÈÀ\n" + "v 0.12 4\n" * 600], ids=range(4))
def test_short_texts_and_numbers_keep_their_letters(tmp_path, encoding, text):
    (tmp_path / "a").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a") == text
