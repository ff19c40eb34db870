"""Stopping a worker that is deaf to signals. It would wait for ever, so no test needs a clock."""

import os
import signal
import subprocess
import sys

import pytest

from facetensor.core.io.atomic import DRAFT_LIST

WINDOWS = os.name == "nt"
SUPERVISOR = """
import signal, sys
from facetensor.cli.supervisor import supervise
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs inherit it ignored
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
ONE_ENDLESS_CALL = "held = draft.open(); print(flush=True); sum(iter(int, 1))"  # which never lets go of the GIL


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
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert process.stdout.readline() == "writing\n"
        return process

    yield started
    assert (list(target.parent.iterdir()), target.read_text(), list(temporary.iterdir())) == ([target], "old", [])


@pytest.mark.parametrize("name", ["CTRL_BREAK_EVENT"] if WINDOWS else ["SIGTERM", "SIGINT"])
def test_a_signal_stops_a_worker_inside_one_call(start, name):
    process = start(ONE_ENDLESS_CALL)
    process.stdout.readline()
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
