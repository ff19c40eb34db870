"""What the built-in model promises, checked on the baked file, for faces that it was not made from."""

from functools import partial

import cv2
import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from facetensor.cli.pinned import fetch
from facetensor.core.face import landmarks as marks
from facetensor.core.face.acting_head import ActingHead
from facetensor.core.face.arkit import FULL_GAZE, NAMES, mirrored
from facetensor.core.geometry.camera import Camera
from facetensor.core.render.raster import rasterise
from facetensor.core.render.shading import render
from facetensor.tools.bake.builtin import make_model
from facetensor.tools.bake.smile import TABLE as SMILE_TABLE
from facetensor.tools.package.assets import ANNY

LIPS = (marks.INNER_LIP_CORNERS, marks.INNER_UPPER_LIP, marks.INNER_LOWER_LIP)
LEFT_LIDS = (marks.LEFT_EYE_CORNERS, marks.LEFT_UPPER_LID, marks.LEFT_LOWER_LID)
RIGHT_LIDS = (marks.RIGHT_EYE_CORNERS, marks.RIGHT_UPPER_LID, marks.RIGHT_LOWER_LID)
INSIDE = ("eyes", "teeth", "gums", "tongue", "mouth")
CAMERA = Camera(200, 200, 900.0)


@pytest.fixture(scope="module")
def people(model):
    """Rigs in millimetres."""
    return [1000 * model.shapes(row) for row in np.random.default_rng(5).normal(size=(12, model.identity_count))]


def pose(rig, **weights):
    return rig[0] + sum(weight * rig[1 + NAMES.index(name)] for name, weight in weights.items())


def gaps(model, face, seam):
    points = model.landmarks.sample(face)
    return np.linalg.norm(points[list(seam[1])] - points[list(seam[2])], axis=1)


def part(model, *names):
    return np.unique(model.topology.triangles_of(*names))


def exposed(model, face, openings=(), yaw=0):
    """How many pixels show something from inside the head, away from these openings."""
    outside, inside = model.topology.triangles_of("skin", "sockets"), model.topology.triangles_of(*INSIDE)
    placed = Rotation.from_euler("y", yaw, degrees=True).apply(face / 1000 - [0, -0.02, 0.08]) - [0, 0, 0.8]
    raster = rasterise(placed, np.vstack([outside, inside]), CAMERA)
    seen = raster.image(raster.triangles >= len(outside)).astype(np.uint8)
    points = CAMERA.project(model.landmarks.sample(placed)).astype(np.int32)
    for corners, upper, lower in openings:
        outline = [points[[corners[0], *upper, corners[1], *lower[::-1]]]]
        cv2.polylines(cv2.fillPoly(seen, outline, 0), outline, True, 0, 3)
    return int(seen.sum())


def test_the_mesh_is_quads_with_uvs(model):
    topology = model.topology
    assert model.expression_names == NAMES
    assert model.vertex_count < 11_000
    assert (topology.sizes == 4).all()
    assert ((topology.uv >= 0) & (topology.uv <= 1)).all()
    assert len(np.unique(topology.corners)) == model.vertex_count
    assert np.isin(model.landmarks.vertices[: marks.SKIN_COUNT], part(model, "skin")).all()


def test_lids_and_lips_meet_on_everyone(model, people):
    for rig in people:
        assert gaps(model, rig[0], LIPS).max() < 0.4
        assert gaps(model, pose(rig, jawOpen=1, mouthClose=1), LIPS).max() < 0.4
        assert gaps(model, pose(rig, jawOpen=1), LIPS).max() > 25
        wink = pose(rig, eyeBlinkLeft=1)
        assert gaps(model, wink, LEFT_LIDS).max() < 0.4
        assert gaps(model, wink, RIGHT_LIDS).max() > 5
        assert gaps(model, pose(rig, eyeBlinkRight=1), RIGHT_LIDS).max() < 0.4


