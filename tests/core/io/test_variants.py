"""Footage as cameras and editors store it gives the picture that a player shows."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.image.tone import toned
from facetensor.core.io import video
from facetensor.core.io.video import open_clip, read_frames

SHOWN = cv2.resize(np.random.default_rng(0).integers(60, 200, (3, 4, 3), np.uint8), (128, 96))
_X265 = "log-level=none:pools=none:frame-threads=1"  # under Wine its thread pools can divide by zero


def store(path, picture=SHOWN, codec="h264", pixels="yuv420p", rate=30, first=0, prepare=lambda stream: None):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate, {"x265-params": _X265})
        (stream.height, stream.width), stream.pix_fmt = picture.shape[:2], pixels
        prepare(stream)
        for index in range(4):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24")
            frame.pts, frame.time_base = first + index, 1 / Fraction(rate)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def assert_shows(path, rate=30, shown=SHOWN):
    clip, warnings = open_clip(path), []
    frames = list(read_frames(clip, warnings.append))
    assert (clip.rate, warnings) == (pytest.approx(rate, rel=1e-4), [])
    np.testing.assert_allclose([frame.time for frame in frames], np.arange(4) / float(rate), atol=1e-3)
    assert np.abs(frames[0].picture() - shown.astype(int)).mean() < 5


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_all_eight_orientations(tmp_path, turns, mirrored):
    stored = np.rot90(SHOWN[:, ::-1] if mirrored else SHOWN, -turns)
    assert_shows(store(tmp_path / "a.mp4", stored, prepare=lambda it: it.set_display_rotation(90 * turns, mirrored)))


@pytest.mark.parametrize("rate", [Fraction(30000, 1001), 120, 240])
def test_rates(tmp_path, rate):
    assert_shows(store(tmp_path / "顔 100%d.MP4", rate=rate), rate)


@pytest.mark.parametrize("ending", [".mkv", ".mp4", ".ts"])
def test_a_late_first_stamp_is_no_break(tmp_path, ending):
    assert_shows(store(tmp_path / f"a{ending}", first=219))


@pytest.mark.parametrize(
    ("codec", "pixels", "name"),
    [("hevc", "yuv420p10le", "a.mov"), ("prores", "yuv422p10le", "a.mov"), ("libsvtav1", "yuv420p", "a.mp4")],
)
def test_codecs(tmp_path, codec, pixels, name):
    # Run as root, the AV1 encoder gives its thread real-time priority for good, which would starve all other tests.
    with ThreadPoolExecutor(1) as pool:
        assert_shows(pool.submit(store, tmp_path / name, codec=codec, pixels=pixels).result())


def test_anamorphic_pixels_are_made_square(tmp_path):
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(4, 3)

    assert_shows(store(tmp_path / "a.mp4", cv2.resize(SHOWN, (96, 96)), prepare=widen))


@pytest.mark.parametrize("transfer", [16, 18], ids=["PQ", "HLG"])
def test_an_hdr_grey_card_looks_as_it_does_in_ordinary_video(transfer):
    """BT.2408 puts the card at 38% in both; its 26 of 203 nits are 0.425 after a gamma of 2.4."""
    assert toned(np.full((1, 1, 3), round(255 * 0.38), np.uint8), transfer).mean() == pytest.approx(108, abs=3)


@pytest.mark.parametrize(
    "stored",
    [SHOWN[..., 1], SHOWN[..., ::-1] * np.uint16(257), np.dstack([SHOWN[..., ::-1], SHOWN[..., 0] | 255])],
    ids=["grey", "16 bits", "alpha"],
)
def test_images(tmp_path, stored):
    for number in range(4):
        cv2.imwrite(str(tmp_path / f"f{number}.PNG"), stored)
    assert_shows(tmp_path, 24, SHOWN[..., [1]] if stored.ndim == 2 else SHOWN)


@pytest.mark.parametrize("limit", ["MAX_PIXELS", "MAX_FRAMES"])
def test_limits_are_met_before_reading(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(video, limit, 3)
    with pytest.raises(InputError, match=r"a\.mp4: .* limit"):
        video.read_frames(open_clip(store(tmp_path / "a.mp4")))
