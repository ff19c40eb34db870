import pytest

from facetensor.core.errors import InputError
from facetensor.core.formats.atomic import replacing


def test_the_target_changes_only_at_the_end(tmp_path):
    target = tmp_path / "new" / "take.csv"
    with replacing(target) as draft:
        draft.write_text("new")
        assert draft.suffix == ".csv" and not target.exists()
    assert [file.read_text() for file in target.parent.iterdir()] == ["new"]


@pytest.mark.parametrize(
    ("fault", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), InputError)]
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, fault, raised):
    (tmp_path / "take.csv").write_text("old")
    with pytest.raises(raised), replacing(tmp_path / "take.csv") as draft:
        draft.write_text("half")
        raise fault
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_link_is_written_through_and_the_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    with replacing(link) as draft:
        draft.write_text("new")
    assert link.is_symlink() and real.read_text() == "new" and real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("name", ["file/take.csv", "folder", "x" * 300])
def test_an_impossible_target_is_refused(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot be written"), replacing(tmp_path / name) as draft:
        draft.touch()
