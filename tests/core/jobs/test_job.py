import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from facetensor.core.errors import InputError
from facetensor.core.jobs import job as job_module
from facetensor.core.jobs.capturing import CaptureTask, StillTask
from facetensor.core.jobs.footage import Footage, look_up_footage
from facetensor.core.jobs.job import Job
from facetensor.core.jobs.protocol import LOG, MESSAGES, receive, send
from facetensor.core.settings import CaptureSettings
from facetensor.tests.support.takes import grey_pictures, write_clip
from facetensor.tests.support.windows import UNDER_WINE


@pytest.fixture
def job(sample_clip):
    started = Job(CaptureTask(sample_clip), "clip")
    yield started
    started.close()


def is_gone(job):
    return job.process.poll() is not None and not job.folder.exists()


def test_a_half_written_message_waits_for_its_end(tmp_path):
    send(tmp_path, "progress", stage="Zwölf\n", done=0.5)
    with (tmp_path / MESSAGES).open("a") as file:
        file.write('{"kind": "res')
    messages, position = receive(tmp_path, 0)
    assert messages == [{"kind": "progress", "stage": "Zwölf\n", "done": 0.5}]
    assert receive(tmp_path, position) == ([], position)


def test_a_job_gives_its_result(tmp_path):
    clip = write_clip(tmp_path / "顔 1.mp4", grey_pictures(3))
    assert look_up_footage(str(clip)) == Footage(str(clip), 0, None)


def test_progress_arrives_and_closing_leaves_nothing(job):
    while job.done == 0:
        assert job.poll() is None
        time.sleep(0.02)
    assert job.stage != "Starting"
    job.close()
    assert is_gone(job)


def test_a_fault_in_the_child_is_named():
    with pytest.raises(InputError, match=r"^clip: work on it failed: TypeError"):
        Job(StillTask(None, 0), "clip").wait()


def test_a_child_whose_parent_died_cleans_up(job):
    job.process.stdin.close()
    assert job.process.wait(60) == 1
    if UNDER_WINE:  # its console host inherits the log, and holds it open until the child has ended
        assert [file.name for file in job.folder.glob("*")] in ([], [LOG])
    else:
        assert is_gone(job)


def test_the_child_finds_a_package_of_any_name_and_the_parents_libraries(tmp_path):
    root = Path(job_module.__file__).parents[2]
    package = tmp_path / "bl_ext" / "user_default" / "renamed"
    shutil.copytree(root / "core", package / "core")
    shutil.copy(root / "__init__.py", package)
    (tmp_path / "av.py").write_text("raise ImportError('the wheel beside the extension')")
    script = "from bl_ext.user_default.renamed.core.jobs.footage import look_up_footage; look_up_footage('clip')"
    script = f"import sys; sys.path.insert(0, sys.argv[1]); {script}"
    ended = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=False)
    assert ended.stderr.strip().endswith("work on it failed: ImportError: the wheel beside the extension")
    assert str(package / "core" / "jobs" / "child.py") in ended.stderr


@pytest.mark.parametrize("share", [0, 0.05, 0.2])
def test_a_child_that_is_killed_at_any_stage_leaves_nothing(short_clip, share):
    job = Job(CaptureTask(short_clip, CaptureSettings("best")), "clip")
    while job.done < share:
        assert job.poll() is None
        time.sleep(0.005)
    job.process.kill()
    with pytest.raises(InputError, match=r"^clip: work on it stopped unexpectedly"):
        job.wait()
    assert is_gone(job)
