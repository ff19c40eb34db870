import os
import threading
from pathlib import Path

import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.atomic import replacing, require_writable

on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows refuses this")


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


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")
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


def test_the_check_changes_nothing_and_leaves_nothing(tmp_path):
    (tmp_path / "old.csv").write_text("old")
    require_writable(tmp_path / "old.csv")
    require_writable(tmp_path / "new" / "folder" / "take.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_forbidden_folder_is_refused_at_the_first_try(tmp_path, monkeypatch):
    tries = []

    def forbidden(path, *arguments, **options):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="cannot be written: Permission denied"):
        patch.setattr(os, "open", forbidden)
        require_writable(tmp_path / "take.csv")


@on_windows
@pytest.mark.parametrize("name", ["12:30.csv", "why?.csv", "a|b/take.csv"])
def test_a_name_that_windows_forbids_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="allows none of"):
        require_writable(tmp_path / name)
    with pytest.raises(InputError, match="allows none of"), replacing(tmp_path / name) as draft:
        draft.touch()


@on_windows
def test_a_drive_that_is_not_there_is_refused():
    drive = next(Path(f"{letter}:/") for letter in "QRSTUVW" if not Path(f"{letter}:/").exists())
    with pytest.raises(InputError, match="its drive is not there"):
        require_writable(drive / "takes" / "take.csv")


@on_windows
def test_a_file_that_is_open_is_refused_and_stays_whole(tmp_path):
    (target := tmp_path / "take.csv").write_text("old")
    with target.open():
        with pytest.raises(InputError, match="open in another program"):
            require_writable(target)
        with pytest.raises(InputError, match="open in another program"), replacing(target) as draft:
            draft.write_text("new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@on_windows
def test_a_file_that_is_open_for_a_moment_is_waited_for(tmp_path):
    with replacing(tmp_path / "take.csv") as draft:
        draft.write_text("new")
        threading.Timer(0.02, draft.open().close).start()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


@on_windows
def test_a_read_only_file_is_refused(tmp_path):
    (target := tmp_path / "take.csv").write_text("old")
    target.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        require_writable(target)
