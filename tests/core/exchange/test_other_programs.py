"""The performance files of Audio2Face, Face Cap and MediaPipe scripts."""

import contextlib
import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from facetensor.core.errors import InputError
from facetensor.core.exchange.any_take import read_any_take
from facetensor.core.face.arkit import NAMES, mirrored
from facetensor.core.face.take_file import take_from_bytes, take_to_bytes
from facetensor.tests.support.models import tiny_model

TINY = tiny_model()[0]
FACE_CAP = "bs,jawOpen|k,0,0,0,0,0,0,0,0,0,0,0,0|"


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "in.txt").write_bytes(text.replace("|", "\n").encode(encoding))
    return read_any_take(tmp_path / "in.txt", model=TINY, **options)


def audio2face(names, rows):
    header = ["", "timeCode", *(f"blendShapes.{name[0].upper()}{name[1:]}" for name in names), "emotion_values.joy"]
    return [header, *([frame, frame / 25, *row, 0.5] for frame, row in enumerate(rows))]


def mediapipe(names, rows):
    return [["", "frame", "_neutral", *names], *([frame, frame + 1, 0, *row] for frame, row in enumerate(rows))]


def face_cap(names, rows):
    directions = ("jawLeft", "jawRight", "mouthLeft", "mouthRight")
    names = [name if name in directions else name.replace("Left", "_L").replace("Right", "_R") for name in names]
    frames = (["k", 40 * frame, *[0.0] * 10, *row] for frame, row in enumerate(rows))
    return [["info", "a take"], ["bs", *names], ["info", "time", "position"], *frames]


@pytest.mark.parametrize("layout", [audio2face, mediapipe, face_cap])
@given(
    names=st.lists(st.sampled_from(NAMES), min_size=1, unique=True),
    marks=st.sampled_from([",.", ";,", "\t.", "\t,", ",,"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    padded=st.booleans(),
)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, layout, names, marks, quoting, encoding, padded):
    weights = np.random.default_rng(len(names)).random((4, len(names))).round(4)
    rows, text = layout(names, weights.tolist()), io.StringIO()
    for row in rows:
        cells = [str(cell).replace(".", marks[1]) if isinstance(cell, float) else cell for cell in row]
        csv.writer(text, delimiter=marks[0], quoting=quoting).writerow(cells + [""] * padded * (70 - len(row)))
    take = read(tmp_path, text.getvalue(), encoding, rate=25)
    np.testing.assert_allclose(take.weights_of(tuple(names)), weights)
    np.testing.assert_allclose(take.times, np.arange(4) / 25)
    assert (take.rate, len(take.warnings)) == (25, layout is mediapipe)


@given(names=st.permutations(NAMES), stated=st.sampled_from([None, 60, 29.97]), indent=st.sampled_from([None, 2]))
def test_audio2face_json_is_read_by_name_at_its_own_rate(tmp_path, names, stated, indent):
    weights = np.random.default_rng(0).random((3, 53))
    document = {"facsNames": [*names, "tongueUp"], "weightMat": weights.tolist(), "exportFps": stated}
    take = read(tmp_path, json.dumps(document, indent=indent), "utf-8-sig", rate=24, swap_sides=True)
    blink = names.index(mirrored("eyeBlinkLeft"))
    np.testing.assert_allclose(
        take.weights_of(("eyeBlinkLeft", "jawOpen")), weights[:, [blink, names.index("jawOpen")]]
    )
    np.testing.assert_allclose(take.times * (stated or 24), [0, 1, 2])
    assert any("at 24 frames" in warning for warning in take.warnings) == (stated is None)


@pytest.mark.parametrize(
    ("text", "times", "warning"),
    [
        ("Frame Index,jawOpen|7,0|8,0|11,0", [0, 0.1, 0.4], "at 10 frames a second"),
        ("jawOpen,jawLeft|0,0|0,0", [0, 0.1], "at 10 frames a second"),
        ("frame,timestamp_ms,jawOpen|0,0,0|1,40,0", [0, 0.04], ""),
        ("timestamp,jawOpen|1700000000000,0|1700000000040,0", [0, 0.04], "as milliseconds"),
        ("timestamp,jawOpen|0,0|0.04,0", [0, 0.04], ""),
        ("time,jawOpen|0,0|1,0", [0, 1], "name their column frame"),
        ('{"facsNames": ["jawOpen", "jawDrop"], "weightMat": [[0, 0]], "exportFps": 30}', [0], "left out: 'jawDrop'"),
        ("bs,jawOpen,smile_L|k" + ",0" * 13, [0], "left out: 'smile_L'"),
    ],
)
def test_times_come_from_the_best_column_and_guesses_are_told(tmp_path, text, times, warning):
    take = read(tmp_path, text, rate=10)
    np.testing.assert_allclose(take.times, times, atol=1e-6)
    assert len(take.warnings) == bool(warning) and warning in "".join(take.warnings)


def test_a_frame_where_mediapipe_saw_no_face_is_bridged(tmp_path):
    take = read(tmp_path, "frame,jawOpen,jawLeft|0,0,0|1,,|2,1,0")
    assert (take.tracked.tolist(), take.weights_of(("jawOpen",))[1, 0]) == ([True, False, True], 0.5)


def test_a_bridge_is_a_valid_face_and_the_rows_that_were_read_keep_their_numbers(tmp_path):
    take = read(tmp_path, "frame,jawRight,jawLeft|0,0.8,0|1,,|2,0,0.4|3,0.5,0.5")
    np.testing.assert_allclose(take.weights_of(("jawRight", "jawLeft")), [[0.8, 0], [0.2, 0], [0, 0.4], [0.5, 0.5]])


@pytest.mark.parametrize("unit", [1, 100], ids=["metres", "centimetres"])
def test_face_caps_head_looks_down_turns_left_tilts_right_and_moves(tmp_path, unit):
    rows = (
        f"k,{40 * row},{0.004 * row * unit},0,0,{x},{y},{z},9,9,9,9,0" for row, (x, y, z) in enumerate(30 * np.eye(3))
    )
    take = read(tmp_path, "bs,jawOpen|" + "|".join(rows))
    pitch, yaw, roll = Rotation.from_quat(take.rotation)
    seen = (pitch.apply([0, 0, 1])[1], yaw.apply([0, 0, 1])[0], roll.apply([0, 1, 0])[0])
    np.testing.assert_allclose(seen, [-0.5, 0.5, -0.5])
    np.testing.assert_allclose(take.translation[:, 0], [0, 0.004, 0.008])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bs,jawOpen", "has no rows"),
        (FACE_CAP + "k,16,0,0,0,0,0,0,0,0,0,0", "line 3, column jawOpen: the value is missing"),
        (FACE_CAP + "k,16,0,0,0,0,0,0,0,0,0,0,0,0", "line 3 has more cells"),
        (FACE_CAP + "x,16", 'line 3 starts with "x"'),
        ('{"name": 1}', "is not Audio2Face's JSON"),
        ('{"facsNames":|[', "line 2 is not valid JSON"),
        ('{"facsNames": ["jawDrop"], "weightMat": [[0]]}', "ARKit solver"),
        ('{"facsNames": ["jawOpen"], "weightMat": [[0], []]}', "frame 2 of weightMat"),
        ('{"facsNames": ["jawOpen"], "weightMat": [[NaN]]}', "frame 1, jawOpen: NaN is no weight"),
        ('{"facsNames": ["jawOpen"], "weightMat": [[0]], "exportFps": 0}', "exportFps"),
    ],
)
def test_a_damaged_file_is_refused_with_its_place(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"in.txt: .*{cause}"):
        read(tmp_path, text)


