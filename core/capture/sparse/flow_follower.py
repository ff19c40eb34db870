"""Papanek's pure optical-flow tracking (3.5.2, 3.5.6), one frame at a time."""

import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face import skin_mesh
from ...face.landmark_groups import BROWS, EYE_CORNERS, LIDS, LIPS
from ...face.motion import Motion
from ...face.regions import BLINKS
from ...face.rig import BlendshapeRig
from ...geometry.camera import Camera
from ...geometry.units import MM
from ...image.crop import Crop
from ...image.optical_flow import follow_points
from ...solver.bounds import Bounds
from ...solver.expression_prior import ExpressionPrior
from ...solver.gauss_newton import SolverOptions, solve
from ...solver.reprojection import Observations, ReprojectionTerm
from ...solver.terms import PriorTerm, Term
from ..observations import pixels_per_metre
from .recall import Memory, evenly_lit, sharpness
from .recall_eyes import blink_limits, find_pupils

PIXELS_PER_METRE = 1400.0  # a face 200 pixels wide, which suits Lucas-Kanade's window
_SIDE_PX = 352  # 25 cm
_SEAM = (*lm.INNER_UPPER_LIP, *lm.INNER_LOWER_LIP, 12, 38, 268, 15, 86, 316)
"""Where shut lips meet, the points of both would follow the same dark line and hold the mouth shut."""
_FOLLOWED = np.isin(np.arange(lm.COUNT), [*LIPS, *LIDS, *EYE_CORNERS, *BROWS, *range(0, lm.SKIN_COUNT, 2)])
_FOLLOWED[[*lm.OUTLINE, *_SEAM]] = False
# Set by eye on the test footage.
_FACING_COSINE = 0.5
_RECALLED_MM, _CHAINED_MM = 0.7, 1.5  # deviations of a point found from the first frame, and from the last
_ASTRAY_MM = 3.0
_ENOUGH_SHARE = 0.15
"""The share of the points in sight that must be followed, or found again, for the face to count as seen."""
_FAMILIAR_SHARE = 0.5
"""The share of them that is found again in a frame which is followed well."""
_INERTIA_PRECISION = 2.0  # times the expression prior's
_FEWEST_POINTS = 10  # that hold a pose, however few are in sight; a round guess


class FlowFollower:
    """Follows a face from the frame `grey`, in which `rig` is fitted with `motion`.

    Feature points are generated where the fit puts the skin's landmarks. One that is lost, or that strays from
    the fit, is dropped, and generated anew. One that still looks as in the first frame is put back on its place.
    `trust`, from 0 to 1, says how many were in the latest frame.
    """

    def __init__(self, camera: Camera, rig: BlendshapeRig, prior: ExpressionPrior, motion: Motion, grey: Array) -> None:
        self._camera, self._rig, self._guard, self._motion = camera, rig, prior, motion
        triangles = skin_mesh.skin_triangles(rig)
        self._normals = skin_mesh.skin_normals(rig, triangles)
        self._remembered = self._in_sight()
        self._points = np.where(self._remembered[:, None], self._fitted(), np.nan)
        self._lost = False
        self._blinks = [prior.names.index(name) for name in BLINKS if name in prior.names]
        window = self._window()
        self._memory = Memory(evenly_lit(window.cut_smooth(grey)), window.local(self._fitted()), triangles)
        self._earlier = window, self._memory.picture
        self.trust = 1.0

    @property
    def weights(self) -> Array:
        return self._motion.weights[0]

    def landmarks(self) -> Array:
        """(478, 2) in the latest frame. NaN for the outline, which flow cannot see, and for all if the face is lost."""
        landmarks = self._fitted()
        landmarks[slice(None) if self._lost else list(lm.OUTLINE)] = np.nan
        return landmarks

    def advance(self, grey: Array) -> Array:
        """Go on to the next frame, and give its landmarks."""
        window, before = self._window(), self._motion
        picture, needed = (
            evenly_lit(window.cut_smooth(grey)),
            max(_ENOUGH_SHARE * self._in_sight().sum(), _FEWEST_POINTS),
        )
        points = np.full_like(self._points, np.nan)
        if not self._lost:
            points = window.in_frame(follow_points(self._earlier[1], picture, self._earlier[0].local(self._points)))
            if np.isfinite(points[:, 0]).sum() >= needed:
                self._fit(points, sharpness(picture, window.local(points)) / _CHAINED_MM, before, self._guard.bounds)
        placed = np.column_stack([window.local(self._fitted()), -self._rig.placed(self._motion)[0, :, 2]])
        wanted = self._remembered & self._in_sight()
        found, clear = self._memory.recall(picture, placed, wanted)
        found[list(skin_mesh.PUPILS)] = find_pupils(self._memory, picture, placed)
        recalled = np.isfinite(found[:, :1])
        points = np.where(recalled, window.in_frame(found), points)
        deviation = np.where(recalled, _RECALLED_MM, _CHAINED_MM)[..., None]
        self._fit(
            points, sharpness(picture, window.local(points)) / deviation, before, self._lid_bounds(picture, window)
        )

        fitted = self._fitted()
        kept = np.linalg.norm(points - fitted, axis=1) < _ASTRAY_MM * self._per_mm()
        self._lost, self._earlier = bool(kept.sum() < needed * (2 if self._lost else 1)), (window, picture)
        self.trust = min((kept & recalled[:, 0]).sum() / max(_FAMILIAR_SHARE * wanted.sum(), 1), 1.0)
        self._points = np.where((self._in_sight() & clear)[:, None], np.where(kept[:, None], points, fitted), np.nan)
        if self._lost:
            self._motion = before
        return self.landmarks()

    def _lid_bounds(self, picture: Array, window: Crop) -> Bounds:
        low, high = self._guard.bounds.low.copy(), self._guard.bounds.high.copy()
        if len(self._blinks) == 2:
            low[self._blinks], high[self._blinks] = blink_limits(self._memory, picture, window.local(self._fitted()))
        return Bounds(low, high)

    def _fit(self, points: Array, certainty: Array, before: Motion, bounds: Bounds) -> None:
        seen = np.flatnonzero(np.isfinite(points[:, 0]))
        if not len(seen):
            return
        observations = Observations(points[None, seen], certainty[None, seen] / self._per_mm())
        terms: list[Term] = [
            ReprojectionTerm("flow", self._camera, self._rig[seen], observations),
            self._guard.term(),
            PriorTerm("inertia", before.weights, _INERTIA_PRECISION * self._guard.precision),
        ]
        self._motion = solve(self._motion, terms, bounds, SolverOptions("optical flow", 3)).motion

    def _fitted(self) -> Array:
        return self._camera.project(self._rig.placed(self._motion))[0]

    def _per_mm(self) -> float:
        return MM * float(pixels_per_metre(self._camera, self._motion)[0])

    def _in_sight(self) -> Array:
        pixels = self._fitted()
        inside = ((pixels > 0) & (pixels < [self._camera.width, self._camera.height])).all(axis=1)
        return _FOLLOWED & inside & (skin_mesh.facing(self._normals, self._motion)[0] > _FACING_COSINE)

    def _window(self) -> Crop:
        pixels = self._fitted()
        return Crop.square(
            (pixels.min(axis=0) + pixels.max(axis=0)) / 2, PIXELS_PER_METRE * MM / self._per_mm(), _SIDE_PX
        )