def test_a_shut_face_shows_nothing_inside(model, people):
    for rig in people:
        assert exposed(model, pose(rig, eyeBlinkLeft=1, eyeBlinkRight=1)) <= 2
        assert exposed(model, pose(rig, eyeBlinkLeft=1, eyeBlinkRight=1, jawOpen=1, mouthClose=1)) <= 2


def test_nothing_pokes_through_the_skin(model, people):
    poses = [{name: 1} for name in NAMES if name not in ("mouthClose", "tongueOut")]
    poses += [{"eyeBlinkLeft": 0.5, "eyeBlinkRight": 0.5}, {"jawOpen": 0.5, "mouthClose": 0.5}]
    for rig, yaw in zip(people, (0, 25, -25), strict=False):
        for weights in poses:
            assert exposed(model, pose(rig, **weights), (LIPS, LEFT_LIDS, RIGHT_LIDS), yaw) == 0, weights


def test_teeth_pushed_through_the_lips_would_be_noticed(model, people):
    face = people[0][0].copy()
    face[part(model, "teeth"), 2] += 12
    assert exposed(model, face, (LIPS, LEFT_LIDS, RIGHT_LIDS)) > 20


@pytest.mark.parametrize(
    ("name", "way"), [("In", (-1, 0)), ("Out", (1, 0)), ("Up", (0, 1)), ("Down", (0, -1)), (None, (0, 0))]
)
def test_the_eyes_turn_by_the_full_gaze(model, people, name, way):
    for side, iris, sign in (("Left", marks.LEFT_IRIS, 1), ("Right", marks.RIGHT_IRIS, -1)):
        face = pose(people[0], **({f"eyeLook{name}{side}": 1} if name else {}))
        centre, east, north, west, south = model.landmarks[list(iris)].sample(face)
        expected = [sign * way[0] * np.sin(FULL_GAZE), way[1] * np.sin(FULL_GAZE), np.cos(FULL_GAZE) if name else 1]
        np.testing.assert_allclose(np.cross(east - west, north - south) / 11.7**2, expected, atol=2e-3)
        np.testing.assert_allclose(centre, (east + west) / 2, atol=0.02)
        assert sign * centre[0] > 15


def test_left_and_right_are_mirror_images(model):
    rig = 1000 * model.shapes()
    skin = part(model, "skin")
    flip = np.array([-1, 1, 1])
    twins = skin[cKDTree(rig[0, skin]).query(rig[0, skin] * flip)[1]]
    for slot, name in enumerate(NAMES, 1):
        other = 1 + NAMES.index(mirrored(name))
        np.testing.assert_allclose(rig[slot, skin] * flip, rig[other, twins], atol=2e-3, err_msg=name)


@pytest.mark.parametrize(
    ("name", "landmark", "axis", "low", "high"),
    [
        ("jawOpen", marks.CHIN, 1, -35, -20),
        ("jawLeft", marks.CHIN, 0, 6, 12),
        ("mouthLeft", 0, 0, 9, 18),
        ("mouthSmileLeft", 291, 1, 8, 14),
        ("mouthSmileLeft", 61, 1, -1, 1),
        ("mouthFrownLeft", 291, 1, -9, -6),
        ("mouthPucker", 0, 2, 6, 12),
        ("browInnerUp", 336, 1, 5, 11),
        ("browOuterUpLeft", 334, 1, 6, 12),
        ("browDownLeft", 334, 1, -7, -3),
    ],
)
def test_a_channel_at_one_is_a_full_action(model, name, landmark, axis, low, high):
    assert low < 1000 * model.landmarks.sample(model.shapes()[1 + NAMES.index(name)])[landmark, axis] < high


def test_the_smile_keys_move_the_skin_as_was_measured(model):
    rig, measured = 1000 * model.shapes(), np.loadtxt(SMILE_TABLE, delimiter=",", skiprows=1)
    smile = pose(rig, mouthSmileLeft=1, mouthSmileRight=1) - rig[0]
    baked = model.landmarks[: marks.SKIN_COUNT].sample(smile)[:, :2]
    misses = np.linalg.norm(baked - measured, axis=1)
    assert (baked * measured).sum() / (measured**2).sum() == pytest.approx(1, abs=0.02)
    assert np.sqrt((misses**2).mean()) < 0.25
    assert misses[list(marks.OUTER_LIP_CORNERS)].max() < 0.2


