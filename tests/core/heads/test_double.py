from dataclasses import replace

import cv2
import numpy as np
import pytest

from facetensor.core.face.hairdo import PLANE_PX, plane_points
from facetensor.core.face.head import Head
from facetensor.core.face.head_file import head_from_bytes, head_to_bytes
from facetensor.core.geometry.mesh import SKIN
from facetensor.core.heads.double.bust import builtin_torso, fit_bust, neck_weights
from facetensor.core.heads.double.cut import cut_of
from facetensor.core.heads.double.finding import find_hair_and_clothes
from facetensor.core.heads.double.growing import grow_hair
from facetensor.core.heads.double.painting import paint_double
from facetensor.core.heads.double.scalp import Skull, places_of
from facetensor.core.heads.double.styles import styled
from facetensor.core.heads.photos.from_photos import head_from_photos
from facetensor.core.image.colour import linear_to_srgb
from facetensor.core.settings import PhotoSettings, TextureSettings
from facetensor.tests.support.photos import CAMERA, view_of

BROWN, SHIRT = (70, 40, 20), (30, 60, 170)


@pytest.fixture(scope="module")
def shapes(model):
    return model.shapes()


@pytest.fixture(scope="module")
def skull(model, shapes):
    return Skull(shapes[0], model.topology.triangles_of(SKIN))


def dressed_view(model, shapes, hair):
    """The average head before a pale wall and in a blue shirt. hair: polygons in millimetres, through the ears."""
    view = view_of(model, shapes, 0)
    picture = view.picture.copy()
    picture[(picture == picture[0, 0]).all(axis=2)] = (200, 215, 205)
    shirt = [(-250, -190), (-60, -140), (60, -140), (250, -190), (250, -400), (-250, -400)]
    for colour, polygon in ((SHIRT, shirt), *((BROWN, each) for each in hair)):
        points = np.column_stack([np.array(polygon) / 1000, np.full(len(polygon), -0.55)])
        cv2.fillPoly(picture, [CAMERA.project(points).astype(np.int32)], colour)
    return replace(view, picture=picture)


CAP = [(-92, 45), (-95, 120), (-50, 165), (50, 165), (95, 120), (92, 45), (74, 45), (60, 100), (-60, 100), (-74, 45)]
CURTAINS = [[(side * x, y) for x, y in ((95, 100), (115, -120), (68, -120), (78, 60))] for side in (-1, 1)]


def test_a_bald_head_stays_bald_and_its_shirt_is_found(model, shapes):
    hairdo, clothes = find_hair_and_clothes(dressed_view(model, shapes, []), shapes, model)
    assert hairdo is None
    np.testing.assert_allclose(255 * linear_to_srgb(clothes), SHIRT, atol=6)


@pytest.mark.parametrize(("hair", "is_long"), [([CAP], False), ([CAP, *CURTAINS], True)], ids=["short", "long"])
def test_grown_hair_has_the_outline_and_the_colour_of_the_view(model, shapes, skull, hair, is_long):
    hairdo, _ = find_hair_and_clothes(dressed_view(model, shapes, hair), shapes, model)
    np.testing.assert_allclose(255 * linear_to_srgb(hairdo.colour), BROWN, atol=6)
    cut = cut_of(hairdo, skull)
    assert (cut.is_long, cut.is_tied) == (is_long, False)
    grown = grow_hair(cut)
    assert np.quantile(grown.strands[..., 1], 0.995) == pytest.approx(0.165, abs=0.008)
    assert np.quantile(grown.strands[..., 1], 0.002) == pytest.approx(-0.12 if is_long else -0.055, abs=0.015)
    np.testing.assert_allclose(np.median(grown.colours, axis=(0, 1)), hairdo.colour, rtol=0.3)


@pytest.mark.parametrize(
    ("polygon", "is_hair"),
    [([(-74, 110), (74, 110), (74, 38), (-74, 38)], True), ([(15, 58), (90, 58), (90, 48), (15, 48)], False)],
    ids=["a fringe", "a brow that touches the hair"],
)
def test_what_hangs_over_the_forehead_is_hair(model, shapes, polygon, is_hair):
    hairdo, _ = find_hair_and_clothes(dressed_view(model, shapes, [CAP, polygon]), shapes, model)
    x, y = plane_points(PLANE_PX)
    assert (hairdo.mask[(np.abs(x - 0.03) < 0.01) & (np.abs(y - 0.053) < 0.003)].mean() > 0.5) == is_hair


