"""Refining identity and lens from how the skin's texture moves as the head turns.

A cell of the chart is the point where a pixel of the rest frame meets the surface. When the identity,
the lens or the rest frame's pose changes, the cell slides along that pixel's ray, and all other
keyframes say whether it is now at the right depth.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.motion import POSE, Motion
from ...geometry.mesh import unit
from ...geometry.units import MM
from ...image.snapshot import Snapshot
from ...parallel import batched, ordered_map
from ...solver.bundle import SharedTerm, bundle, zoom_shift, zoomed
from ...solver.losses import Cauchy
from ...solver.reprojection import Observations, ReprojectionTerm
from ..clip_fit import ClipFit
from ..frame_fits import FrameFits
from ..identity import by_identity, shared_step
from ..landmark_fit import fit_frames
from ..observations import landmark_observations
from ..rest import with_features_placed, with_rest
from ..subject import landmark_tensor
from .pixel_fit import PixelFit, Round
from .relief import relief_shapes
from .textures import Textures, confirmed

# Round guesses, checked by the shape of the accuracy benchmark.
CLIP_SHARES = (0.5, 0.05)
"""How much a keyframe's pixels count, and the other keyframes' landmarks beside the resting ones'. A clip's many
keyframes make much the same errors."""
_CALM_MM = 3.0  # a keyframe whose skin has moved this far counts half
_GRAZING_COSINE = 0.3  # skin that a ray meets more flatly slides along it no faster
_BATCH = 4
_ROUNDS = (Round(far=True),)

Shares = tuple[float, float]


def refine_keys(pixels: PixelFit, snapshots: list[Snapshot], solved: FrameFits) -> FrameFits:
    """The keyframes fitted to the rest view, which itself stays as it is."""
    frames, bounds = pixels.plain.keys.frames, pixels.plain.keys.bounds(pixels.plain.prior)

    def refine(rows: list[int]) -> FrameFits:
        return pixels.refine(frames[rows], [snapshots[row] for row in rows], solved[rows], _ROUNDS, bounds[rows])

    rest = replace(solved[[0]], motion=pixels.textures.motion[:1])
    return FrameFits.joined([rest, *ordered_map(refine, batched(range(1, len(frames)), _BATCH))])


def _by_rest_pose(rest: Motion, points: Array) -> Array:
    """(P, 3, 7) the moves in the head's frame that look, in the rest frame, like steps of its pose and of the lens."""
    turned = points @ rest.rotation[0].T
    by_turn = np.cross(np.eye(3), turned[:, None]).transpose(0, 2, 1)
    by_shift = np.broadcast_to(np.eye(3), by_turn.shape)
    return rest.rotation[0].T @ np.concatenate([by_turn, by_shift, zoom_shift(rest, points)[0][..., None]], axis=2)


def with_relief(fit: ClipFit) -> ClipFit:
    """The same fit, free to leave the model's span."""
    subject = fit.subject
    relief = relief_shapes(subject.shapes[0], subject.on_mesh.rest)
    return replace(fit, subject=replace(subject, relief=relief, identity=np.pad(subject.identity, (0, len(relief)))))


def _cell_evidence(pixels: PixelFit, motion: Motion, observations: Observations) -> SharedTerm:
    skin, rest = pixels.skin, motion[:1]
    points = skin.cells.points(rest.weights)[0]
    rays = unit(rest.to_camera(points)[0]) @ rest.rotation[0]
    slant = np.minimum((rays * skin.normals).sum(axis=1), -_GRAZING_COSINE)
    along_ray = rays[:, :, None] * skin.normals[:, None] / slant[:, None, None]
    identity = pixels.plain.subject.by_identity(skin.chart.points)
    moves = np.concatenate([along_ray @ identity, (along_ray - np.eye(3)) @ _by_rest_pose(rest, points)], axis=2)
    observations = observations.trusted((np.arange(len(motion)) > 0)[:, None])
    return SharedTerm(ReprojectionTerm("pixels", skin.camera, skin.cells, observations), moves[None])