@pytest.mark.parametrize("name", ["jawOpen", "jawForward", "jawLeft"])
def test_the_lower_teeth_and_tongue_move_as_one_body(model, people, name):
    rig, mouth = people[1], part(model, "teeth", "gums", "tongue")
    moving = mouth[rig[1 + NAMES.index(name), mouth].any(axis=1)]
    assert 0.5 < len(moving) / len(mouth) < 0.6
    np.testing.assert_allclose(pdist(pose(rig, **{name: 1})[moving]), pdist(rig[0, moving]), atol=0.06)


def test_an_identity_gives_the_face_that_the_first_release_gave(model):
    """Stored takes and heads depend on every component, and on its sign from now on."""
    face = model.synthesise(2 + np.cos(np.arange(80)))
    released = [[-0.72, 4.49, 78.75], [-38.32, 40.91, 65.64], [-2.97, -57.3, 69.99], [19.57, -21.5, 83.92]]
    assert model.vertex_count == 10_283
    np.testing.assert_allclose(1000 * model.landmarks[[1, 33, 152, 291]].sample(face), released, atol=0.02)


def shown(model, rig, **weights):
    """A face with its combination shapes."""
    return 1000 * ActingHead(model, rig / 1000).posed(np.array([weights.get(name, 0.0) for name in NAMES]))[0]


@pytest.mark.parametrize("other", ["eyeLookDownLeft", "eyeLookUpLeft", "eyeSquintLeft", "eyeWideLeft"])
def test_shut_lids_neither_cross_nor_part_under_another_key(model, people, other):
    def opening(face):
        heights = model.landmarks.sample(face)[:, 1]
        return heights[list(marks.LEFT_UPPER_LID)] - heights[list(marks.LEFT_LOWER_LID)]

    for rig in people[:4]:
        weights = {"eyeBlinkLeft": 1, other: 1}
        corrected = opening(shown(model, rig, **weights))
        assert np.abs(opening(pose(rig, **weights))).max() > 0.7
        assert corrected.min() > -1 and corrected.max() < 0.4


@pytest.mark.parametrize("other", ["mouthLeft", "mouthRight", "mouthRollLower"])
def test_a_smile_slides_over_the_teeth_under_another_key(model, other):
    rig, weights = 1000 * model.shapes(), {"mouthSmileLeft": 1, "mouthSmileRight": 1, other: 1}
    openings = (LIPS, LEFT_LIDS, RIGHT_LIDS)
    assert exposed(model, pose(rig, **weights), openings) > 10
    assert exposed(model, shown(model, rig, **weights), openings) <= 2


def test_no_combination_parts_lips_that_shut_in_a_smile(model):
    rig, weights = 1000 * model.shapes(), {"mouthSmileLeft": 0.5, "mouthSmileRight": 0.5, "jawOpen": 0.3}
    assert gaps(model, shown(model, rig, **weights, mouthClose=0.3), LIPS).max() < 0.4


def test_an_oo_hides_the_teeth_and_a_kiss_stays_shut(model):
    rig, oo = 1000 * model.shapes(), {"jawOpen": 0.14, "mouthFunnel": 0.2, "mouthPucker": 0.9}

    def teeth_seen(face):
        skin, teeth = model.topology.triangles_of("skin", "mouth"), model.topology.triangles_of("teeth")
        return (
            rasterise(face / 1000 - [0, -0.045, 0.4], np.vstack([skin, teeth]), CAMERA).triangles >= len(skin)
        ).sum()

    assert teeth_seen(shown(model, rig, **oo)) < teeth_seen(pose(rig, **oo)) / 4
    assert gaps(model, shown(model, rig, **oo), LIPS).max() > 5
    kiss = shown(model, rig, mouthPucker=1)
    assert gaps(model, kiss, LIPS).max() < gaps(model, pose(rig, mouthPucker=1), LIPS).max() + 0.2
    assert exposed(model, kiss, (LIPS, LEFT_LIDS, RIGHT_LIDS)) == 0


