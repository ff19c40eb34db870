import cv2
import numpy as np
import pytest

from facetensor.core.face import landmarks as lm
from facetensor.core.reenact.eyes import Eyes
from facetensor.tests.support.photos import view_of


@pytest.fixture(scope="module")
def view(model):
    return view_of(model, model.shapes(), 0)


def brightness(picture, pixel):
    return cv2.getRectSubPix(picture.astype(np.float32), (3, 3), (pixel - 0.5).tolist()).mean()


def test_eyes_that_stay_look_as_they_did(view):
    eyes = Eyes.of(view.picture, view.points)
    changes = np.abs(eyes.looking(eyes.blank, view.points) - view.picture)
    assert changes[eyes.blank[..., 3] > 0].mean() < 12 and not changes[eyes.blank[..., 3] == 0].any()


def test_a_glance_takes_the_iris_along_and_leaves_the_white(view):
    eyes, marks = Eyes.of(view.picture, view.points), view.points.copy()
    marks[lm.SKIN_COUNT :, 0] += 12
    picture = eyes.looking(eyes.blank, marks)
    for centre in (lm.LEFT_IRIS[0], lm.RIGHT_IRIS[0]):
        assert brightness(picture, marks[centre]) < 50 and brightness(picture, view.points[centre]) > 130


@pytest.mark.parametrize("shift", [(-2000, 0), (0, 2000), (-205, 0), (0, -222)])
def test_eyes_at_or_beyond_the_edge_leave_the_rest_of_the_picture(view, shift):
    eyes = Eyes.of(view.picture, view.points + shift)
    assert (eyes.looking(eyes.blank, view.points + shift)[100:, 150:] == view.picture[100:, 150:]).all()
