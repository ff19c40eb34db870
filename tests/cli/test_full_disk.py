"""A limit on the size of files stands in for a full disk: a write fails midway in the same way."""

import pytest

from facetensor.core.face.take_file import save_take
from facetensor.tests.support.command import facetensor
from facetensor.tests.support.takes import synthetic_take

resource = pytest.importorskip("resource")


@pytest.mark.parametrize("ending", ["take", "csv", "obj", "mp4", "blend", "glb", "fbx"])
def test_a_write_that_fails_leaves_the_old_file_and_one_line(model, tmp_path, ending):
    save_take(synthetic_take(model, 20), tmp_path / "in.take")
    (old := tmp_path / f"old.{ending}").write_text("old")
    done = facetensor(
        "convert",
        "in.take",
        "-o",
        old.name,
        folder=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    assert done.stderr.startswith(f"facetensor: {old.name}: cannot be written")
    assert (old.read_text(), sorted(file.name for file in tmp_path.iterdir())) == ("old", ["in.take", old.name])