def test_hair_stays_out_of_the_skin_and_survives_the_way_to_blender(model, shapes):
    looks = paint_double(model, shapes, [dressed_view(model, shapes, [CAP])], TextureSettings(256))
    skin = np.unique(model.topology.triangles_of(SKIN))
    scalp = skin[shapes[0, skin, 1] > 0.07]
    assert looks.colours[scalp, 0].min() > 3 * looks.hairdo.colour[0]
    read = head_from_bytes(head_to_bytes(Head(np.zeros(model.identity_count), 0 * shapes[0], looks)), "head").looks
    np.testing.assert_allclose(read.hairdo.mask, looks.hairdo.mask, atol=0.003)
    np.testing.assert_allclose(read.clothes, looks.clothes)


@pytest.mark.parametrize("style", ["short", "long", "tied"])
def test_a_style_lies_over_the_skull_and_leaves_the_face_bare(skull, style):
    cut = cut_of(styled(style, skull, np.array([0.1, 0.05, 0.02])), skull, tied=style == "tied")
    hair = grow_hair(cut)
    assert (cut.is_long, cut.curl) == (style == "long", 0)
    assert (hair.strands[..., 2].min() < -0.15) == (style == "tied") or style == "long"
    x, y, z = hair.strands.reshape(-1, 3).T
    assert not ((np.abs(x) < 0.045) & (y < 0.05) & (z > 0.03)).any()
    places, radii = places_of(hair.strands[:, 0])
    assert np.quantile(radii - skull.radii(places), 0.03) > 0


def test_long_hair_that_is_lost_below_the_ears_falls_straight_on(skull):
    hairdo = styled("long", skull, np.zeros(3))
    x, y = plane_points(PLANE_PX)
    pinched = hairdo.mask * ((y > -0.03) | (np.abs(x) < 0.08))
    x, y, _ = grow_hair(cut_of(replace(hairdo, mask=pinched), skull)).vertices.T
    assert x[np.abs(y + 0.11) < 0.01].max() > x[np.abs(y + 0.02) < 0.01].max() - 0.015


@pytest.mark.parametrize("rows", [slice(0, 0), slice(0, 130), slice(0, 560)], ids=["nothing", "a top", "all"])
def test_any_mask_gives_finite_hair(skull, rows):
    hairdo = styled("short", skull, np.zeros(3))
    mask = 0 * plane_points(PLANE_PX)[0]
    mask[rows] = 1
    hair = grow_hair(cut_of(replace(hairdo, mask=mask), skull))
    assert all(np.isfinite(each).all() for each in (hair.vertices, hair.strands, hair.colours))


@pytest.mark.parametrize(
    ("person", "expected"), [("021", "bald"), ("129", "long"), ("025", "tied"), ("009", "short"), ("044", "curly")]
)
def test_real_people_get_their_kind_of_hair(model, shared, skull, person, expected):
    photo = shared / f"data/landmarks/london/{person}.jpg"
    hairdo = head_from_photos([photo], model, PhotoSettings(texture=TextureSettings(256))).looks.hairdo
    cut = hairdo and cut_of(hairdo, skull)
    kinds = {"long": cut.is_long, "tied": cut.is_tied, "curly": cut.curl > 0.5, "short": True} if cut else {"bald": 1}
    assert next(kind for kind, holds in kinds.items() if holds) == expected


def test_the_bust_closes_the_neck_of_any_head(model):
    neutral = model.synthesise(np.random.default_rng(1).normal(0, 1.5, model.identity_count))
    bust, rim = fit_bust(neutral), builtin_torso().rim
    np.testing.assert_allclose(bust.vertices[: len(rim)], neutral[rim])
    edges = {(a, b) for face in bust.faces.tolist() for a, b in zip(face, np.roll(face, -1), strict=True) if a != b}
    unshared = {(rim[b], rim[a]) for a, b in edges if (b, a) not in edges}
    skin = model.topology.triangles_of(SKIN)
    assert len(unshared) == len(rim)
    assert unshared <= set(zip(skin.ravel(), np.roll(skin, -1, axis=1).ravel(), strict=True))


def test_the_neck_bends_and_the_face_does_not(model, shapes):
    weights = neck_weights(shapes[0], np.unique(model.topology.triangles_of(SKIN)))
    assert weights[builtin_torso().rim].min() == 1
    assert model.landmarks.sample(weights[:, None]).max() < 0.02
