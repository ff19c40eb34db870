from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from facetensor.core.fitting.bundle import Evidence, bundle, zoomed
from facetensor.core.fitting.motion import POSE, Motion, Rig
from facetensor.core.fitting.prior import Guard
from facetensor.core.fitting.solver import Bounds, fit_motion, pose_from_points
from facetensor.core.fitting.terms import Matches, PointTerm, jacobian, linearise
from facetensor.core.geometry.camera import Camera

CAMERA = Camera(640, 480, 700.0)
SHAPES, POINTS, FRAMES = 4, 60, 3
FREE = Bounds(np.full(SHAPES, -np.inf), np.full(SHAPES, np.inf))


def scene(seed):
    random = np.random.default_rng(seed)
    rig = Rig(random.normal(0, 0.04, (POINTS, 3)), random.normal(0, 0.005, (SHAPES, POINTS, 3)))
    turns = Rotation.from_rotvec(random.normal(0, 0.3, (FRAMES, 3))).as_matrix()
    places = random.normal(0, 0.04, (FRAMES, 3)) + np.array([0, 0, -0.7])
    return rig, Motion(turns, places, random.random((FRAMES, SHAPES))), random


def first_guess(rig, pixels):
    seen = np.isfinite(pixels).all(axis=2)
    return Motion(*pose_from_points(CAMERA, rig.rest, np.nan_to_num(pixels), seen), np.zeros((FRAMES, SHAPES)))


def term_of(rig, pixels):
    return PointTerm(CAMERA, rig, Matches.isotropic(pixels, np.ones(pixels.shape[:2])))


@given(st.integers(0, 9999))
def test_the_jacobian_is_that_of_finite_differences(seed):
    rig, motion, random = scene(seed)
    matches = Matches(random.uniform(0, 480, (FRAMES, POINTS, 2)), random.normal(size=(FRAMES, POINTS, 2, 2)), 1e9)
    rows = jacobian(linearise(CAMERA, motion, rig.points(motion.weights), matches), rig)

    def errors(step):
        pixels = CAMERA.project(rig.placed(motion.stepped(np.tile(step, (FRAMES, 1)))))
        return (matches.whitening @ (pixels - matches.pixels)[..., None]).reshape(FRAMES, -1)

    assert_allclose(rows[..., -1], errors(np.zeros(POSE + SHAPES)), atol=0.01)
    for unknown, step in enumerate(1e-3 * np.eye(POSE + SHAPES)):
        slope = (errors(step) - errors(-step)) / 2e-3
        assert_allclose(rows[..., unknown], slope, atol=1e-3 * np.abs(slope).max())


@given(st.integers(0, 9999))
def test_pose_and_weights_are_recovered_past_outliers_and_unseen_points(seed):
    rig, motion, random = scene(seed)
    pixels = CAMERA.project(rig.placed(motion))
    pixels[:, :6] += random.choice([-40, 40], (FRAMES, 6, 2))
    pixels[:, 6:12] = np.nan
    found = fit_motion(first_guess(rig, pixels), [term_of(rig, pixels)], FREE, 25)
    assert_allclose(found.weights, motion.weights, atol=0.03)
    assert_allclose(found.rotation, motion.rotation, atol=0.01)
    assert_allclose(found.translation, motion.translation, atol=0.003)


@pytest.mark.parametrize("kind", ["bounded", "regularised"])
def test_only_the_bounded_guard_holds_weights_from_0_to_1(kind):
    rig, motion, _ = scene(0)
    pixels = CAMERA.project(rig.placed(replace(motion, weights=np.tile([-0.6, 1.6, 0.5, 0.5], (FRAMES, 1)))))
    guard = Guard.of(("jawOpen", "browInnerUp", "mouthPucker", "tongueOut"), kind)
    start = first_guess(rig, pixels)
    found = fit_motion(start, [term_of(rig, pixels), guard.term(start.weights)], guard.bounds, 20).weights
    assert_allclose(found[:, 3], 0, atol=1e-9)
    if kind == "bounded":
        assert_allclose(found[:, :2], [[0, 1]] * FRAMES, atol=1e-9)
    else:
        assert (found[:, :2] > [-0.6, 1]).all() and (found[:, :2] < [0, 1.6]).all()


def test_joint_steps_find_a_shared_shape_and_the_lens():
    rig, motion, random = scene(1)
    build = random.normal(0, 0.004, (POINTS, 3))
    pixels = CAMERA.project(replace(rig, rest=rig.rest + 0.8 * build).placed(motion))
    matches = Matches.isotropic(pixels, np.full((FRAMES, POINTS), 10.0), 1e6)
    (camera, motion), amount = zoomed(CAMERA, motion, 0.2), 0.0
    for _ in range(8):
        evidence = Evidence(replace(rig, rest=rig.rest + amount * build), matches, np.dstack([build, 0 * build])[None])
        equations = bundle(camera, motion, [evidence], [], FREE)
        hessian, gradient = equations.reduced(np.ones(FRAMES))
        step = -np.linalg.solve(hessian, gradient)
        camera, motion = zoomed(camera, motion.stepped(equations.own_steps(step)), step[1])
        amount += step[0]
    assert amount == pytest.approx(0.8, abs=1e-3)
    assert camera.focal_px == pytest.approx(CAMERA.focal_px, rel=1e-3)
