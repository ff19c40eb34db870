from dataclasses import replace

import numpy as np
import pytest

from facetensor.core.face import landmarks as names
from facetensor.core.geometry.surface import Surface
from facetensor.core.geometry.weld import weld
from facetensor.core.transfer.anatomy import find_anatomy
from facetensor.tests.support.bare_heads import bare_head, key, scanned


@pytest.fixture(scope="module")
def head(model):
    return bare_head(model, 2)


def anatomy_of(head, *parts, shape=0):
    whole = Surface(head.rig[0] + shape, head.triangles).part(head.triangles[np.isin(head.parts, parts)])[0]
    return find_anatomy(weld(whole.vertices, whole.triangles, 0.01)[0], head.landmarks)


def heights(anatomy, side):
    upper, lower = anatomy.eyes[side].edges
    return (upper - lower)[:, 1]


def test_empty_sockets_are_as_open_as_filled_ones(head):
    filled, empty = anatomy_of(head, "skin", "sockets", "eyes"), anatomy_of(head, "skin", "sockets")
    assert not empty.eyeballs
    assert not empty.eyes["Left"].sealed
    assert heights(empty, "Left").max() == pytest.approx(heights(filled, "Left").max(), rel=0.15)


def test_lids_that_are_shut_are_still_two(head):
    shut = key(head.rig[1:], "eyeBlinkLeft")
    landmarks = head.landmarks.copy()
    landmarks[list(names.LEFT_UPPER_LID)] = landmarks[list(names.LEFT_LOWER_LID)] + [0, 1, 0]
    anatomy = anatomy_of(replace(head, landmarks=landmarks), "skin", "sockets", shape=shut)
    assert not anatomy.eyes["Left"].sealed
    assert np.median(heights(anatomy, "Left")) < 0.5


def test_landmarks_that_miss_the_eyes_are_drawn_onto_them(head):
    astray, ring = head.landmarks.copy(), np.ravel(names.EYE_RINGS)
    astray[ring, 1] += 12
    anatomy = anatomy_of(replace(head, landmarks=astray), "skin", "sockets", "eyes")
    assert abs(anatomy.landmarks - head.landmarks)[ring, 1].max() < 2.5


def test_an_eye_that_is_stuck_on_the_skin_blinks_by_flattening(head):
    skin, balls = scanned(head, 3.0), Surface(head.rig[0], head.triangles).part(head.triangles[head.parts == "eyes"])[0]
    skin.vertices[:, 2] = head.landmarks[names.LEFT_IRIS[0], 2] - 6
    vertices = np.vstack([skin.vertices, balls.vertices])
    whole = weld(vertices, np.vstack([skin.triangles, balls.triangles + len(skin)]), 0.01)[0]
    anatomy = find_anatomy(whole, head.landmarks)
    assert anatomy.lips.sealed
    assert anatomy.eyes["Left"].lidless
    ball = anatomy.eyeballs["Left"]
    assert np.ptp((ball.surface.vertices + ball.squashed())[:, 1]) < 3
