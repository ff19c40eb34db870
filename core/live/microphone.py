"""The sound of a live recording, from the system's microphone through FFmpeg's own devices."""

import ctypes
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

import av
import av.device
from av.container import InputContainer

from ..arrays import Array
from ..io.sound import SAMPLE_RATE, timed_blocks, unbroken

# Round guesses:
_BUFFER_MS = 50  # DirectShow's own is half a second
_SLACK_SECONDS = 0.15  # blocks arrive unevenly, so only a larger gap is taken for lost sound
_OPENING_SECONDS, _STALL_SECONDS = 0.9, 0.5  # before a silent device is given up; the encoder queues a second
_RETRY_SECONDS = 0.002  # well under a buffer's length, as macOS keeps only the newest

_ALSA_FOLDERS = {
    "ALSA_CONFIG_DIR": ("/usr/share/alsa",),
    "ALSA_PLUGIN_DIR": ("/usr/lib/x86_64-linux-gnu/alsa-lib", "/usr/lib64/alsa-lib", "/usr/lib/alsa-lib"),
}
"""Where Debian and Flatpak, Fedora, and Arch keep them. PyAV's own ALSA looks in the folder that it was built in."""


def open_microphone() -> InputContainer:
    """The default microphone; on Windows, which names none, the first. Raises FFmpegError or LookupError."""
    if sys.platform == "win32":
        names = [each.name for each in av.device.enumerate_input_devices("dshow") if "audio" in each.media_types]
        options = {"audio_buffer_size": str(_BUFFER_MS)}
        return av.open(f"audio={names[0].removeprefix('audio=')}", format="dshow", options=options)
    if sys.platform == "darwin":
        return av.open("none:default", format="avfoundation")
    _use_system_alsa()
    return av.open("default", format="alsa")


def _use_system_alsa() -> None:
    """Point PyAV's ALSA at the system's settings, and at its plug-ins for PipeWire and PulseAudio."""
    for variable, folders in _ALSA_FOLDERS.items():
        if found := next((folder for folder in folders if Path(folder).is_dir()), None):
            os.environ.setdefault(variable, found)
    for library in Path(av.__file__).parents[1].glob("av.libs/libasound*"):
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)  # or a plug-in would make its stream in the system's version


class Microphone:
    """Listens on a thread of its own from now until it is closed. fault: why some or all of the sound is missing."""

    def __init__(self) -> None:
        self.fault, self._ended = "", False
        self._heard: queue.SimpleQueue[tuple[float, Array] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def blocks(self, start: Callable[[], float]) -> Generator[Array, None, None]:
        """Blocks as `read_sound` gives them. start: waits for, and gives, the `time.perf_counter` of second 0."""
        return unbroken(self._timed(start), _SLACK_SECONDS)

    def close(self) -> None:
        self._ended = True
        self._thread.join(1)

    def _timed(self, start: Callable[[], float]) -> Iterator[tuple[float, Array]]:
        zero, patience = start(), _OPENING_SECONDS
        with suppress(queue.Empty):
            while heard := self._heard.get(timeout=patience):
                patience = _STALL_SECONDS
                yield heard[0] - zero, heard[1]
            return
        self.fault, self._ended = "the microphone has stopped, or gives nothing", True

    def _read(self) -> None:
        try:
            with open_microphone() as device:
                for _, block in timed_blocks(self._packets(device)):
                    self._heard.put((time.perf_counter() - block.shape[1] / SAMPLE_RATE, block))
            if not self._ended:
                self.fault = "the microphone was unplugged"
        except (av.FFmpegError, LookupError, ValueError):
            self.fault = "no microphone could be opened"
        finally:
            self._heard.put(None)

    def _packets(self, device: InputContainer) -> Iterator[av.Packet]:
        """Until the device ends or is closed. Between its buffers, macOS has FFmpeg ask for another try."""
        while not self._ended:
            try:
                yield from takewhile(lambda _: not self._ended, device.demux(audio=0))
                return
            except BlockingIOError:
                time.sleep(_RETRY_SECONDS)