def test_sad_brows_slant_up_towards_the_nose(model):
    rig = 1000 * model.shapes()
    sad = shown(model, rig, browInnerUp=0.6, browDownLeft=0.7, browDownRight=0.7)
    inner, outer = model.landmarks[[336, 300]].sample(sad - rig[0])[:, 1]
    assert inner > 3 and outer < -1


@pytest.mark.parametrize(
    ("channel", "weight", "landmark"),
    [("mouthSmileLeft", 0.35, 436), ("browDownLeft", 0.6, 9), ("browInnerUp", 0.8, 151), ("noseSneerLeft", 0.7, 351)],
)
def test_a_usual_weight_draws_wrinkles_where_it_acts_and_a_calm_one_does_not(model, channel, weight, landmark):
    head = ActingHead(model, model.shapes())

    def darkened(amount):
        face, grooves = head.posed(amount * (np.array(NAMES) == channel))
        placed = face - [0, 0, 0.9]
        raster = rasterise(placed, head.mesh.triangles, CAMERA)
        plain, wrinkled = (render(head.mesh, raster, grooves=each)[..., 1].astype(int) for each in ((), grooves))
        x, y = CAMERA.project(model.landmarks.sample(placed))[landmark].astype(int)
        return (plain - wrinkled)[y - 8 : y + 9, x - 8 : x + 9].max(), (plain - wrinkled)[:, :90].max()

    near, on_the_right = darkened(weight)
    assert near > 12
    assert on_the_right == 0 or channel == "browInnerUp"
    assert darkened(0.08)[0] <= 4


def test_expression_depends_on_identity(people):
    openings = [np.abs(rig[1 + NAMES.index("jawOpen")]).max() for rig in people]
    assert np.std(openings) > 0.5


def test_the_bake_runs_from_the_wheel_and_matches_the_packaged_model(model):
    small = make_model(fetch(ANNY), people=2, identity_count=3)
    assert small.identity_count == 3
    assert np.abs(small.shapes()[1:] - model.shapes()[1:]).mean() < 5e-5
    np.testing.assert_array_equal(small.topology.corners, model.topology.corners)
    np.testing.assert_array_equal(small.landmarks.vertices, model.landmarks.vertices)
    assert gaps(small, 1000 * small.shapes(np.ones(3))[0], LIPS).max() < 0.4


@pytest.mark.parametrize(
    "weights",
    [{"mouthPucker": 1}, {"mouthFunnel": 1}, {"jawOpen": 1, "mouthLowerDownLeft": 0.2, "mouthLowerDownRight": 0.2}],
)
def test_the_lower_lip_stays_full(model, weights):
    rig = 1000 * model.shapes()
    lips = (model.landmarks[[14, 17]].sample(face(rig, **weights)) for face in (pose, partial(shown, model)))
    plain, full = (np.ptp(lip[:, 1]) for lip in lips)
    assert 1.5 < full - plain < 4


def test_a_grin_turns_its_corners_up_and_still_blinks(model):
    rig, grin = 1000 * model.shapes(), {"mouthSmileLeft": 0.5, "mouthLowerDownLeft": 0.5}
    assert model.landmarks.sample(shown(model, rig, **grin) - pose(rig, **grin))[291, 1] > 1.5
    blinks = (face(rig, **grin, eyeBlinkLeft=1) for face in (pose, partial(shown, model)))
    np.testing.assert_allclose(*(gaps(model, blink, LEFT_LIDS) for blink in blinks), atol=0.2)


def test_the_teeth_draw_back_under_the_skin_in_a_wide_oh(model, people):
    for rig, yaw in zip(people, (0, 25, -25), strict=False):
        face = shown(model, rig, mouthFunnel=1, mouthPucker=0.6, jawOpen=0.4)
        assert exposed(model, face, (LIPS, LEFT_LIDS, RIGHT_LIDS), yaw) == 0
