from dataclasses import replace

import cv2
import numpy as np
import pytest

from facetensor.core.face import landmarks as lm
from facetensor.core.geometry.mesh import SKIN
from facetensor.core.heads.texture.blend import paint
from facetensor.core.heads.texture.segmentation import find_subject
from facetensor.core.heads.texture.sight import Sight
from facetensor.core.image.sampling import resample
from facetensor.core.settings import TextureSettings
from facetensor.tests.support.photos import view_of

SMALL = TextureSettings(256)


@pytest.mark.parametrize("cloth", [(250, 250, 250), (15, 15, 18), (40, 70, 160)])
def test_a_collar_of_any_colour_stays_off_the_neck(model, cloth):
    shapes = model.shapes()
    view = view_of(model, shapes, 80)
    x, y = view.camera.project(model.landmarks.sample(view.posed(shapes)))[lm.CHIN].astype(int)
    dressed = cv2.fillPoly(view.picture.copy(), [np.array([(0, y - 90), (x, y + 35), (x, 511), (0, 511)])], cloth)
    front = view_of(model, shapes, 0)
    bare, found = (
        paint(model, shapes, [front, replace(view, picture=picture)], replace(SMALL, mapping="view"))
        for picture in (view.picture, dressed)
    )
    assert np.quantile(np.abs(found.pictures[SKIN] - bare.pictures[SKIN].astype(int)), 0.995) < 30
    u, v, weights, _ = found.projections[view.name][0].T
    used = model.topology.triangles[weights[model.topology.triangles].any(axis=1)].ravel()
    assert (
        len(used)
        and (dressed[((1 - v[used]) * 512).astype(int), (u[used] * 512).astype(int)] != cloth).any(axis=1).all()
    )


def test_a_front_view_counts_fully_beside_the_nostrils_and_fades_at_the_cheeks(model):
    view = view_of(model, model.shapes(), 0)
    sight = Sight(view, model.shapes(), model.topology)
    feathered = resample(sight.feathered, sight.crop.local(view.points)[None])[0]
    assert feathered[[240, 460]].min() > 0.9 and feathered[[132, 361]].max() < 0.3


@pytest.mark.parametrize(("yaw", "smile", "count"), [(34, 0.35, 0), (0, 0.35, 1), (34, 1.0, 1)])
def test_a_turned_photo_needs_a_clearer_expression_for_a_texture_of_its_own(model, yaw, smile, count):
    shapes, weights = model.shapes(), smile * np.char.startswith(model.expression_names, "mouthSmile")
    views = [view_of(model, shapes, 0), view_of(model, shapes, yaw, weights)]
    assert len(paint(model, shapes, views, SMALL).expressions) == count


def test_what_looks_like_the_wall_within_the_face_is_the_person(model):
    shapes = model.shapes()
    view = view_of(model, shapes, 0)
    x, y = view.points[lm.RIGHT_EYE_CORNERS[0]].astype(int).tolist()
    picture = cv2.circle(view.picture.copy(), (x, y), 9, view.picture[0, 0].tolist(), cv2.FILLED)
    subject = find_subject(Sight(replace(view, picture=picture), shapes, model.topology))
    assert subject[y - 9 : y + 9, x - 9 : x + 9].all() and not subject[:20].any()


@pytest.mark.parametrize("spoil", [lambda uv: 0 * uv, lambda uv: uv * [2, 1], lambda uv: np.abs(uv - 0.5)])
def test_uvs_that_are_missing_tiled_or_mirrored_give_way_to_the_cylinder(model, spoil):
    shapes, other = model.shapes(), replace(model, topology=replace(model.topology, uv=spoil(model.topology.uv)))
    views = [view_of(model, shapes, 0)]
    wanted = paint(model, shapes, views, replace(SMALL, mapping="cylinder")).cylinder[0]
    assert paint(model, shapes, views, SMALL).cylinder is None
    assert (paint(other, shapes, views, SMALL).plainly_on(other.topology).pictures[SKIN] == wanted).all()


def test_hair_as_dark_as_the_jacket_is_the_person(model):
    shapes = model.shapes()
    view = view_of(model, shapes, 0)
    picture, (x, y) = view.picture.copy(), view.points[lm.FOREHEAD].astype(int)
    crown = np.flatnonzero((picture[:, x] != picture[0, 0]).any(axis=1))[0]
    picture[(picture == picture[0, 0]).all(axis=2)] = (60, 170, 90)
    picture[: crown + 42, x - 130 : x + 130] = picture[-70:] = 20
    subject = find_subject(Sight(replace(view, picture=picture), shapes, model.topology))
    assert subject[crown + 24 : y, x].all()