CELLS = st.sampled_from(["0", "0", "0.5", "1", "40", "-1", "", "null", "1e308", "-1e308", '"', "[]", "k"])


@given(
    form=st.sampled_from(
        [
            FACE_CAP + "k,%s,%s,0,0,%s,0,0,0,0,0,0,%s",
            "frame,jawOpen|%s,%s|%s,%s",
            "timestamp,jawOpen|%s,%s|%s,%s",
            "timeCode,blendShapes.JawOpen|%s,%s|%s,%s",
            '{"facsNames": ["jawOpen", %s], "weightMat": [[%s, %s]], "exportFps": %s}',
        ]
    ),
    cells=st.tuples(CELLS, CELLS, CELLS, CELLS),
)
def test_any_cells_give_a_sound_take_or_a_refusal(tmp_path, form, cells):
    take = None
    with contextlib.suppress(InputError):
        take = read(tmp_path, form % cells)
    assert take is None or len(take_from_bytes(take_to_bytes(take), "kept")) == len(take)


@pytest.mark.parametrize(
    ("name", "rate", "count"),
    [
        ("audio2face_30fps.csv", 30, 60),
        ("audio2face_30fps.json", 30, 60),
        ("mediapipe_frames.csv", 30, 60),
        ("landmark_link_15fps.csv", 15, 60),
        ("landmark_link_30.05fps.csv", 30.05, 120),
    ],
)
def test_each_layout_of_a_real_recording_gives_its_rows(shared, name, rate, count):
    take = read_any_take(shared / "data/takes" / name, model=TINY)
    original = read_any_take(shared / "data/takes/alex_rom_4.csv", model=TINY).weights
    first = np.abs(original - take.weights[0]).max(axis=1).argmin()
    np.testing.assert_allclose(take.weights[:, :-1], original[first : first + count, :-1], atol=6e-4)
    np.testing.assert_allclose(take.times, np.arange(count) / rate, rtol=2e-3)
    assert take.rate == pytest.approx(rate, rel=2e-3)
