import av
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.container import open_container
from facetensor.core.io.video import open_clip, read_frames


def store(path, codes, matrix, full=False, pixels="yuv420p"):
    """One frame of a single colour, whose three planes hold `codes`."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream("h264", 30, {"qp": "0"})
        stream.height, stream.width, stream.pix_fmt = 32, 32, pixels
        stream.codec_context.colorspace, stream.codec_context.color_range = matrix, 1 + full
        frame = av.VideoFrame(32, 32, pixels)
        for plane, code in zip(frame.planes, codes, strict=True):
            stored = np.uint16(round(4 * code)) if "10" in pixels else np.uint8(round(code))
            plane.update(stored.tobytes() * (plane.buffer_size // stored.nbytes))
        container.mux([*stream.encode(frame), *stream.encode()])
    return path


@pytest.mark.parametrize(("full", "pixels"), [(False, "yuv420p"), (True, "yuv444p"), (False, "yuv420p10le")])
def test_ycgco_gives_its_colours(tmp_path, full, pixels):
    colour = np.array([210, 140, 60])
    red, green, blue = colour if full else 16 + colour * 219 / 255
    codes = (green / 2 + (red + blue) / 4, 128 + green / 2 - (red + blue) / 4, 128 + (red - blue) / 2)
    (frame,) = read_frames(open_clip(store(tmp_path / "a.mp4", codes, 8, full, pixels)))
    for _ in range(2):
        np.testing.assert_allclose(frame.picture()[9, 9], colour, atol=2)


@pytest.mark.parametrize("matrix", [1, 2, 4, 5, 6, 7, 8, 9, 10])
def test_grey_is_grey_under_each_matrix(tmp_path, matrix):
    (frame,) = read_frames(open_clip(store(tmp_path / "a.mp4", (126, 128, 128), matrix)))
    np.testing.assert_allclose(frame.picture(), 128, atol=2)


def test_other_colours_are_refused_on_opening(tmp_path):
    with pytest.raises(InputError, match=r"a\.mp4: its colours .* matrix 14"):
        open_clip(store(tmp_path / "a.mp4", (126, 128, 128), 14))


def test_an_error_of_pyav_names_the_open_file(tmp_path):
    path = store(tmp_path / "a.mp4", (126, 128, 128), 1)
    with pytest.raises(InputError, match=r"a\.mp4: cannot be decoded: Invalid data"), open_container(path) as container:
        container.streams.video[0].decode(av.Packet(b"no picture"))