def _landmark_evidence(fit: ClipFit, motion: Motion, pixel_shares: Array, turned: float) -> SharedTerm:
    subject, rig = fit.subject, fit.subject.on_mesh[: lm.SKIN_COUNT]
    shares = fit.keys.shares * np.where(np.arange(len(motion)) < fit.keys.resting, 1, turned)
    trust = np.sqrt(shares / pixel_shares)[:, None]
    observations = landmark_observations(subject.camera, subject.outline, motion, fit.keys.points, trust)
    relief = subject.landmarks_by_identity[..., subject.model.identity_count :]
    moves = by_identity(landmark_tensor(subject.model), motion.weights, spare=relief.shape[2] + POSE + 1)
    moves[..., subject.model.identity_count : -POSE - 1] = relief
    moves[0, ..., -POSE - 1 : -1] = _by_rest_pose(motion[:1], rig.points(motion.weights[:1])[0])[..., :POSE]
    return SharedTerm(ReprojectionTerm("landmarks", subject.camera, rig, observations), moves)


def _step(pixels: PixelFit, observations: Observations, solved: FrameFits, shares: Shares) -> ClipFit:
    fit, motion, (share, turned) = pixels.plain, solved.motion, shares
    moved = ((pixels.skin.cells.points(motion.weights) - pixels.skin.cells.rest) ** 2).sum(axis=2).mean(axis=1)
    counts = share * Cauchy(_CALM_MM * MM).weight(moved)
    evidence = [_cell_evidence(pixels, motion, observations), _landmark_evidence(fit, motion, counts, turned)]
    # The first keyframe's pose is among the shared unknowns, so it has none of its own.
    bounds = fit.keys.bounds(fit.prior).widened(motion.weights.shape[1])
    equations = bundle(motion, evidence, pixels.priors(fit.keys.frames, solved), bounds, posed=[0])
    hessian, gradient = equations.reduced(counts)
    identity, rest_step, zoom = shared_step(fit.subject, hessian, gradient, fit.prior, fit.options.lens_known)

    steps = equations.own_steps(np.concatenate([identity - fit.subject.identity, rest_step, [zoom]]))
    steps[0, :POSE], steps[:, POSE:] = rest_step, 0
    camera, motion = zoomed(fit.subject.camera, motion.stepped(steps), zoom)
    subject, keys = replace(fit.subject, identity=identity, camera=camera), replace(fit.keys, motion=motion)
    return with_features_placed(replace(fit, subject=subject, keys=keys))


def refine_identity(
    fit: ClipFit, snapshots: list[Snapshot], rounds: int, shares: Shares = CLIP_SHARES
) -> tuple[PixelFit, FrameFits]:
    """A fit that is ready for pixels, and its keyframes as the last step left them. `snapshots` are the keyframes'."""
    pixels, solved = PixelFit.of(fit, snapshots), fit_frames(fit, fit.keys.frames)
    for turn in range(rounds):
        solved = refine_keys(pixels, snapshots, solved)
        comparison = pixels.compare(snapshots, solved.motion, far=False)
        evidence = pixels.evidence(fit.keys.frames, solved.motion, comparison)
        fit = _step(pixels, comparison.observations, solved, shares)
        if turn == 0:
            fit = with_rest(fit, solved, evidence)
        pixels = PixelFit.of(fit, snapshots, pixels.detailed.subject.detail)
        solved = replace(solved, motion=fit.keys.motion)
    return pixels, solved


def with_textures(pixels: PixelFit, snapshots: list[Snapshot], solved: FrameFits, of_all_keys: bool) -> PixelFit:
    """Take the rest view, or the views of all keyframes, as textures, as far as the other keyframes confirm them."""
    views = pixels.skin.views(snapshots, solved.motion)
    pictures, visible = np.array([view.picture for view in views]), np.array([view.visible for view in views])
    trust = visible * confirmed(pixels.skin.chart, pictures, visible, pixels.plain.keys.resting)
    kept = slice(None if of_all_keys else 1)
    return replace(pixels, textures=Textures(pictures[kept], trust[kept], solved.motion[kept]))
