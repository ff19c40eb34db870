import ast
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from facetensor.core.face.motion import POSE, Motion
from facetensor.core.face.rig import BlendshapeRig
from facetensor.core.geometry.camera import Camera
from facetensor.core.solver.bounds import Bounds
from facetensor.core.solver.bundle import SharedTerm, bundle, zoomed
from facetensor.core.solver.distance import DistanceTerm
from facetensor.core.solver.expression_prior import ExpressionPrior
from facetensor.core.solver.gauss_newton import AT_LIMIT, CONVERGED, NO_DESCENT, SolverOptions, normal_equations, solve
from facetensor.core.solver.losses import Cauchy, GemanMcClure, Squared
from facetensor.core.solver.posit import pose_from_points
from facetensor.core.solver.reprojection import Observations, ReprojectionTerm, jacobian, linearise
from facetensor.core.solver.terms import LinearTerm, PosePrior, PriorTerm, QuadraticTerm
from facetensor.tools.sources import ROOT

CAMERA = Camera(640, 480, 700.0)
SHAPES, POINTS, FRAMES = 4, 60, 3
FREE, OPTIONS = Bounds.none(SHAPES), SolverOptions("test", 25, tolerance=1e-4)


def scene(seed):
    random = np.random.default_rng(seed)
    rig = BlendshapeRig(random.normal(0, 0.04, (POINTS, 3)), random.normal(0, 0.005, (SHAPES, POINTS, 3)))
    turns = Rotation.from_rotvec(random.normal(0, 0.3, (FRAMES, 3))).as_matrix()
    places = random.normal(0, 0.04, (FRAMES, 3)) + np.array([0, 0, -0.7])
    return rig, Motion(turns, places, random.random((FRAMES, SHAPES))), random


def first_guess(rig, pixels):
    seen = np.isfinite(pixels).all(axis=2)
    return Motion(*pose_from_points(CAMERA, rig.rest, np.nan_to_num(pixels), seen), np.zeros((FRAMES, SHAPES)))


def term_of(rig, pixels):
    return ReprojectionTerm("points", CAMERA, rig, Observations.isotropic(pixels, np.ones(pixels.shape[:2])))


@given(st.integers(0, 9999))
def test_the_jacobian_is_that_of_finite_differences(seed):
    rig, motion, random = scene(seed)
    matches = Observations(
        random.uniform(0, 480, (FRAMES, POINTS, 2)), random.normal(size=(FRAMES, POINTS, 2, 2)), Squared()
    )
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
    found = solve(first_guess(rig, pixels), [term_of(rig, pixels)], FREE, OPTIONS).motion
    assert_allclose(found.weights, motion.weights, atol=0.03)
    assert_allclose(found.rotation, motion.rotation, atol=0.01)
    assert_allclose(found.translation, motion.translation, atol=0.003)


@pytest.mark.parametrize("kind", ["bounded", "regularised"])
def test_only_the_bounded_guard_holds_weights_from_0_to_1(kind):
    rig, motion, _ = scene(0)
    pixels = CAMERA.project(rig.placed(replace(motion, weights=np.tile([-0.6, 1.6, 0.5, 0.5], (FRAMES, 1)))))
    guard = ExpressionPrior.of(("jawOpen", "browInnerUp", "mouthPucker", "tongueOut"), kind)
    start = first_guess(rig, pixels)
    found = solve(start, [term_of(rig, pixels), guard.term()], guard.bounds, OPTIONS).motion.weights
    assert_allclose(found[:, 3], 0, atol=1e-9)
    if kind == "bounded":
        assert_allclose(found[:, :2], [[0, 1]] * FRAMES, atol=1e-9)
    else:
        assert (found[:, :2] > [-0.6, 1]).all() and (found[:, :2] < [0, 1.6]).all()


def test_joint_steps_find_a_shared_shape_and_the_lens():
    rig, motion, random = scene(1)
    build = random.normal(0, 0.004, (POINTS, 3))
    pixels = CAMERA.project(replace(rig, rest=rig.rest + 0.8 * build).placed(motion))
    matches = Observations.isotropic(pixels, np.full((FRAMES, POINTS), 10.0), Squared())
    (camera, motion), amount = zoomed(CAMERA, motion, 0.2), 0.0
    for _ in range(8):
        term = ReprojectionTerm("points", camera, replace(rig, rest=rig.rest + amount * build), matches)
        equations = bundle(motion, [SharedTerm(term, np.dstack([build, 0 * build])[None])], [], FREE)
        hessian, gradient = equations.reduced(np.ones(FRAMES))
        step = -np.linalg.solve(hessian, gradient)
        camera, motion = zoomed(camera, motion.stepped(equations.own_steps(step)), step[1])
        amount += step[0]
    assert amount == pytest.approx(0.8, abs=1e-3)
    assert camera.focal_px == pytest.approx(CAMERA.focal_px, rel=1e-3)


