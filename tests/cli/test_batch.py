"""A folder of clips, here and on a cluster."""

import os
import shutil
import signal
import subprocess
import time

import pytest

from facetensor.core.face.take_file import load_take
from facetensor.tests.support.command import COMMAND, facetensor, status_of
from facetensor.tests.support.talking import made_up_speech, write_wav
from facetensor.tests.support.windows import UNDER_WINE

FAST = ("--quality", "fast")


@pytest.fixture
def clips(short_clip, tmp_path):
    (tmp_path / "clips").mkdir()
    for name in ("a.mp4", "b b.MOV", "._a.mp4"):
        shutil.copy(short_clip, tmp_path / "clips" / name)
    return tmp_path / "clips"


def test_a_folder_goes_on_past_a_bad_clip_and_skips_what_is_done(clips, tmp_path):
    (clips / "bad.mp4").write_text("no video")
    done = facetensor("capture", "clips", "-o", "out", *FAST, folder=tmp_path)
    assert (done.returncode, done.stderr) == (1, "facetensor: clips: 1 of its 3 clips could not be captured\n")
    assert "is not a video" in done.stdout and done.stdout.endswith("2 done, 0 skipped, 1 failed\n")
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == ["a.csv", "a.take", "b b.csv", "b b.take"]
    (clips / "bad.mp4").unlink()
    (tmp_path / "out/a.csv").unlink()
    done = facetensor("capture", "clips", "-o", "out", *FAST, folder=tmp_path)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "1 done, 1 skipped, 0 failed")


def test_one_file_for_many_clips_is_refused(clips, tmp_path, capsys):
    assert status_of("capture", clips, "-o", tmp_path / "all.csv") == 1
    assert "is one file for many clips" in capsys.readouterr().err


@pytest.mark.skipif(UNDER_WINE, reason="Dask waits for ever for the coarse clock of Windows, which Wine lacks")
def test_a_cluster_finishes_though_a_worker_is_killed(clips, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "dask")}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        cluster.get_client() as client,
    ):
        workers = client.run(os.getpid)
        command = [*COMMAND, "capture", "clips", "-o", "{name}.take", *FAST, "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
            while not (busy := [address for address, tasks in client.processing().items() if tasks]):
                assert process.poll() is None
                time.sleep(0.02)
            os.kill(workers[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))  # on Windows the latter kills
            told = process.communicate(timeout=240)[0]
    assert (process.returncode, told.splitlines()[-1]) == (0, "2 done, 0 skipped, 0 failed")
    assert [len(load_take(tmp_path / name)) for name in ("a.take", "b b.take")] == [12, 12]


def test_a_recording_takes_the_text_beside_it_and_is_done_again_for_other_settings(tmp_path):
    write_wav(tmp_path / "a.wav", made_up_speech("M AA P AA").voice.samples)
    (tmp_path / "a.txt").write_text("mopper")
    told = [facetensor("speak", ".", "-o", "out", *flags, folder=tmp_path).stdout for flags in ([], [], ["--rate=24"])]
    assert [each.splitlines()[-1][:17] for each in told] == [
        "1 done, 0 skipped",
        "0 done, 1 skipped",
        "1 done, 0 skipped",
    ]
    assert "no text was given" not in told[0] and load_take(tmp_path / "out/a.take").rate == 24
