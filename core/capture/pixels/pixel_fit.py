"""Refining frames against the performer's own texture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...face.motion import Motion
from ...image.snapshot import Snapshot
from ...solver.bounds import Bounds
from ...solver.gauss_newton import SolverOptions, solve
from ...solver.losses import Cauchy
from ...solver.reprojection import Observations, ReprojectionTerm
from ...solver.terms import Term
from ...tracking.occlusion import lower_face
from ..clip_fit import ClipFit
from ..frame_fits import FrameFits
from .chart import make_chart
from .detail import detail_prior, detail_shapes
from .feature_points import neighbour_term
from .iris import RestingEyes
from .photometric import CellShifts, compare, dense_flow
from .skin_view import SPARSE, SkinRig, SkinView
from .textures import Textures

# Round guesses, checked by the scores of the accuracy and spoilt benchmarks.
_LANDMARK_TRUST = (0.4, 0.05)
_CONFIRMING_AGREEMENT = (0.2, 0.6)
"""Landmarks count less as the agreement of the pixels round them rises over this range."""
_REGION_CELLS, _LEAST_WEIGHT = 2.0, 0.01  # the deviation of that region, and what a hidden or blank cell counts in it
_LOSS = Cauchy(1.5)  # standard deviations
_COARSE_STEPS = 3  # a third lowers the miss by 0.003
_AGREEING_SHARE = 0.6  # of the visible texture, in a frame that is fitted well


@dataclass(frozen=True)
class Round:
    """One turn of comparing and solving.

    far: dense flow first finds skin that the fit has missed widely, and a few of the cells bring the fit near.
    eyes: the irises are placed anew. neighbours: feature points tie the frames to each other.
    """

    far: bool = False
    eyes: bool = False
    neighbours: bool = False


@dataclass(frozen=True, eq=False)
class Comparison:
    """Frames against the texture: their views, their cells' shifts, and those as observations."""

    views: list[SkinView]
    shifts: list[CellShifts]
    observations: Observations

    @property
    def agreement(self) -> Array:
        """(B,) the share of the visible texture that looks as it should."""
        weights = np.array([view.visible * cells.texture for view, cells in zip(self.views, self.shifts, strict=True)])
        return (weights * [cells.agreement for cells in self.shifts]).sum(axis=1) / (weights.sum(axis=1) + 1e-6)