def every_term(rig, motion, random):
    pixels = CAMERA.project(rig.placed(motion)) + random.normal(0, 3, (FRAMES, POINTS, 2))
    whitening, root = random.normal(size=(FRAMES, POINTS, 2, 2)), random.normal(size=(FRAMES, 3, 3))
    targets, normals = rig.placed(motion)[0] + random.normal(0, 0.01, (POINTS, 3)), random.normal(size=(POINTS, 3))
    measures = random.normal(size=(5, SHAPES)), random.normal(size=(FRAMES, 5)), random.random((FRAMES, 5))
    square = random.normal(size=(FRAMES, SHAPES, SHAPES))
    return [
        *(
            ReprojectionTerm("points", CAMERA, rig, Observations(pixels, whitening, loss))
            for loss in (Squared(), Cauchy(2.0), GemanMcClure(4.0))
        ),
        DistanceTerm("to points", rig, targets, 1e4 * random.random(POINTS), Cauchy(0.01)),
        DistanceTerm("to planes", rig, targets, 1e4 * random.random(POINTS), GemanMcClure(0.02), normals),
        LinearTerm("equal", *measures),
        LinearTerm("at least", *measures, at_least=True),
        PriorTerm("prior", random.normal(size=(FRAMES, 3)), root @ root.transpose(0, 2, 1), 0.7, first=1),
        QuadraticTerm(*random.normal(size=(2, FRAMES, SHAPES)), square @ square.transpose(0, 2, 1)),
        PosePrior(motion.stepped(random.normal(0, 0.15, (FRAMES, POSE + SHAPES))), 10 * random.random((FRAMES, POSE))),
    ]


@given(st.integers(0, 9999))
def test_each_terms_gradient_is_the_slope_of_its_cost(seed):
    rig, motion, random = scene(seed)
    sizes = np.array([1e-3] * 3 + [5e-5, 5e-5, 2e-4] + [1e-2] * SHAPES) / 2  # each moves a point by up to 0.03 pixels
    for term in every_term(rig, motion, random):
        at = motion[:1] if isinstance(term, DistanceTerm) else motion
        gradient = normal_equations(at, [term])[1] * sizes
        steps = [np.tile(step, (len(at), 1)) for step in np.diag(sizes)]
        slopes = np.column_stack([term.cost(at.stepped(step)) - term.cost(at.stepped(-step)) for step in steps]) / 2
        assert_allclose(gradient, slopes, atol=0.015 * np.abs(slopes).max() + 1e-4, err_msg=term.name)


def test_no_term_escapes_the_test_of_gradients():
    classes = [node for file in (ROOT / "core").rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))]
    terms = {
        node.name
        for node in classes
        if isinstance(node, ast.ClassDef) and any(getattr(each, "name", "") == "add_to" for each in node.body)
    }
    assert terms == {"Term", *(type(term).__name__ for term in every_term(*scene(0)))}


class Overshooting:
    """The cost hypot(1, w - 1) of each weight, with its true curvature: Newton's step from afar lands further off."""

    name = "overshooting"

    def cost(self, motion):
        return np.hypot(1, motion.weights - 1).sum(axis=1)

    def add_to(self, hessian, gradient, motion):
        length, own = np.hypot(1, motion.weights - 1), np.arange(POSE, POSE + SHAPES)
        hessian[:, own, own] += length**-3
        gradient[:, own] += (motion.weights - 1) / length


class Misleading(Overshooting):
    def cost(self, motion):
        return -super().cost(motion)


def test_a_step_that_raises_the_cost_is_damped():
    start = replace(scene(0)[1], weights=np.array([[1.2], [3.0], [-4.0]]).repeat(SHAPES, axis=1))
    solution = solve(start, [Overshooting()], FREE, replace(OPTIONS, max_iterations=60))
    assert_allclose(solution.motion.weights, 1, atol=0.01)
    assert solution.report.stops == {CONVERGED: FRAMES}
    assert solution.report.costs["overshooting"] == pytest.approx((Overshooting().cost(start).mean(), SHAPES), rel=1e-3)


def test_a_frame_with_no_step_downhill_keeps_what_it_has():
    start = replace(scene(0)[1], weights=np.full((FRAMES, SHAPES), 1.5))
    solution = solve(start, [Misleading()], FREE, OPTIONS)
    assert_allclose(solution.motion.weights, start.weights)
    assert (solution.report.iterations, solution.report.stops) == (1, {NO_DESCENT: FRAMES})


def test_the_solver_stops_at_convergence_or_at_its_limit_and_says_which(caplog):
    rig, motion, _ = scene(2)
    pixels = CAMERA.project(rig.placed(motion))
    problem = first_guess(rig, pixels), [term_of(rig, pixels)], FREE
    whole = solve(*problem, OPTIONS).report
    assert whole.iterations < 10 and whole.stops == {CONVERGED: FRAMES}
    with caplog.at_level("DEBUG", "facetensor"):
        assert solve(*problem, SolverOptions("short", 1)).report.stops == {AT_LIMIT: FRAMES}
    assert caplog.messages[0].startswith("short: iterations 1; cost of points ")


def test_weights_outside_the_bounds_are_brought_in_at_any_cost():
    start = scene(0)[1]
    staying = PriorTerm("staying", start.weights, np.eye(SHAPES))
    found = solve(start, [staying], Bounds(np.full(SHAPES, 2.0), np.full(SHAPES, 3.0)), OPTIONS).motion
    assert_allclose(found.weights, 2)


@given(st.integers(0, 9999))
def test_constant_unknowns_keep_every_bit(seed):
    rig, motion, random = scene(seed)
    start = motion.stepped(random.normal(0, 0.003, (FRAMES, POSE + SHAPES)))
    constant = random.random((FRAMES, POSE + SHAPES)) < 0.5
    found = solve(start, [term_of(rig, CAMERA.project(rig.placed(motion)))], FREE, OPTIONS, constant).motion
    before, after = (np.hstack([each.translation, each.weights]) for each in (start, found))
    assert ((before == after) == constant[:, 3:]).all()
