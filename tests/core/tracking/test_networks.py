"""LiteRT's libraries on Windows, and the fallback on OpenCV."""

import os
import struct
from itertools import islice

import pytest

from facetensor.core.capture.pipeline import capture
from facetensor.core.heads.photos.from_photos import head_from_photos
from facetensor.core.io.images import write_png
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.live.session import Session
from facetensor.core.settings import CaptureSettings, PhotoSettings, TextureSettings
from facetensor.core.tracking import cpp_runtime, networks
from facetensor.core.tracking.cpp_runtime import choose_copy, file_version, search_folders

NAME = "msvcp140.dll"


def write_library(folder, minor):
    folder.mkdir(parents=True, exist_ok=True)
    resource = "VS_VERSION_INFO\0\0".encode("utf-16-le") + struct.pack("<2I4H", 0xFEEF04BD, 1 << 16, minor, 14, 0, 7)
    (folder / NAME).write_bytes(b"MZ" + resource)
    return folder / NAME


@pytest.fixture
def folders(tmp_path):
    home = tmp_path / "Blender" / "4.5" / "python"
    return search_folders(home / "bin" / "python.exe", home, tmp_path / "Windows")


@pytest.mark.parametrize(("system", "blender"), [(None, 44), (29, 44), (44, 29), (44, None)])
def test_the_newest_of_the_systems_and_blenders_copies_is_chosen(tmp_path, folders, system, blender):
    for folder, minor in (("Windows/System32", system), ("Blender/blender.crt", blender)):
        if minor:
            write_library(tmp_path / folder, minor)
    assert file_version(choose_copy(NAME, folders)) == (14, 44)


def test_a_copy_that_would_crash_is_never_chosen(tmp_path, folders):
    with pytest.raises(ImportError, match="is missing; install the latest Microsoft Visual C"):
        choose_copy(NAME, folders)
    old = write_library(tmp_path / "Blender" / "blender.crt", 29)
    with pytest.raises(ImportError, match="is too old; install the latest Microsoft Visual C"):
        choose_copy(NAME, folders)
    write_library(tmp_path / "Windows" / "System32", 44)
    with pytest.raises(ImportError, match=r"this Blender's own msvcp140\.dll is too old"):
        choose_copy(NAME, folders, loaded=old)


@pytest.mark.skipif(os.name != "nt", reason="only Windows has these libraries")
def test_the_real_libraries_are_loaded():
    assert networks.has_litert()
    assert [file_version(cpp_runtime._loaded_copy(name))[0] for name in cpp_runtime.LIBRARIES] == [14, 14]


def first_pictures(clip, count):
    return (frame.picture() for frame in islice(read_frames(open_clip(clip)), count))


def warnings_of_a_capture(clip, model, folder):
    return capture(clip, model, CaptureSettings("fast")).warnings


def warnings_of_a_live_capture(clip, model, folder):
    session = Session(model, CaptureSettings())
    session.run(first_pictures(clip, 1), "Camera 1", list, lambda state: None)
    return session.warnings


def warnings_of_a_head(clip, model, folder):
    write_png(next(first_pictures(clip, 1)), folder / "photo.png")
    return head_from_photos([folder / "photo.png"], model, PhotoSettings(texture=TextureSettings(size=0))).warnings


@pytest.mark.parametrize("warnings_of", [warnings_of_a_capture, warnings_of_a_live_capture, warnings_of_a_head])
def test_a_result_without_litert_says_so_and_why(short_clip, model, tmp_path, monkeypatch, warnings_of):
    monkeypatch.setattr(networks, "Interpreter", None)
    monkeypatch.setattr(networks, "_LITERT_FAULT", "a library is missing")
    (warning,) = (line for line in warnings_of(short_clip, model, tmp_path) if "OpenCV" in line)
    assert warning.endswith("LiteRT did not load: a library is missing")
