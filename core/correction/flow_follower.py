"""Papanek's pure optical-flow tracking (3.5.2, 3.5.6), one frame at a time."""

import numpy as np

from .. import landmarks as lm
from ..arrays import Array
from ..fitting.landmark_matches import BROWS, EYE_CORNERS, LIDS, LIPS, pixels_per_metre
from ..fitting.motion import MM, Motion, Rig
from ..fitting.prior import Guard
from ..fitting.solver import fit_motion
from ..fitting.terms import Matches, PointTerm, PriorTerm, Term
from ..geometry.camera import Camera
from ..tracking.optical_flow import follow_points
from ..tracking.window import Window
from . import skin_mesh
from .recall import Memory, evenly_lit, sharpness
from .recall_eyes import best_lids, find_pupils

PIXELS_PER_METRE = 1400.0
_SIDE = 352
_FOLLOWED = np.isin(np.arange(lm.COUNT), [*LIPS, *LIDS, *EYE_CORNERS, *BROWS, *range(0, lm.SKIN_COUNT, 2)])
_FOLLOWED[list(lm.OUTLINE)] = False
_FACING = 0.5
_LIDS = np.array([0, 0.5, 1])
_RECALLED_MM, _CHAINED_MM = 0.7, 1.5
_ASTRAY_MM = 3.0
_ENOUGH = 0.15
"""The share of the points in sight that must be followed, or found again, for the face to count as seen."""
_INERTIA = 2.0


class FlowFollower:
    """Follows a face from the frame `grey`, in which `rig` is fitted with `motion`.

    Feature points are generated where the fit puts the skin's landmarks. One that is lost, or that strays from
    the fit, is dropped, and generated anew. One that still looks as in the first frame is put back on its place.
    """

    def __init__(self, camera: Camera, rig: Rig, guard: Guard, motion: Motion, grey: Array) -> None:
        self._camera, self._rig, self._guard, self._motion, self._grey = camera, rig, guard, motion, grey
        triangles = skin_mesh.skin_triangles(rig)
        self._normals = skin_mesh.skin_normals(rig, triangles)
        self._remembered = self._in_sight()
        self._points = np.where(self._remembered[:, None], self._fitted(), np.nan)
        self._lost = False
        self._blinks = [guard.names.index(name) for name in ("eyeBlinkLeft", "eyeBlinkRight") if name in guard.names]
        self._near_eyes = np.linalg.norm(rig.shapes[self._blinks], axis=2) > MM
        window = self._window()
        self._memory = Memory(evenly_lit(window.cut(grey)), window.local(self._fitted()), triangles)

    def landmarks(self) -> Array:
        """(478, 2) in the latest frame. NaN for the outline, which flow cannot see, and for all if the face is lost."""
        landmarks = self._fitted()
        landmarks[slice(None) if self._lost else list(lm.OUTLINE)] = np.nan
        return landmarks

    def advance(self, grey: Array) -> Array:
        """Go on to the next frame, and give its landmarks."""
        window, before = self._window(), self._motion
        picture, needed = evenly_lit(window.cut(grey)), max(_ENOUGH * self._in_sight().sum(), 10)
        points = np.full_like(self._points, np.nan)
        if not self._lost:
            earlier = evenly_lit(window.cut(self._grey))
            points = window.in_frame(follow_points(earlier, picture, window.local(self._points)))
            if np.isfinite(points[:, 0]).sum() >= needed:
                self._fit(points, sharpness(picture, window.local(points)) / _CHAINED_MM, before)
                before = self._blink(window, picture, points) or before
        placed = self._placed(window, self._motion)[0]
        found, clear = self._memory.recall(picture, placed, self._remembered & self._in_sight())
        found[list(skin_mesh.PUPILS)] = find_pupils(self._memory, picture, placed)
        recalled = np.isfinite(found[:, :1])
        points = np.where(recalled, window.in_frame(found), points)
        deviation = np.where(recalled, _RECALLED_MM, _CHAINED_MM)[..., None]
        self._fit(points, sharpness(picture, window.local(points)) / deviation, before)

        fitted = self._fitted()
        kept = np.linalg.norm(points - fitted, axis=1) < _ASTRAY_MM * self._per_mm()
        self._lost, self._grey = bool(kept.sum() < needed * (2 if self._lost else 1)), grey
        self._points = np.where((self._in_sight() & clear)[:, None], np.where(kept[:, None], points, fitted), np.nan)
        if self._lost:
            self._motion = before
        return self.landmarks()

    def _blink(self, window: Window, picture: Array, points: Array) -> Motion | None:
        """Lids outrun flow, so open, half and shut ones are tried too. If one wins, that eye's points are dropped."""
        trials = self._motion[[0] * (1 + len(_LIDS))]
        trials.weights[1:, self._blinks] = _LIDS[:, None]
        winners = best_lids(self._memory, picture, self._placed(window, trials)) if len(self._blinks) == 2 else ()
        for channel, near, winner in zip(self._blinks, self._near_eyes, winners, strict=False):
            self._motion.weights[0, channel] = trials.weights[winner, channel]
            points[near & (winner > 0)] = np.nan
        return self._motion if any(winners) else None

    def _placed(self, window: Window, motion: Motion) -> Array:
        placed = self._rig.placed(motion)
        return np.dstack([window.local(self._camera.project(placed)), -placed[..., 2]])

    def _fit(self, points: Array, certainty: Array, before: Motion) -> None:
        seen = np.flatnonzero(np.isfinite(points[:, 0]))
        if not len(seen):
            return
        matches = Matches(points[None, seen], certainty[None, seen] / self._per_mm())
        terms: list[Term] = [
            PointTerm(self._camera, self._rig[seen], matches),
            self._guard.term(np.zeros_like(before.weights)),
            PriorTerm(before.weights, _INERTIA * self._guard.precision),
        ]
        self._motion = fit_motion(self._motion, terms, self._guard.bounds, 3)

    def _fitted(self) -> Array:
        return self._camera.project(self._rig.placed(self._motion))[0]

    def _per_mm(self) -> float:
        return MM * float(pixels_per_metre(self._camera, self._motion)[0])

    def _in_sight(self) -> Array:
        pixels = self._fitted()
        inside = ((pixels > 0) & (pixels < [self._camera.width, self._camera.height])).all(axis=1)
        return _FOLLOWED & inside & (skin_mesh.facing(self._normals, self._motion)[0] > _FACING)

    def _window(self) -> Window:
        pixels = self._fitted()
        return Window((pixels.min(axis=0) + pixels.max(axis=0)) / 2, PIXELS_PER_METRE * MM / self._per_mm(), _SIDE)
