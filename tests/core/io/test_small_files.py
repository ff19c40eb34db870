"""Cameras, landmarks in 3D, and pins on photos."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.face import ibug
from facetensor.core.face.landmark_files import read_landmarks
from facetensor.core.face.marks import Mark
from facetensor.core.geometry.lens import Lens
from facetensor.core.io.lens_file import lens_for, load_lens, save_lens
from facetensor.core.tracking.files.point_files import read_marks

LENS = Lens(640, 480, 500.0, 500.0, 321.0, 238.0, (-0.2, 0.1, 0.0, 0.0, 0.0))
POINTS = np.random.default_rng(0).normal(0, 30, (68, 3)).round(2)
ROWS = "".join(f"{x} {y} {z}\n" for x, y, z in POINTS)
PINS = "photo,point,x,y\na.jpg,nose_tip,1.5,2\na.jpg,Jaw Line,3,4\na.jpg,jaw_line,5,6\n"
CAMERA = json.dumps({"format": "facetensor-camera", "version": 1, **vars(LENS)})
LJSON = json.dumps({"landmarks": {"points": POINTS.tolist()}})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("small")


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def test_a_camera_is_read_back_and_scales_only_to_its_own_shape(tmp_path):
    save_lens(LENS, path := tmp_path / "camera.json")
    assert load_lens(path) == LENS
    assert (lens_for(path, 1280, 960, "clip").fx, lens_for(path, 1280, 960, "clip").cx) == (1000, 642.5)
    with pytest.raises(InputError, match=r"clip: is 480 x 640 pixels, and camera\.json was calibrated for 640 x 480"):
        lens_for(path, 480, 640, "clip")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", ROWS),
        ("a.csv", "x,y,z\r\n" + ROWS.replace(" ", ",")),
        ("a.csv", ROWS.replace(" ", ";").replace(".", ",")),
        ("a.ljson", LJSON),
    ],
    ids=["spaces", "commas", "semicolons", "ljson"],
)
def test_landmarks_read_the_same_however_they_are_saved(folder, name, text, encoding):
    np.testing.assert_array_equal(read_landmarks(written(folder, name, text, encoding))[ibug.LANDMARKS], POINTS)


def test_rows_of_one_curve_are_joined(folder):
    marks = [Mark("a.jpg", "nose_tip", ((1.5, 2),)), Mark("a.jpg", "jaw_line", ((3, 4), (5, 6)))]
    assert read_marks(written(folder, "pins.csv", PINS)) == marks
    with pytest.raises(InputError, match='line 2: "elbow" is the name of no point'):
        read_marks(written(folder, "pins.csv", PINS.replace("nose_tip", "elbow")))


@pytest.mark.parametrize(
    ("read", "name", "text"),
    [
        (load_lens, "c.json", CAMERA),
        (read_landmarks, "a.txt", ROWS),
        (read_landmarks, "a.ljson", LJSON),
        (read_marks, "p.csv", PINS),
    ],
    ids=["camera", "rows", "ljson", "pins"],
)
@given(st.data())
def test_a_spoilt_file_never_crashes_its_reader(folder, read, name, text, data):
    start, patch = data.draw(st.integers(0, len(text))), data.draw(st.text('-.e9,;"[]{}\n nan', max_size=5))
    path = written(folder, name, text[:start] + patch + text[start + data.draw(st.integers(0, 12)) :])
    try:
        assert read(path) is not None
    except InputError as error:
        assert error.subject == str(path)
