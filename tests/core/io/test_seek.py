from pathlib import Path

import numpy as np
import pytest

from facetensor.core.io.seek import frames_numbered
from facetensor.core.io.video import open_clip, read_frames
from facetensor.tests.support.takes import write_clip


def check(path, wanted, drift=0.0):
    clip = open_clip(Path(path))
    frames = list(read_frames(clip))
    found = dict(frames_numbered(clip, np.array([frame.time for frame in frames]) + drift, np.array(wanted)))
    assert list(found) == wanted
    for index, picture in found.items():
        assert (picture == frames[index].picture()).all()


@pytest.mark.parametrize("drift", [0.0, 0.01])
def test_jumping_gives_the_frames_that_reading_does_even_if_stamps_fail(tmp_path, drift):
    pictures = [np.full((32, 32, 3), index, np.uint8) for index in range(250)]
    check(write_clip(tmp_path / "ramp.mp4", pictures), [3, 4, 20, 230, 249], drift)


@pytest.mark.parametrize("name", ["grid_swiz3n.mpg", "liveportrait_d0.mp4"])
def test_real_containers(shared, name):
    check(shared / "data/video" / name, [30, 31, 60])
