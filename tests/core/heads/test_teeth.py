from dataclasses import replace

import numpy as np
import pytest

from facetensor.core.face import arkit
from facetensor.core.face.acting_head import ActingHead
from facetensor.core.face.head import Head, Looks, View
from facetensor.core.face.head_file import head_from_bytes, head_to_bytes
from facetensor.core.face.jaws import Jaws
from facetensor.core.face.motion import Motion
from facetensor.core.geometry.camera import Camera
from facetensor.core.heads.texture.frames import clear_frames, teeth_frames
from facetensor.core.heads.texture.teeth import with_teeth
from facetensor.core.image.colour import LUMINANCE
from facetensor.core.render.raster import rasterise
from facetensor.core.render.shading import render
from facetensor.tests.support.takes import synthetic_take

LAUGH = np.array(arkit.weights_of({"mouthSmile": 0.6, "mouthUpperUp": 0.3, "mouthLowerDown": 0.5, "jawOpen": 0.3}))
CAMERA, PLACE = Camera(400, 400, 2000.0), np.array([[0, 0.035, -0.8]])


def filmed(model, shapes, weights=LAUGH):
    face = (head := ActingHead(model, shapes)).posed(weights)[0] + PLACE
    picture = render(head.mesh, rasterise(face, head.mesh.triangles, CAMERA), face)
    motion = Motion(np.eye(3)[None], PLACE, weights[None])
    marks = model.landmarks.sample(face)
    marks[[13, 14], 1] += [0.001, -0.001]  # the network puts these a little inside the lips
    return View("laugh", picture, CAMERA, motion, CAMERA.project(marks))


def fitted(model, view):
    return with_teeth(Looks(model.topology.colours, {}), model, model.shapes(), [view] * 4)


@pytest.mark.parametrize(("rise_mm", "width"), [(0, 1), (2, 0.93), (-1.5, 1.06)])
def test_teeth_take_the_place_and_the_width_that_a_view_shows(model, rise_mm, width):
    shapes = model.shapes()
    jaws, rest = Jaws.of(model, shapes), shapes[0].copy()
    shapes[0, jaws.upper] = rest[jaws.upper] * [width, 1, 1] + [0, rise_mm / 1000, 0]
    offsets = fitted(model, filmed(model, shapes)).teeth
    assert 1000 * offsets[jaws.upper_edge, 1].mean() == pytest.approx(rise_mm, abs=0.8)
    assert np.ptp((rest + offsets)[jaws.clefts, 0]) / np.ptp(rest[jaws.clefts, 0]) == pytest.approx(width, abs=0.03)
    assert not np.delete(offsets, [*jaws.upper, *jaws.lower], axis=0).any()


def test_yellow_teeth_stay_yellow_and_brighter_than_the_skin(model):
    edge, colours = Jaws.of(model, model.shapes()).upper_edge, model.topology.colours.copy()
    colours[np.unique(model.topology.triangles_of("teeth"))] *= [0.8, 0.75, 0.45]
    stained = replace(model, topology=replace(model.topology, colours=colours))
    white, yellow = (fitted(model, filmed(each, model.shapes())).colours[edge].mean(0) for each in (model, stained))
    assert yellow[2] / yellow[0] < 0.85 * white[2] / white[0]
    assert yellow @ LUMINANCE > 1.4 * model.landmarks.sample(colours)[50] @ LUMINANCE


def test_a_shut_mouth_and_a_model_without_teeth_move_nothing(model):
    assert fitted(model, filmed(model, model.shapes(), 0 * LAUGH)).teeth is None
    names = tuple(name.replace("teeth", "horn") for name in model.topology.part_names)
    toothless = replace(model, topology=replace(model.topology, part_names=names))
    assert fitted(toothless, filmed(model, model.shapes())).teeth is None


def test_the_teeth_travel_with_a_head_and_reach_its_exports(model):
    offsets = np.zeros((model.vertex_count, 3), np.float32)
    offsets[Jaws.of(model, model.shapes()).upper, 1] = 0.002
    head = Head(np.zeros(model.identity_count), 0 * offsets, Looks(model.topology.colours, {}, teeth=offsets))
    head = head_from_bytes(head_to_bytes(head), "head")
    for own in (head.dressed(model), head.as_model(model, "own")):
        np.testing.assert_allclose(own.synthesise() - model.synthesise(), offsets, atol=1e-6)


def test_the_frames_for_the_teeth_are_open_and_away_from_a_hand(model):
    take = synthetic_take(model)
    count, hand = len(take), len(take) // 4
    weights, confidence = np.zeros((count, 52)), np.ones(count)
    weights[[hand + 1, -1]], confidence[hand] = LAUGH, 0.2
    ahead = {"rotation": np.tile([0.0, 0, 0, 1], (count, 1)), "translation": np.tile([0, 0, -0.6], (count, 1))}
    take = replace(take, weights=weights, confidence=confidence, tracked=np.ones(count, bool), **ahead)
    assert teeth_frames(take) == [count - 1] and not clear_frames(take)[hand - 1]
