import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.face.take_file import load_take
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.live import channel, sources
from facetensor.core.live.one_euro import OneEuro
from facetensor.core.live.session import Session
from facetensor.core.settings import CaptureSettings
from facetensor.tests.support.filming import Script, film
from facetensor.tests.support.scans import person

JAW = {"jawOpen": 0.6}


@pytest.fixture(scope="module")
def faces(model):
    """At rest, and with the jaw open."""
    pictures = film(model, Script(model.expression_names, [JAW]), person(model, 0))
    return pictures[-1], pictures[0]


class Performer:
    """A camera that shows each next picture once the last is solved. `script` may read `states` and add `orders`."""

    def __init__(self, model, script):
        self.states, self.orders, self._solved = [], [], threading.Semaphore(0)
        self.session = Session(model, CaptureSettings())
        self.session.run(self._pictures(script), "Camera 1", self._given, self._tell)

    def _pictures(self, script):
        for picture in script(self):
            yield picture
            assert self._solved.acquire(timeout=60)

    def _given(self):
        return [self.orders.pop(0) for _ in list(self.orders)]

    def _tell(self, state):
        self.states.append(state)
        self._solved.release()


def test_an_unplugged_camera_keeps_the_recording(model, faces, tmp_path):
    def script(performer):
        performer.orders += [{"kind": channel.REST}, {"kind": channel.RECORD, "video": str(tmp_path / "live.mp4")}]
        while not (performer.states and performer.states[-1].settled):
            yield faces[0]
        yield from [faces[0]] * 3 + [faces[1]] * 12 + [np.zeros_like(faces[0])] * 2
        raise InputError("Camera 1", "was unplugged")

    performer, jaw = Performer(model, script), model.expression_names.index("jawOpen")
    rest, opened, lost = (performer.states[index] for index in (-15, -3, -1))
    assert (rest.weights[jaw], opened.weights[jaw]) == (pytest.approx(0, abs=0.05), pytest.approx(0.6, abs=0.2))
    assert (lost.seen, lost.weights) == (False, opened.weights)
    assert performer.session.warnings == ["Camera 1: was unplugged"]
    (take,) = map(load_take, performer.session.takes)
    times = [frame.time for frame in read_frames(open_clip(take.source))]
    np.testing.assert_allclose(times, take.times, atol=1e-3)
    assert take.tracked[-3:].tolist() == [True, False, False] and take.weights[-4, jaw] > 0.4


@pytest.mark.parametrize("rate", [25, 30])
def test_a_recording_has_the_cameras_rate_though_the_monotonic_clock_is_coarse(
    model, faces, tmp_path, monkeypatch, rate
):
    clock = SimpleNamespace(now=0.0)
    clock.perf_counter, clock.monotonic = lambda: clock.now, lambda: clock.now // (1 / 64) / 64
    monkeypatch.setattr(sources, "time", clock)

    def script(performer):
        performer.orders.append({"kind": channel.RECORD, "video": str(tmp_path / "live.mp4")})
        for _ in range(8):
            clock.now += 1 / rate
            yield faces[0]

    (take,) = map(load_take, Performer(model, script).session.takes)
    assert take.rate == rate
    np.testing.assert_allclose(np.diff(take.times), 1 / rate, atol=1e-5)


def test_frames_are_dropped_and_never_queued():
    source = sources.Latest((np.array(number) for number in range(50)), "Camera 1")
    source._thread.join()
    assert (source.take().picture, source.take()) == (49, None)


def test_smoothing_steadies_a_still_value_and_follows_a_quick_one():
    steady = OneEuro(2.0, np.array([8.0]))
    values = np.random.default_rng(0).normal(0, 0.01, 200) + (np.arange(200) >= 190)
    smoothed = np.array([steady(index / 30, value[None])[0] for index, value in enumerate(values)])
    assert smoothed[20:190].std() < 0.75 * values[20:190].std() and smoothed[190] > 0.95


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a missing camera from a busy one")
def test_a_camera_that_is_not_there_is_named():
    with pytest.raises(InputError, match="Camera 1000: is not plugged in"):
        next(sources.camera_pictures(999))


@pytest.mark.parametrize(("good", "cause"), [(0, "another program is using it"), (2, "was unplugged")])
def test_a_camera_that_gives_no_pictures_says_why(monkeypatch, good, cause):
    class Camera:
        pictures = [np.zeros((2, 2, 3), np.uint8)] * good

        def read(self):
            return (True, self.pictures.pop()) if self.pictures else (False, None)

    monkeypatch.setattr(sources, "_TRIES", 2)
    with pytest.raises(InputError, match=cause):
        list(sources._grabbed(Camera(), "Camera 1"))


def test_a_state_that_is_half_written_is_not_read(tmp_path):
    state = channel.State(3, 0.02, True, True, False, [0.5], [0, 0, 0], [])
    with (tmp_path / channel.STATE).open("wb") as file:
        channel.write_state(file, state)
        assert channel.read_state(tmp_path) == state
        file.seek(18)
        file.write(b"4")
    assert channel.read_state(tmp_path) is None
