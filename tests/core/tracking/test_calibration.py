import re

import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.images import read_image, write_png
from facetensor.core.io.lens_file import load_lens
from facetensor.core.tracking.calibration import calibrate
from facetensor.tests.support.command import status_of
from facetensor.tools.chessboards import BOARD_FOCAL, BOARD_K1, write_boards


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    return sorted(write_boards(tmp_path_factory.mktemp("boards")).iterdir())


def test_a_known_lens_is_found_and_its_pictures_are_straightened(boards, tmp_path):
    assert status_of("calibrate", *boards, "--board", "9x6", "-o", tmp_path / "camera.json") == 0
    lens = load_lens(tmp_path / "camera.json")
    assert (lens.fx, lens.distortion[0]) == (pytest.approx(BOARD_FOCAL, rel=0.01), pytest.approx(BOARD_K1, abs=0.03))
    for board in boards:
        write_png(lens.straightened(read_image(board)), tmp_path / board.name)
    assert abs(calibrate([tmp_path], (9, 6)).lens.distortion[0]) < 0.03


def test_too_few_boards_are_refused_with_the_count(boards):
    with pytest.raises(InputError, match="found in 2 of 2 pictures, and 3 are needed"):
        calibrate(boards[:2], (9, 6))
    with pytest.raises(InputError, match="tilted alike"):
        calibrate(boards[:1] * 3, (9, 6))


def test_opencvs_own_boards_give_its_own_focal_length(shared):
    folder = shared / "data/calibration"
    theirs = re.search(r"camera_matrix.*?\[\s*([^,]+)", (folder / "left_intrinsics.yml").read_text(), re.DOTALL)[1]
    np.testing.assert_allclose(calibrate([folder], (9, 6)).lens.fx, float(theirs), rtol=0.01)
