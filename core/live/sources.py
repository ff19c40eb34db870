"""Cameras, and files played as if they were. Only the newest frame is kept, so none ever waits in a queue."""

import os
import sys
import threading
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import cv2

from ..arrays import Array
from ..errors import InputError
from ..io.video import open_clip, read_frames
from .channel import NO_PERMISSION

_BACKENDS = {"win32": cv2.CAP_DSHOW, "darwin": cv2.CAP_AVFOUNDATION, "linux": cv2.CAP_V4L2}
"""Windows's default, Media Foundation, can take minutes to start."""
_FLATPAK_INFO = Path("/.flatpak-info")  # is there in every Flatpak's sandbox
_SIZE, _RATE = (1280, 720), 30
# Round guesses:
_TRIES, _RETRY_SECONDS, _STALL_SECONDS = 20, 0.05, 10.0  # before a camera that fails, or hangs, is given up
_PERMISSION_SECONDS = 30  # for the user to answer macOS's question whether Blender may use the camera

Pictures = Generator[Array, None, None]


@dataclass(frozen=True, eq=False)
class Arrival:
    """An RGB picture, and when it came by `time.perf_counter`.

    On Windows before Python 3.13 the monotonic clock ticks every 15.6 ms, too seldom to time frames.
    """

    picture: Array
    time: float


def camera_pictures(index: int) -> Pictures:
    name, device = f"Camera {index + 1}", Path(f"/dev/video{index}")
    if sys.platform == "linux" and not os.access(device, os.R_OK | os.W_OK):
        raise InputError(name, _why_no_access(device))
    camera = _open_camera(index, name)
    try:
        for setting, value in _camera_settings().items():
            camera.set(setting, value)
        yield from _grabbed(camera, name)
    finally:
        camera.release()


def _why_no_access(device: Path) -> str:
    if device.exists():
        return "you may not use it; join the group video"
    if _FLATPAK_INFO.exists():
        grant = "flatpak override --user --device=all org.blender.Blender"
        return f"is not plugged in, or Flatpak hides it. Run `{grant}`, and start Blender again"
    return "is not plugged in"


def _open_camera(index: int, name: str) -> cv2.VideoCapture:
    """Open a camera. On macOS it is tried once a second, as OpenCV asks for permission but does not wait."""
    asks = sys.platform == "darwin"
    for attempt in range(1 + _PERMISSION_SECONDS if asks else 1):
        time.sleep(1 if attempt else 0)
        camera = cv2.VideoCapture(index, _BACKENDS.get(sys.platform, cv2.CAP_ANY))
        if camera.isOpened():
            return camera
        camera.release()
    if asks:
        raise InputError(name, f"is not plugged in, or {NO_PERMISSION}")
    raise InputError(name, "cannot be opened: it is not plugged in, another program is using it, or it is not allowed")


def _camera_settings() -> dict[int, int]:
    """OpenCV's properties in the order to set them. Uncompressed, USB 2 carries only 10 frames a second at this size.

    V4L2 keeps the rate that the format allowed when the size was set, so there MJPG comes first. DirectShow
    starts the camera afresh for a new size or rate and forgets the format, so there it comes last.
    """
    form = {cv2.CAP_PROP_FOURCC: cv2.VideoWriter.fourcc(*"MJPG")}
    mode = {cv2.CAP_PROP_FRAME_WIDTH: _SIZE[0], cv2.CAP_PROP_FRAME_HEIGHT: _SIZE[1], cv2.CAP_PROP_FPS: _RATE}
    return mode | form if sys.platform == "win32" else form | mode


def _grabbed(camera: cv2.VideoCapture, name: str) -> Pictures:
    failures, began = 0, False
    while failures < _TRIES:
        got, picture = camera.read()
        failures, began = 0 if got else failures + 1, began or got
        if got:
            yield cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
        else:
            time.sleep(_RETRY_SECONDS)
    raise InputError(name, "was unplugged" if began else "gives no picture; another program is using it")


def file_pictures(path: Path) -> Pictures:
    """Each frame at its own time. One that is already overtaken is not even converted."""
    clip, start = open_clip(path), None
    with closing(read_frames(clip)) as frames:
        for frame in frames:
            start = start or time.perf_counter()
            if time.perf_counter() - start - frame.time < 1 / clip.rate:
                picture = frame.picture()
                time.sleep(max(start + frame.time - time.perf_counter(), 0))
                yield picture


class Latest:
    """Reads pictures on a thread of its own. The first is read on the caller's, as macOS asks for permission there."""

    def __init__(self, pictures: Pictures, name: str) -> None:
        self._name, self._changed, self._ended = name, threading.Condition(), False
        self._newest: Arrival | None = Arrival(next(pictures), time.perf_counter())
        self.fault: InputError | None = None
        self._thread = threading.Thread(target=self._read, args=(pictures,), daemon=True)
        self._thread.start()

    def take(self) -> Arrival | None:
        """The newest picture that was not taken yet, or None once there will be no more."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._newest or self._ended, _STALL_SECONDS):
                self.fault = InputError(self._name, "has stopped giving pictures")
            newest, self._newest = self._newest, None
        return newest

    def close(self) -> None:
        self._ended = True
        self._thread.join(1)

    def _read(self, pictures: Pictures) -> None:
        try:
            with closing(pictures):
                for picture in pictures:
                    with self._changed:
                        self._newest = Arrival(picture, time.perf_counter())
                        self._changed.notify()
                    if self._ended:
                        break
        except InputError as error:
            self.fault = error
        finally:
            with self._changed:
                self._ended = True
                self._changed.notify()
