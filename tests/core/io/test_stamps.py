"""Files whose header or time stamps mislead still give each frame its true time."""

from fractions import Fraction

import av
import numpy as np
import pytest

from facetensor.core.io.seek import frames_numbered
from facetensor.core.io.video import open_clip, read_frames


def store(path, ticks, clock, codec="h264", rate=25, options=None, size=(32, 32), pixels="yuv420p"):
    """Frame i is grey 4 i, and is shown at ticks[i] / clock seconds."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate, options)
        (stream.height, stream.width), stream.pix_fmt = size, pixels
        stream.time_base = stream.codec_context.time_base = 1 / Fraction(clock)
        for index, tick in enumerate(ticks):
            frame = av.VideoFrame.from_ndarray(np.full((*size, 3), 4 * index, np.uint8), "rgb24")
            frame.pts, frame.time_base = int(tick), 1 / Fraction(clock)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def assert_plays(path, times, rate, tolerance=1e-4):
    clip, warnings = open_clip(path), []
    frames = list(read_frames(clip, warnings.append))
    assert (clip.rate, warnings) == (pytest.approx(rate, rel=tolerance), [])
    assert abs(clip.length - len(times)) <= 2
    found = np.array([frame.time for frame in frames])
    np.testing.assert_allclose(found, times, atol=1e-3)
    wanted = np.arange(1, len(times), 3)
    greys = [picture.mean() for _, picture in frames_numbered(clip, found, wanted)]
    assert greys == [frames[index].picture().mean() for index in wanted]
    np.testing.assert_allclose(greys, 4 * wanted, atol=3)


@pytest.mark.parametrize(("ending", "b_frames"), [(".avi", 1), (".avi", 3), (".avi", 16), (".asf", 3), (".mp4", 3)])
def test_b_frames_keep_their_times_and_are_found_again(tmp_path, ending, b_frames):
    options = {"x264-params": f"bframes={b_frames}:b-adapt=0:scenecut=0:qp=4"}
    assert_plays(store(tmp_path / f"a{ending}", range(40), 25, options=options), np.arange(40) / 25, 25)


def test_an_avi_with_empty_frames_between_the_real_ones(tmp_path):
    path = store(tmp_path / "a.avi", range(0, 80, 2), 50, "mjpeg", 50, pixels="yuvj420p")
    assert_plays(path, np.arange(40) / 25, 25)


@pytest.mark.parametrize("stated", [1000, 60])
def test_a_browsers_webm_has_the_rate_of_its_stamps(tmp_path, stated):
    ticks = np.rint(np.arange(60) * 1000 / 30 + np.random.default_rng(0).uniform(0, 6, 60))
    path = store(tmp_path / "a.webm", ticks, 1000, "libvpx-vp9", stated, {"lossless": "1"})
    assert_plays(path, (ticks - ticks[0]) / 1000, 30, 2e-3)


@pytest.mark.parametrize(
    ("rate", "size", "pixels"), [(25, (576, 720), "yuv420p"), (Fraction(30000, 1001), (480, 720), "yuv411p")]
)
@pytest.mark.parametrize("count", [1, 8])
def test_raw_dv(tmp_path, rate, size, pixels, count):
    path = store(tmp_path / "a.dv", range(count), rate, "dvvideo", rate, size=size, pixels=pixels)
    assert_plays(path, np.arange(count) / float(rate), float(rate))
