import contextlib
import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from facetensor.core.errors import InputError
from facetensor.core.exchange.any_take import read_any_take
from facetensor.core.exchange.live_link import write_live_link
from facetensor.core.exchange.take_table import write_take_table
from facetensor.core.face.arkit import NAMES
from facetensor.core.face.landmarks import CHIN
from facetensor.core.face.take_file import save_take, take_from_bytes, take_to_bytes
from facetensor.core.io.timecode import timecode
from facetensor.tests.support.models import tiny_model
from facetensor.tests.support.takes import synthetic_take

TINY = tiny_model()[0]


def read(tmp_path, *lines, swap_sides=False, model=TINY):
    (tmp_path / "in.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_any_take(tmp_path / "in.csv", swap_sides, model)


@pytest.mark.parametrize("write", [write_take_table, write_live_link, save_take])
def test_what_is_written_is_read_again(model, tmp_path, write):
    take, path = synthetic_take(model, 50, 24 / 1.001), tmp_path / ("a.take" if write is save_take else "a.csv")
    write(take, path)
    again = take_from_bytes(take_to_bytes(read_any_take(path, model=model)), "again")
    assert again.rate == pytest.approx(take.rate)
    np.testing.assert_allclose(again.times, take.times, atol=1e-5)
    np.testing.assert_allclose(again.weights_of(take.names), take.weights, atol=1e-5)
    assert (Rotation.from_quat(again.rotation).inv() * Rotation.from_quat(take.rotation)).magnitude().max() < 1e-5
    assert np.allclose(again.translation, take.translation, atol=1e-6) == (write is not write_live_link)


def test_a_table_moves_the_skin_of_the_mean_head(model, tmp_path):
    take = read(tmp_path, "TIME,jaw_open", "5,0", "5.04,1", model=model)
    assert (take.times[0], take.rate, take.was_fitted_with(model)) == (0, 25, False)
    still, chin = take.skin_motion()[:, CHIN]
    assert not still.any() and chin[1] < -0.01


@pytest.mark.parametrize(
    ("codes", "sixtieths"),
    [
        (["10:00:00:56.450", "10:00:00:58.450", "10:00:01:00.450", "10:00:01:04.450"], [0, 2, 4, 8]),
        (["10:00:00:02.000", "10:00:00:04.000"], [0, 2]),
        (["23:59:59:58", "23:59:59:59", "00:00:00:00"], [0, 1, 2]),
        (["00:00:00:28.0", "00:00:00:28.5", "00:00:00:29.0", "00:00:00:29.5", "00:00:01:00.0"], [0, 1, 2, 3, 4]),
        (["00:00:00:24", "00:00:00:36", "00:00:00:48", "00:00:01:00"], [0, 12, 24, 36]),
    ],
)
def test_timecodes_give_true_seconds(tmp_path, codes, sixtieths):
    take = read(tmp_path, "Timecode,JawOpen", *(f"{code},0" for code in codes))
    np.testing.assert_allclose(take.times * 60, sixtieths, atol=1e-6)


def test_a_written_timecode_carries_over():
    assert [timecode(seconds) for seconds in (0.99, 3599.999999)] == ["00:00:00:59.400", "01:00:00:00.000"]


def test_head_angles_turn_right_look_up_and_tilt_right(tmp_path):
    rows = ("0:0:0:0,0,0.5,0,0", "0:0:0:1,0,0,0.5,0", "0:0:0:2,0,0,0,0.5")
    yaw, pitch, roll = Rotation.from_quat(read(tmp_path, "Timecode,JawOpen,HeadYaw,HeadPitch,HeadRoll", *rows).rotation)
    seen = (yaw.apply([0, 0, 1])[0], pitch.apply([0, 0, 1])[1], roll.apply([0, 1, 0])[0])
    np.testing.assert_allclose(seen, np.sin([-0.5, 0.5, -0.5]))


def test_eye_angles_stand_in_for_missing_shapes(tmp_path):
    lines = ("Timecode,JawOpen,LeftEyeYaw,RightEyePitch", "0:0:0:0,0,0.3,0.2")
    np.testing.assert_allclose(read(tmp_path, *lines, swap_sides=True).gaze[0], [[0.3, 0], [0, -0.2]])


def test_the_swap_exchanges_pairs_but_not_sideways_moves(tmp_path):
    lines = ("Timecode,EyeBlinkLeft,MouthSmileRight,JawLeft,MouthRight,EyeLookOutLeft", "0:0:0:0,.1,.2,.3,.4,.5")
    take = read(tmp_path, *lines, swap_sides=True)
    moved = {name: weight for name, weight in zip(NAMES, take.weights[0], strict=True) if weight}
    assert moved == {
        "eyeBlinkRight": 0.1,
        "mouthSmileLeft": 0.2,
        "jawLeft": 0.3,
        "mouthRight": 0.4,
        "eyeLookOutRight": 0.5,
    }
    assert take.gaze[0, 1, 0] < 0


def test_rows_without_a_face_are_bridged_and_repeats_left_out(tmp_path):
    rows = ("0:0:0:0,61,0", "0:0:0:1,0", "0:0:0:2,61,1.05", "0:0:0:2,61,0")
    take = read(tmp_path, "Timecode,BlendShapeCount,JawOpen", *rows)
    assert take.tracked.tolist() == [True, False, True]
    np.testing.assert_allclose(take.weights_of(("jawOpen",))[:, 0], [0, 0.5, 1])
    assert "1 of its rows" in take.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,price|0,3", "is not a table of ARKit weights"),
        ("frame,jawOpen|0.5,1", "line 2, column frame: 0.5 is not a frame number"),
        ("time,jawOpen|1,0|0,0", "line 3: the time runs backwards"),
        ("time,jawOpen|0,0|0,1", "the same time"),
        ("time,jawOpen|0,0|33,0|67,0", "are its times seconds"),
        ("time,jawOpen|0,0|0.1,0|1e6,0", "limit of 2 hours"),
        ("time,jawOpen|0,55", "line 2, column jawOpen: 55 is no weight"),
        ("time,jawOpen,head_qw|0,0,0", "not a rotation"),
        ("time,jawOpen,head_z|0,0,-700", "metres"),
        ("Timecode,JawOpen|noon,0", '"noon" is not a timecode'),
        ("Timecode,JawOpen,HeadYaw|0:0:0:0,0,25", "radians"),
        ("Timecode,JawOpen,HeadYaw|0:0:0:0,0", "line 2, column HeadYaw: the value is missing"),
        ("Timecode,JawOpen|0:0:0:0", "no row with a face"),
    ],
)
def test_a_table_that_is_no_take_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, *text.split("|"))


