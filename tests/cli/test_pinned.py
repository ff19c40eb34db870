"""Fetching, with the real pip and a folder in place of an index."""

import hashlib
import os
import zipfile

import pytest

from facetensor.cli.pinned import Wheel, extract, fetch, sha256_of
from facetensor.core.errors import InputError

CONTENT = hashlib.sha256(b"content").hexdigest()


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    path = tmp_path / "made_up-1.0-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("made_up/data.bin", "content")
        archive.writestr("made_up-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: made-up\nVersion: 1.0\n")
        archive.writestr("made_up-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    monkeypatch.setenv("FACETENSOR_CACHE", str(tmp_path / "cache"))
    return Wheel(path.name, sha256_of(path))


def test_a_wheel_is_fetched_once_and_a_spoilt_copy_is_replaced(wheel, tmp_path):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / wheel.file).write_text("spoilt")
    assert sha256_of(fetch(wheel)) == wheel.sha256
    (tmp_path / wheel.file).unlink()
    assert extract(wheel, "made_up/data.bin", CONTENT).read_text() == "content"


def test_a_download_with_another_hash_is_not_kept(wheel, tmp_path):
    with pytest.raises(InputError, match="pinned hash"):
        fetch(Wheel(wheel.file, CONTENT))
    assert not (tmp_path / "cache").exists()


def test_offline_the_error_says_where_to_put_a_copy_and_that_copy_serves(wheel, tmp_path):
    (tmp_path / wheel.file).unlink()
    with pytest.raises(InputError, match="could not download") as refusal:
        extract(wheel, "made_up/data.bin", CONTENT)
    assert str(refusal.value).endswith(f"put a copy into {tmp_path / 'cache'}")
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / "data.bin").write_text("content")
    assert extract(wheel, "made_up/data.bin", CONTENT) == tmp_path / "cache" / "data.bin"
