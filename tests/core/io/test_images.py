import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.io.images import find_sequence, read_image

ORANGE_BGR = np.full((6, 8, 3), (10, 120, 250), np.uint8)


@pytest.mark.parametrize(
    ("stored", "colour"),
    [
        (ORANGE_BGR, (250, 120, 10)),
        (ORANGE_BGR.astype(np.uint16) * 257, (250, 120, 10)),
        (cv2.cvtColor(ORANGE_BGR, cv2.COLOR_BGR2BGRA), (250, 120, 10)),
        (ORANGE_BGR[..., 1], (120, 120, 120)),
    ],
)
def test_any_kind_of_image_becomes_rgb(tmp_path, stored, colour):
    cv2.imencode(".png", stored)[1].tofile(tmp_path / "顔.PNG")
    image = read_image(tmp_path / "顔.PNG")
    assert image.shape == (6, 8, 3) and image.dtype == np.uint8 and (image == colour).all()


@given(st.sampled_from([".png", ".jpg", ".webp", ".ppm"]), st.integers(0, 700), st.binary(max_size=2))
def test_a_damaged_image_is_read_or_refused(tmp_path, ending, place, patch):
    data = cv2.imencode(ending, ORANGE_BGR)[1].tobytes()
    place %= len(data)
    (tmp_path / "image").write_bytes(data[:place] + (patch and patch + data[place + len(patch) :]))
    try:
        assert read_image(tmp_path / "image").shape[2] == 3
    except InputError as error:
        assert error.subject == str(tmp_path / "image")


def test_a_sequence_is_ordered_by_number_and_kept_apart_from_others(tmp_path):
    for name in ("s2_10.png", "s2_9.PNG", "s2_12.png", "s3_1.png", "s2_11.jpg", "._s2_8.png", "s2_7.txt"):
        (tmp_path / name).touch()
    assert list(find_sequence(tmp_path)) == list(find_sequence(tmp_path / "s2_12.png")) == [9, 10, 12]
    assert find_sequence(tmp_path / "s3_1.png") == {1: tmp_path / "s3_1.png"}


def test_a_folder_without_images_is_refused(tmp_path):
    with pytest.raises(InputError, match="no images"):
        find_sequence(tmp_path)
