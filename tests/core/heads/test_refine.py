from dataclasses import replace

import numpy as np
import pytest

from facetensor.core.face import landmarks as lm
from facetensor.core.face.marks import Mark
from facetensor.core.face.template import Template
from facetensor.core.heads.photos.ears import ear_evidence
from facetensor.core.heads.photos.outline import outline_evidence
from facetensor.core.heads.photos.refine import refine_shape
from facetensor.core.heads.texture.sight import Sight
from facetensor.tests.support.photos import view_of


@pytest.fixture(scope="module")
def template(model):
    return Template(model)


@pytest.mark.parametrize("yaw", [-85, 85])
def test_an_ear_is_found_where_the_photo_has_it(model, template, yaw):
    view = view_of(model, model.shapes(), yaw)
    sight = Sight(replace(view, picture=np.roll(view.picture, (-9, 14), (0, 1))), model.shapes(), model.topology)
    found = ear_evidence(sight, template)
    assert (found.pixels - found.points.sample(sight.pixels)).mean(axis=0) == pytest.approx([14, -9], abs=3)


def test_no_ear_is_found_under_hair_or_from_the_front(model, template):
    view = view_of(model, model.shapes(), 85)
    strands = np.random.default_rng(0).integers(10, 70, (1, 512, 1), np.uint8) * np.ones_like(view.picture)
    for each in (replace(view, picture=strands), view_of(model, model.shapes(), 0)):
        assert ear_evidence(Sight(each, model.shapes(), model.topology), template) is None


def test_a_hairline_is_not_the_outline_of_the_skull(model, template):
    view = view_of(model, model.shapes(), 0)
    brow, person = int(view.points[lm.LEFT_BROW[2], 1]), (view.picture != view.picture[0, 0]).any(axis=2)
    person[:brow] &= np.roll(person, 9, axis=0)[:brow]

    def on_crown(around):
        picture = np.where(person[..., None], view.picture, np.uint8(around))
        sight = Sight(replace(view, picture=picture, subject=person), model.shapes(), model.topology)
        return (outline_evidence(sight, template).pixels[:, 1] < brow - 70).sum()

    assert on_crown(around=20) == 0 < on_crown(around=255)


def test_a_drawn_jaw_line_is_followed_and_the_eyes_stay(model, template):
    shapes = model.shapes()
    view = view_of(model, shapes, 0)
    jaw = view.points[list(lm.OUTLINE[11:26])] + np.outer(np.sin(np.linspace(0, np.pi, 15)), [0, 9])
    marks = {view.name: [Mark(view.name, "jaw_line", tuple(map(tuple, jaw[::-1])))]}
    shapes[0] += refine_shape(template, shapes, [view], None, marks)[0]
    moved = view.camera.project(model.landmarks.sample(view.posed(shapes))) - view.points
    assert moved[lm.CHIN] == pytest.approx([0, 9], abs=1.5)
    assert np.abs(moved[list(lm.EYE_RINGS[0])]).max() < 1


def test_a_profile_that_is_placed_badly_moves_and_the_head_does_not(model, template):
    shapes = model.shapes()
    views = [view_of(model, shapes, yaw) for yaw in (0, 85)]
    views = [replace(view, subject=(view.picture != view.picture[0, 0]).any(axis=2)) for view in views]
    true = views[1].motion
    views[1] = replace(views[1], motion=true.stepped(np.pad([[0, 0, 0.04, 0.004, 0.003, 0]], ((0, 0), (0, 52)))))
    field, found = refine_shape(template, shapes, views, None, {view.name: [] for view in views})
    assert np.abs(found[1].motion.translation - true.translation)[0, :2].max() < 0.0015
    assert np.linalg.norm(field[template.skin_vertices], axis=1).mean() < 0.0015
