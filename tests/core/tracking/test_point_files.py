from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.face import ibug
from facetensor.core.tracking.files.point_files import read_clicks, read_points

FACE = np.random.default_rng(0).uniform(10, 90, (68, 2)).round(2)


def pts_text(points=FACE):
    return f"version: 1\nn_points: {len(points)}\n{{\n" + "".join(f"{x} {y}\n" for x, y in points) + "}\n"


def openface_text(rows):
    """rows: frame, face, success and points. The 3D columns, which differ only by their case, come first."""
    header = ["frame", "face_id", "success", *(f"{axis}_{point}" for axis in "XYxy" for point in range(68))]
    lines = [[*first, *np.zeros(136), *points.T.ravel()] for *first, points in rows]
    return "\n".join(", ".join(map(str, line)) for line in [header, *lines])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_pts_count_pixels_from_one(tmp_path, encoding):
    (tmp_path / "take2.pts").write_text(pts_text(), encoding, newline="\r\n")
    points = read_points(tmp_path / "take2.pts")
    assert points.frames.tolist() == [0]
    assert points.pixels[0] == pytest.approx(FACE - 0.5)


@pytest.mark.parametrize(
    ("numbers", "images", "frames"),
    [((1, 2, 10), (), [0, 1, 9]), ((0, 2), (), [0, 2]), ((1002, 1003), (1001, 1002, 1003), [1, 2]), ((7,), (), [6])],
)
def test_numbered_pts_find_their_frames(tmp_path, numbers, images, frames):
    for number in numbers:
        (tmp_path / f"{number}.pts").write_text(pts_text(FACE + number))
    for path in (tmp_path, tmp_path / f"{numbers[-1]}.pts"):
        points = read_points(path, images)
        assert points.frames.tolist() == frames
        assert points.pixels[:, 0, 0] == pytest.approx(FACE[0, 0] - 0.5 + np.array(numbers))


def test_openface_gives_the_chosen_face_in_the_frames_where_it_was_found(tmp_path):
    rows = [(1, 0, 1, FACE), (1, 1, 1, 2 * FACE), (2, 1, 0, FACE), (3, 1, 1, 2 * FACE)]
    (path := tmp_path / "faces.csv").write_text(openface_text(rows))
    largest, leftmost = read_points(path), read_points(path, person=1)
    assert (largest.frames.tolist(), leftmost.frames.tolist()) == ([0, 2], [0])
    assert largest.pixels[1] == pytest.approx(2 * FACE + 0.5)


def test_a_real_openface_table_has_its_pupils_in_its_eyes(shared):
    points = read_points(shared / "data/landmarks/openface_60_frames.csv")
    face = points.as_landmarks(np.arange(60))
    for right, pupil, left in ((33, 468, 133), (362, 473, 263)):
        assert (np.diff(face[:, [right, pupil, left], 0]) > 0).all()


def test_clicks_are_named_as_people_name_them(tmp_path):
    (path := tmp_path / "clicks.csv").write_text(
        "Point;X;Y;Frame\nNose Tip;1,5;2;3\neye_outer.L;3;4;3\npoint 9;5;6;3\n"
    )
    points = read_clicks(path)
    assert (points.frames.tolist(), points.landmarks.tolist()) == ([2], [4, 263, 9])
    assert points.pixels.tolist() == [[[1.5, 2], [3, 4], [5, 6]]]


@pytest.mark.parametrize(
    ("read", "name", "text", "cause"),
    [
        (read_points, "a.pts", pts_text(FACE[:5]), "has 5 points"),
        (read_points, "a.pts", pts_text()[:200], "cut short"),
        (read_points, "a.pts", pts_text().replace("{\n", "{\nx y\n"), "line 4 is not a point"),
        (read_points, "a.csv", "time,jawOpen\n0,1\n", "is not an OpenFace table"),
        (read_points, "a.csv", openface_text([(1, 0, 0, FACE)]), "no face"),
        (read_points, "a.csv", openface_text([(1, 0, 1, FACE)] * 2), "frame 1 more than once"),
        (read_clicks, "a.csv", "point,x,y\near,1,2\n", 'line 2: "ear" is not'),
        (read_clicks, "a.csv", "point,x,y\nchin,1,2\nchin,1,2\n", "given twice"),
        (read_clicks, "a.csv", "point,x,y,frame\nchin,1,2,1\nnose_tip,1,2,2\n", "one frame"),
    ],
    ids=range(9),
)
def test_bad_files_are_refused_by_name(tmp_path, read, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read(tmp_path / name)


@given(place=st.integers(0, 900), junk=st.text(max_size=6), cut=st.integers(0, 9))
def test_a_damaged_pts_file_is_read_or_refused(tmp_path, place, junk, cut):
    (tmp_path / "a.pts").write_text(pts_text()[:place] + junk + pts_text()[place + cut :], "utf-8")
    with suppress(InputError):
        assert read_points(tmp_path / "a.pts").pixels.shape == (1, 68, 2)


def test_the_68_points_lie_in_their_order_on_the_model(model):
    face = model.landmarks.sample(model.synthesise())[ibug.LANDMARKS]
    rows = (range(2, 15), range(17, 27), range(31, 36), range(36, 40), range(42, 46), range(48, 55), range(60, 65))
    for row in rows:
        assert (np.diff(face[row, 0]) > 0).all()
    assert (np.diff(face[[27, 28, 29, 30, 33, 51, 57, 8], 1]) < 0).all()
    assert face[:17] == pytest.approx(face[16::-1] * [-1, 1, 1], abs=1e-3)