CELLS = st.sampled_from(["0", "0.5", "1", "-1", "", "nan", "1e308", "-1e308", "1e-320", '"', "0:0:0:1", "0:0:1:0.5"])


@given(
    header=st.sampled_from(["time,jawOpen,head_z", "time,jawOpen,head_qx", "Timecode,JawOpen,HeadYaw"]),
    rows=st.lists(st.lists(CELLS, max_size=4).map(",".join), max_size=4),
)
def test_any_rows_give_a_sound_take_or_a_refusal(tmp_path, header, rows):
    take = None
    with contextlib.suppress(InputError):
        take = read(tmp_path, header, *rows)
    assert take is None or len(take_from_bytes(take_to_bytes(take), "kept")) == len(take)


@pytest.mark.parametrize(("name", "rate", "seconds"), [("alex_rom_4", 30, 126.98), ("jmtechart_MySlate_3", 60, 5.45)])
def test_a_real_recording_is_written_again_as_the_app_wrote_it(shared, tmp_path, name, rate, seconds):
    original = shared / "data" / "takes" / f"{name}.csv"
    take = read_any_take(original, True, TINY)
    assert (take.rate, round(take.times[-1], 2)) == (rate, seconds)
    write_live_link(take, tmp_path / "again.csv", True)
    theirs, ours = (list(csv.reader(file.read_text().splitlines())) for file in (original, tmp_path / "again.csv"))
    assert ours[0] == theirs[0]
    theirs, ours = (np.array([row[1:] for row in rows[1:]], float) for rows in (theirs, ours))
    unclipped = theirs[:, 1:].max(axis=1) <= 1
    np.testing.assert_allclose(ours[unclipped], theirs[unclipped], atol=0.006)
