"""Opening a camera, against stand-ins for OpenCV's back ends."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.live import sources

MJPG = cv2.VideoWriter.fourcc(*"MJPG")


class Webcam:
    """A USB 2 camera, which gives 720p at 30 frames a second only as MJPG. It opens once `waited` reaches `after`."""

    def __init__(self, platform, after=0):
        self.platform, self.after, self.waited = platform, after, 0
        self.form, self.height, self.rate = None, 480, 30

    def isOpened(self):
        return self.waited >= self.after

    def sleep(self, seconds):
        self.waited += seconds

    def set(self, setting, value):
        if setting == cv2.CAP_PROP_FOURCC:
            self.form = value
        elif self.platform == "win32":
            self.form = None
        if setting == cv2.CAP_PROP_FRAME_HEIGHT:
            self.height = value
        wanted = self.rate if self.platform == "linux" and setting != cv2.CAP_PROP_FPS else 30
        self.rate = min(wanted, 30 if self.form == MJPG or self.height <= 480 else 10)

    def read(self):
        return True, np.zeros((self.height, 2, 3), np.uint8)

    def release(self):
        pass


def first_picture(monkeypatch, camera):
    monkeypatch.setattr(sources, "sys", SimpleNamespace(platform=camera.platform))
    monkeypatch.setattr(sources, "os", SimpleNamespace(access=lambda *_: True, R_OK=4, W_OK=2))
    monkeypatch.setattr(sources, "time", camera)
    monkeypatch.setattr(cv2, "VideoCapture", lambda *_: camera)
    return next(sources.camera_pictures(0))


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_a_webcam_gives_720p_at_its_full_rate(monkeypatch, platform):
    camera = Webcam(platform)
    assert (len(first_picture(monkeypatch, camera)), camera.rate) == (720, 30)


def test_macos_is_given_time_to_ask_for_permission(monkeypatch):
    camera = Webcam("darwin", after=12)
    assert (len(first_picture(monkeypatch, camera)), camera.waited) == (720, 12)


@pytest.mark.parametrize(
    ("platform", "seconds", "advice"), [("darwin", 30, "System Settings > Privacy"), ("win32", 0, "cannot be opened")]
)
def test_a_camera_that_stays_shut_says_what_to_do(monkeypatch, platform, seconds, advice):
    camera = Webcam(platform, after=np.inf)
    with pytest.raises(InputError, match=f"Camera 1: .*{advice}"):
        first_picture(monkeypatch, camera)
    assert camera.waited == seconds


def test_flatpak_is_named_where_it_may_hide_the_camera(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(sources, "_FLATPAK_INFO", tmp_path)
    with pytest.raises(InputError, match="flatpak override --user --device=all"):
        next(sources.camera_pictures(999))
