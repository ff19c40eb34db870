"""Papanek's own timed case: 500 points in 100 frames, and 3 rounds of pose, expression and identity.

He reports 36 s with regularisation and 53 s with bounded weights, for the fit alone, on a computer of 2010.
"""

import time

import numpy as np
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.capture.identity import by_identity, usual_camera
from ...core.face import landmarks as lm
from ...core.face.model_file import load_model
from ...core.face.motion import Motion, view_angles
from ...core.face.rig import BlendshapeRig
from ...core.geometry.camera import Camera
from ...core.geometry.mesh import SKIN
from ...core.geometry.nearest import nearest_points
from ...core.geometry.sampling import farthest_points
from ...core.solver.bundle import SharedTerm, bundle
from ...core.solver.expression_prior import ExpressionPrior
from ...core.solver.gauss_newton import SolverOptions, solve
from ...core.solver.posit import pose_from_points
from ...core.solver.reprojection import Observations, ReprojectionTerm

_FRAMES, _POINTS, _ROUNDS = 100, 500, 3
_KEYFRAMES = 28
"""A capture takes identity from about as many of its most different frames, where he takes it from all."""
_BATCHES = 4
_SOLVER = SolverOptions("frames", 1)
_NOISE_PIXELS = 0.5
_HIS_SECONDS = {"regularised": 36.0, "bounded": 53.0}


def _rig(tensor: Array, identity: Array) -> BlendshapeRig:
    shapes = np.tensordot(np.append(1, identity).astype(np.float32), tensor, 1)
    return BlendshapeRig(shapes[0], shapes[1:])


def _fit(camera: Camera, tensor: Array, guard: ExpressionPrior, pixels: Array) -> Array:
    """From the mean face and no pose to all unknowns. Gives the fitted points' pixels."""
    identity = np.zeros(len(tensor) - 1)
    rig, seen = _rig(tensor, identity), np.ones(pixels.shape[:2])
    motion = Motion(*pose_from_points(camera, rig.rest, pixels, seen), np.zeros((len(pixels), len(rig.shapes))))
    prior, batches = guard.term(), np.array_split(np.arange(len(pixels)), _BATCHES)

    def term(rows: Array) -> ReprojectionTerm:
        return ReprojectionTerm("points", camera, rig, Observations.isotropic(pixels[rows], seen[rows] / 2))

    for _ in range(_ROUNDS):
        solutions = [solve(motion[rows], [term(rows), prior], guard.bounds, _SOLVER) for rows in batches]
        motion = Motion.joined([solution.motion for solution in solutions])
        keys = farthest_points(np.column_stack([4 * view_angles(motion), 0.3 * motion.weights]), 0, _KEYFRAMES)
        moves = by_identity(tensor, motion.weights[keys], spare=1)
        equations = bundle(motion[keys], [SharedTerm(term(keys), moves)], [prior], guard.bounds)
        hessian, gradient = equations.reduced(np.ones(len(keys)))
        identity -= np.linalg.solve(hessian[:-1, :-1] + np.eye(len(identity)), gradient[:-1] + identity)
        rig = _rig(tensor, identity)
    return camera.project(rig.placed(motion))


def measure_papanek(repeats: int = 3) -> dict[str, float]:
    """For each guard: the best CPU seconds of the fit, how many times faster than his, and the pixels left over."""
    model, random = load_model(), np.random.default_rng(0)
    mean, camera = model.synthesise(), usual_camera(640, 480, None)
    near = random.choice(model.landmarks.sample(mean)[: lm.SKIN_COUNT], _POINTS) + random.normal(0, 0.003, (_POINTS, 3))
    tensor = model.tensor_at(nearest_points(mean, model.topology.triangles_of(SKIN), near))
    waves = np.sin(np.arange(_FRAMES)[:, None] * random.uniform(0.05, 0.3, 6 + model.expression_count))
    weights = 0.6 * np.maximum(waves[:, 6:], 0) * (random.random(model.expression_count) < 0.3)
    acted = Motion(Rotation.from_rotvec(0.3 * waves[:, :3]).as_matrix(), 0.03 * waves[:, 3:6] + [0, 0, -0.6], weights)
    truth = camera.project(_rig(tensor, random.normal(size=model.identity_count)).placed(acted))
    pixels = truth + random.normal(0, _NOISE_PIXELS, truth.shape)
    figures: dict[str, float] = {}
    for kind, his in _HIS_SECONDS.items():
        seconds = []
        for _ in range(repeats):
            start = time.process_time()
            fitted = _fit(camera, tensor, ExpressionPrior.of(model.expression_names, kind), pixels)
            seconds.append(time.process_time() - start)
        error = float(np.linalg.norm(fitted - truth, axis=2).mean())
        figures |= {
            f"{kind}_seconds": min(seconds),
            f"{kind}_times_faster": his / min(seconds),
            f"{kind}_error_px": error,
        }
    return figures


if __name__ == "__main__":
    for figure, value in measure_papanek().items():
        print(f"{figure}: {value:.3g}")
