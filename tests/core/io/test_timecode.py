"""Timecodes give true times at any rate."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.io.delimited import Table
from facetensor.core.io.timecode import read_timecodes, timecode

RATES = st.sampled_from([12.5, 15, 24 / 1.001, 25, 29.7, 30 / 1.001, 30, 30.05, 60, 240]) | st.floats(5, 130)


def read(codes):
    times, rate = read_timecodes(Table(Path("a.csv"), ("Timecode",), ",", "\n".join(codes), 1), "Timecode")
    return times - times[0], rate


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def landmark_link(frame, rate):
    """Its seconds come from whole milliseconds, and its fraction is the frame's number."""
    return f"{clock(int(frame * (1000 / rate)) // 1000)}:{int(frame % rate):02}.{frame % 1000:03}"


def assert_even(times, frames, rate):
    """Every frame lasts as long as every other, and is within about two frames of its true time."""
    frames = np.array(frames) - frames[0]
    np.testing.assert_allclose(times * rate, frames, atol=2.5)
    np.testing.assert_allclose(times, frames * times[-1] / frames[-1], atol=1e-9)


@given(rate=RATES, seconds=st.floats(3, 12), first=st.sampled_from([1, 950, 2500]), lost=st.integers(0, 4))
def test_face_landmark_link_at_any_rate(rate, seconds, first, lost):
    frames = list(range(first, first + round(rate * seconds)))
    del frames[7 : 7 + lost]
    assert_even(read([landmark_link(frame, rate) for frame in frames])[0], frames, rate)


@pytest.mark.parametrize("rate", [12.5, 15, 24 / 1.001, 24, 29.7, 30 / 1.001, 30.05, 60 / 1.001, 60])
def test_a_long_file_gives_its_exact_rate(rate):
    assert read([landmark_link(frame, rate) for frame in range(1, 3200)])[1] == pytest.approx(rate, rel=2e-5)


@given(rate=RATES, seconds=st.floats(3, 12), first=st.integers(0, 10**5))
def test_whole_frames_at_any_rate(rate, seconds, first):
    frames = range(first, first + round(rate * seconds))
    assert_even(read([f"{clock(int(frame // rate))}:{int(frame % rate):02}" for frame in frames])[0], frames, rate)


@given(base=st.integers(8, 130), step=st.sampled_from([1, 2, 3]), fraction=st.sampled_from(["", ".453"]))
def test_any_whole_count_with_frames_left_out(base, step, fraction):
    frames = np.delete(np.arange(0, 4 * base, step), 2)
    times, _ = read([f"{clock(frame // base)}:{frame % base:02}{fraction}" for frame in frames])
    np.testing.assert_allclose(times, frames / base, atol=1e-9)


@given(rate=RATES | st.just(60 / 1.001), first=st.integers(0, 3000), count=st.integers(2, 1200))
def test_written_timecodes_are_read_again(rate, first, count):
    times = (first + np.arange(max(count, round(2 * rate)))) / rate
    np.testing.assert_allclose(read(map(timecode, times))[0], times - times[0], atol=1e-4)
