"""Printing to streams as Windows has them."""

import errno
import io
import os
import subprocess
import sys

import pytest

from facetensor.cli import console

BAR = """from facetensor.cli.console import mute_libraries, progress_bar, show
mute_libraries()
with progress_bar() as progress:
    progress("Tracking", 0.5)
show("done")"""


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def fileno(self):
        return 7


@pytest.mark.parametrize("fault", [ValueError("bad file descriptor"), OSError(errno.EBADF, "The handle is invalid")])
def test_a_terminal_that_cannot_be_measured_again_keeps_its_width(monkeypatch, fault):
    sizes = [os.terminal_size((50, 20))]

    def measure_once(descriptor):
        if not sizes:
            raise fault
        return sizes.pop()

    with monkeypatch.context() as patch:
        patch.setattr(console._Width, "columns", 80)
        patch.setattr(os, "get_terminal_size", measure_once)
        patch.setattr(sys, "stderr", terminal := Terminal())
        with console.progress_bar() as progress:
            progress("a" * 100, 0)
            progress("b" * 100, 0.5)
    assert [len(line) for line in terminal.getvalue().split("\r") if line.strip()] == [49, 49]


def test_a_bar_on_the_null_device_stops_nothing():
    done = subprocess.run([sys.executable, "-c", BAR], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, check=True)
    assert done.stdout.strip() == b"done"


@pytest.mark.skipif(os.name != "nt", reason="needs a console of Windows")
def test_a_bar_in_a_console_stops_nothing():
    script = f"import os\nos.dup2(os.open('CONOUT$', os.O_RDWR), 2)\nassert os.get_terminal_size(2)\n{BAR}"
    hidden = subprocess.CREATE_NO_WINDOW
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, creationflags=hidden, check=True)
    assert done.stdout.strip() == b"done"


def test_letters_that_the_code_page_lacks_are_spelt_out(monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", newline=""))
    console.show("Wrote é顔.csv")
    assert stream.buffer.getvalue() == b"Wrote \xe9\\u9854.csv\n"


def test_a_reader_that_has_left_stops_no_work(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        console.show("Wrote take.csv")
        assert os.write(writer, b"more") == 4