@dataclass(frozen=True, eq=False)
class PixelFit:
    """A clip's fit with its skin and textures. `detailed` is the same fit with the skin's detail in its rigs."""

    plain: ClipFit
    detailed: ClipFit
    skin: SkinRig
    textures: Textures
    eyes: RestingEyes

    @classmethod
    def of(cls, fit: ClipFit, snapshots: list[Snapshot], detail: Array | None = None) -> "PixelFit":
        """Take the texture from the rest frame, the first of the keyframes' snapshots."""
        chart = make_chart(fit.subject.model, fit.subject.shapes[0])
        if detail is None:
            detail = detail_shapes(fit.subject.shapes, chart.triangles)
        subject = fit.subject.with_detail(detail)
        skin = SkinRig.of(subject, chart)
        motion = fit.keys.motion[:1].widened(len(skin.cells.shapes))
        (view,) = skin.views(snapshots[:1], motion)
        textures = Textures(view.picture[None], view.visible[None], motion)
        return cls(fit, replace(fit, subject=subject), skin, textures, RestingEyes.of(fit, snapshots))

    @property
    def _lower_cells(self) -> Array:
        """(P,) true where a hand before the mouth may lie."""
        return self.skin.cells.rest[:, 1] < self.plain.subject.landmarks.rest[lower_face(), 1].max()

    def compare(self, snapshots: list[Snapshot], motion: Motion, far: bool) -> Comparison:
        """Match the cells of some frames."""
        views, shifts, matched = self.skin.views(snapshots, motion), [], []
        for view, (texture, trust) in zip(views, self.textures.blended(self.skin, motion), strict=True):
            flow = dense_flow(texture, view.picture) if far else None
            cells = compare(self.skin.chart, texture, view.picture, flow)
            matched.append(view.matched(cells, trust))
            shifts.append(replace(cells, texture=cells.texture * trust))
        pixels, whitening = (np.array(part, np.float32) for part in zip(*matched, strict=True))
        return Comparison(views, shifts, Observations(pixels, whitening, _LOSS))

    def _landmark_trust(self, comparison: Comparison) -> Array:
        """(B, marks) landmarks hold the skin that the pixels cannot, and give way elsewhere."""
        chart = self.skin.chart
        grids = (
            chart.regional(cells.agreement[:, None], view.visible * cells.texture + _LEAST_WEIGHT, _REGION_CELLS)
            for view, cells in zip(comparison.views, comparison.shifts, strict=True)
        )
        agreement = [chart.at_landmarks(grid)[:, 0] for grid in grids]
        return np.interp(np.array(agreement)[:, self.plain.marks], _CONFIRMING_AGREEMENT, _LANDMARK_TRUST)

    def _shown(self, frames: Array, comparison: Comparison) -> Observations:
        """The cells' matches, less those that a hand may cover."""
        return comparison.observations.trusted(1 - np.outer(self.plain.survey.hidden[frames], self._lower_cells))

    def _coarse_term(self, cells: Observations) -> ReprojectionTerm:
        """The term of every few cells, which cost as much as all."""
        gain = SPARSE**0.5
        few = Observations(cells.pixels[:, ::SPARSE], cells.whitening[:, ::SPARSE] * gain, Cauchy(_LOSS.scale * gain))
        return ReprojectionTerm("pixels", self.skin.camera, self.skin.sparse_cells, few)

    def detail_prior(self, motion: Motion) -> Term:
        return detail_prior(self.skin.sparse_cells, motion, self.plain.reference_weights)

    def priors(self, frames: Array, solved: FrameFits) -> list[Term]:
        """Every term but the landmarks' and the pixels'."""
        return [self.detail_prior(solved.motion), *self.plain.weight_terms(frames, solved.gaze, solved.openness)]

    def evidence(self, frames: Array, motion: Motion, comparison: Comparison) -> list[Term]:
        """The terms of the pixels and the landmarks, and the prior on the detail that they may use."""
        landmarks = self.plain.landmark_term(frames, motion)
        trusted = replace(landmarks, observations=landmarks.observations.trusted(self._landmark_trust(comparison)))
        cells = ReprojectionTerm("pixels", self.skin.camera, self.skin.cells, self._shown(frames, comparison))
        return [cells, trusted, self.detail_prior(motion)]

    def refine(
        self,
        frames: Array,
        snapshots: list[Snapshot],
        solved: FrameFits,
        rounds: Sequence[Round],
        bounds: Bounds | None = None,
    ) -> FrameFits:
        """Compare and solve in turn, for some frames that have a face. bounds: (B, E) in place of the prior's."""
        width, bounds = len(self.skin.cells.shapes), bounds or self.plain.prior.bounds
        solved = replace(solved, motion=solved.motion.widened(width))
        for look in rounds:
            comparison = self.compare(snapshots, solved.motion, look.far)
            cells, landmarks, detail = self.evidence(frames, solved.motion, comparison)
            if look.far:
                terms = [self._coarse_term(self._shown(frames, comparison)), landmarks, detail]
                terms += self.plain.weight_terms(frames, solved.gaze, solved.openness)
                options = SolverOptions("frames to a few cells", _COARSE_STEPS)
                solved = replace(solved, motion=solve(solved.motion, terms, bounds.widened(width), options).motion)
                detail = self.detail_prior(solved.motion)
            if look.eyes:
                solved = self.eyes.look(self.plain, frames, snapshots, solved)
            terms = [cells, landmarks, detail]
            if look.neighbours:
                terms.append(neighbour_term(self.skin, frames, snapshots, solved.motion))
            solved = self.plain.concluded(frames, solved, terms, bounds)
        return replace(solved, confidence=solved.confidence * np.clip(comparison.agreement / _AGREEING_SHARE, 0, 1))
