"""Stopping a worker that is deaf to signals. Left alone it would overwrite a file, so no test needs a clock."""

import os
import signal
import subprocess
import sys

import pytest

from facetensor.core.io.atomic import DRAFT_LIST

WINDOWS = os.name == "nt"
SUPERVISOR = """
import os, signal, sys, threading, time
from facetensor.cli.supervisor import supervise
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs inherit it ignored
def press_ctrl_c():  # on Windows only a console can send it, and the tests may have none
    while not os.path.exists("ctrl-c"):
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=press_ctrl_c, daemon=True).start()
sys.exit(supervise([sys.executable, "-c", *sys.argv[1:]]))
"""
WORKER = """
import os, sys, tempfile, time
from pathlib import Path
from facetensor.cli.supervisor import become_worker, on_stop
from facetensor.core.io.atomic import replacing
become_worker()
on_stop(lambda: None)
with replacing(Path(sys.argv[1])) as draft:
    draft.write_text("half")
    Path(f"{draft}@").write_text("as Blender saves")
    tempfile.mkdtemp()
    print("writing", flush=True)
    exec(sys.argv[2])
"""
ONE_LONG_CALL = "held = draft.open(); print(flush=True); sum(range(10**10))"  # which never lets go of the GIL


@pytest.fixture
def start(tmp_path):
    """Start a worker that overwrites a file. Afterwards the file must be as it was, and nothing else be left."""
    target, temporary = tmp_path / "é [1]" / "old.blend", tmp_path / "temporary"
    for folder in (target.parent, temporary):
        folder.mkdir()
    target.write_text("old")
    environment = os.environ | {"TMPDIR": str(temporary)}
    environment.pop(DRAFT_LIST, None)

    def started(last_words):
        process = subprocess.Popen(
            [sys.executable, "-c", SUPERVISOR, WORKER, target, last_words],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=environment,
            cwd=tmp_path,
        )
        assert process.stdout.readline() == "writing\n"
        return process

    yield started
    assert (list(target.parent.iterdir()), target.read_text(), list(temporary.iterdir())) == ([target], "old", [])


@pytest.mark.parametrize("name", ["SIGINT"] if WINDOWS else ["SIGTERM", "SIGINT"])
def test_a_signal_stops_a_worker_inside_one_call(start, name, tmp_path):
    process = start(ONE_LONG_CALL)
    process.stdout.readline()
    if WINDOWS:
        (tmp_path / "ctrl-c").touch()
    else:
        process.send_signal(getattr(signal, name))
    assert (process.communicate()[1], process.returncode) == ("facetensor: interrupted\n", 130)


def test_the_worker_ends_with_a_supervisor_that_is_killed(start):
    process = start("time.sleep(1e6)")
    process.kill()
    assert process.communicate() == ("", "")


@pytest.mark.skipif(WINDOWS, reason="no process ends by a signal there")
def test_a_worker_that_is_killed_is_reported_and_cleaned_up_after(start):
    process = start("os.kill(os.getpid(), 9)")
    assert process.communicate()[1].startswith("facetensor: stopped unexpectedly: Killed")
    assert process.returncode == 137
