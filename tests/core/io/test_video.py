import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from facetensor.core.errors import InputError
from facetensor.core.io.movie import write_movie
from facetensor.core.io.video import open_clip, read_frames
from facetensor.tests.support.takes import grey_pictures, write_clip


def test_time_stamps_are_the_true_ones_counted_from_the_first(tmp_path):
    times = np.array([0.5, 0.53, 0.6, 0.61, 0.9])
    write_movie(tmp_path / "uneven.mp4", zip(times, grey_pictures(5), strict=True), 30)
    assert_allclose([frame.time for frame in read_frames(open_clip(tmp_path / "uneven.mp4"))], times - 0.5, atol=1e-4)


def test_a_clip_stored_sideways_comes_upright(shared):
    clip = open_clip(shared / "data/video/phone_rot90_center_left_center.mp4")
    assert next(read_frames(clip)).picture().shape == (clip.height, clip.width, 3) == (848, 480, 3)


def test_a_sequence_keeps_its_gaps_and_skips_a_damaged_image(tmp_path):
    for number in (8, 9, 12):
        cv2.imwrite(str(tmp_path / f"shot{number}.png"), np.full((20, 30, 3), number, np.uint8))
    (tmp_path / "shot10.png").write_bytes(b"no picture")
    warnings = []
    frames = list(read_frames(open_clip(tmp_path / "shot9.png", 10), warnings.append))
    assert [(frame.time, frame.picture()[0, 0, 0]) for frame in frames] == [(0, 8), (0.1, 9), (0.4, 12)]
    assert len(warnings) == 1 and "shot10.png" in warnings[0]


@pytest.mark.parametrize("ending", [".mkv", ".mp4"])
def test_a_clip_that_breaks_off_gives_what_it_has_with_a_warning(tmp_path, ending):
    noise, path = list(np.random.default_rng(0).integers(0, 255, (90, 64, 64, 3), np.uint8)), tmp_path / f"cut{ending}"
    if ending == ".mp4":
        write_movie(path, zip(np.arange(90) / 30, noise, strict=True), 30)
    else:
        write_clip(path, noise)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    warnings = []
    assert 20 < len(list(read_frames(open_clip(path), warnings.append))) < 70
    assert len(warnings) == 1 and path.name in warnings[0] and "breaks off" in warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no such file"), (b"", "empty"), (b"\0\0\0\x18ftypmp42" + bytes(999), "video")]
)
def test_what_is_no_clip_is_refused_by_name(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.mp4").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.mp4: .*{cause}"):
        open_clip(tmp_path / "bad.mp4")
