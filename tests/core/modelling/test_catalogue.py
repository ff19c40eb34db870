from pathlib import Path

import pytest

from facetensor.core.errors import InputError
from facetensor.core.modelling.catalogue import catalogue_of, cell_of, read_catalogue


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("F0001/F0001_AN01WH_F3D.wrl", ("F0001", "angry", 1)),
        ("M0002_NE00AE_RAW.wrl", ("M0002", "neutral", 0)),
        ("anna/happy_2.obj", ("anna", "happy", 2)),
        ("anna/anna-happy.ply", ("anna", "happy", 1)),
        ("anna happy level 3.stl", ("anna", "happy", 3)),
        ("anna/happy/frame0012.obj", ("anna", "happy", 12)),
        ("scan.obj", None),
    ],
)
def test_names(name, cell):
    assert cell_of(Path(name)) == cell


def test_the_grid_shows_gaps_and_one_spelling_and_no_strays(tmp_path):
    for name in ("a_Neutral.obj", "a_Happy_1.obj", "a_happy_2.obj", "b_rest.obj", "._b_happy_1.obj", "Thumbs.db"):
        (tmp_path / name).touch()
    assert read_catalogue(tmp_path).grid() == [["person", "neutral", "Happy"], ["a", "yes", "1,2"], ["b", "yes", "-"]]


def test_folders_of_expressions_serve_as_well_as_folders_of_people():
    files = [Path(expression, f"{person}.obj") for expression in ("neutral", "sad") for person in ("ann", "bo")]
    assert catalogue_of(Path(), files).people == ["ann", "bo"]


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    table = tmp_path / "table.csv"
    table.write_bytes("File;Person;Expression;Level\r\nx\\1.obj;Zoë;sad;2\r\n".encode("utf-16"))
    (entry,) = read_catalogue(tmp_path, table).entries
    assert (entry.person, entry.expression, entry.level, entry.file) == ("Zoë", "sad", 2, tmp_path / "x/1.obj")
    table.write_bytes("file,person,expression\na.obj,Иван,sad\n".encode("cp1251"))
    with pytest.raises(InputError, match="line 2 has letters in an unknown encoding; save it as CSV UTF-8"):
        read_catalogue(tmp_path, table)
    with pytest.raises(InputError, match="has no meshes"):
        read_catalogue(tmp_path)
