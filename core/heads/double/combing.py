"""The way that hair runs over the scalp's chart, and the strands that follow it.

`within` is a picture of the chart: how far each place lies inside the hair's edge.
"""

import cv2
import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...geometry.mesh import unit
from ...geometry.ramp import ramp
from ...geometry.units import MM
from .cut import Cut
from .scalp import CHART_PX, EQUATOR_M, arc_at, look_up, places_of, points_at, polar
from .tail import TIE_M

# All are set by eye.
_STRANDS, STRAND_POINTS = 14_000, 9
_LOCKS, _STRAY_SHARE = 500, 0.02
_SHORT_STRAND_M, _LONG_STRAND_M = 45 * MM, 130 * MM
_FRINGE_M = 68 * MM  # a hairline lower than this is a fringe


def flow_of(cut: Cut, places: Array, photo: Array, trust: Array, within: Array) -> Array:
    """(H, W, 2) the way that hair runs: by the picture's structure tensor, and as is usual where that is weak."""
    usual = _combed(cut, places, within)
    grey = cv2.GaussianBlur(np.log(photo.mean(axis=2)), (0, 0), 0.8)
    down, across = np.gradient(grey) * ramp(trust, 0.7, 1)
    sums = np.dstack([down**2 - across**2, -2 * across * down, across**2 + down**2])
    sums = cv2.resize(sums, (CHART_PX,) * 2, interpolation=cv2.INTER_AREA)
    broad = cv2.GaussianBlur(sums, (0, 0), 9 * MM * CHART_PX / 2 / cut.reach)
    doubled = np.dstack([usual[..., 0] ** 2 - usual[..., 1] ** 2, 2 * usual[..., 0] * usual[..., 1]])
    doubled = doubled + 3 * broad[..., :2] / (broad[..., 2:] + 2e-4)
    angles = np.arctan2(doubled[..., 1], doubled[..., 0]) / 2
    seen = np.dstack([np.cos(angles), np.sin(angles)])
    agreement = (seen * usual).sum(axis=2, keepdims=True)
    flow = cv2.GaussianBlur((seen * np.tanh(4 * agreement) + 0.15 * usual).astype(np.float32), (0, 0), 1)
    return unit(flow)


def _combed(cut: Cut, places: Array, within: Array) -> Array:
    """(H, W, 2) the usual flow: from the crown to a fringe, from a parting for long hair, and otherwise backwards."""
    crown = unit(places - np.array([0, -35 * MM], np.float32))
    if look_up(within, cut.reach, np.array([[0, arc_at(_FRINGE_M)]], np.float32))[0] > 0:
        return crown
    if cut.is_long:
        parting = np.dstack([0 * places[..., 0], places[..., 1].clip(-35 * MM, 70 * MM)])
        return unit(places - parting)
    if cut.is_tied:
        return unit(places_of(TIE_M)[0] - places)
    return unit(
        np.array([0, -1], np.float32)
        + 1.2 * crown * ramp(places[..., 1:], 90 * MM, 0) * ramp(polar(places)[0], 0.04, 0.13)[..., None]
    )


def trace_strands(cut: Cut, places: Array, flow: Array, within: Array, random: np.random.Generator) -> Array:
    """(S, P, 2) the strands on the chart. They start evenly over the head, and stop at the hair's edge."""
    arcs = polar(places)[0]
    area = (ramp(within, -2 * MM, 6 * MM) / np.maximum(arcs, EQUATOR_M / 2)).ravel().astype(float)
    pixel = 2 * cut.reach / CHART_PX
    roots = places.reshape(-1, 2)[random.choice(len(area), _STRANDS, p=area / area.sum())]
    path = [roots + random.uniform(-pixel / 2, pixel / 2, roots.shape)]
    length = (_LONG_STRAND_M if cut.is_long or cut.is_tied else _SHORT_STRAND_M) * (1 - 0.55 * cut.curl)
    steps = random.uniform(0.5, 1, (_STRANDS, 1)) * length / (STRAND_POINTS - 1)
    drift, overhang = random.normal(0, 0.07 + 0.5 * cut.curl, roots.shape), random.uniform(-2 * MM, 3 * MM, _STRANDS)
    for _ in range(STRAND_POINTS - 1):
        move = (look_up(flow, cut.reach, path[-1]) + drift) * steps
        here, there = (look_up(within, cut.reach, each) + overhang for each in (path[-1], path[-1] + move))
        share = np.where(there < 0, here / np.maximum(here - there, 1e-9), 1).clip(0.02, 1)
        path.append(path[-1] + move * share[:, None])
    return np.stack(path, axis=1).astype(np.float32)


def tousled(
    strands: Array, paths: Array, depths: Array, curl: float, random: np.random.Generator
) -> tuple[Array, Array]:
    """Gather strands (S, P, 3) into locks that lift off the shell and wave, and give each its brightness (S,).

    Thick hair, by its depths (S, P), is looser.
    """
    lock = cKDTree(strands[:_LOCKS, 0]).query(strands[:, 0])[1]
    along, loose = np.linspace(0, 1, STRAND_POINTS), np.minimum(depths, 22 * MM)
    gathering = random.uniform(0.35, 0.9, (len(lock), 1)) * np.sqrt(along)
    apart = strands[lock] - strands
    strands = strands + apart * (gathering * ramp(np.linalg.norm(apart, axis=2), 30 * MM, 15 * MM))[..., None]
    stray = random.random((len(lock), 1)) < _STRAY_SHARE
    height = random.gamma(2, 0.06 + 0.1 * curl, (_LOCKS, 1))[lock] + random.exponential(0.03 + 0.2 * stray)
    outwards = points_at(paths, 1 + 0 * depths) - points_at(paths, 0 * depths)
    lift = 0.5 * MM + loose * height * np.sin(along * random.uniform(1.3, 2.9, (_LOCKS, 1)))[lock]
    phases = random.uniform(0, 2 * np.pi, (_LOCKS, 1, 3))[lock] + (4 + 9 * curl) * along[:, None]
    waves = np.sin(phases + 3 * stray[..., None]) * ((0.06 + 0.16 * curl) * loose * np.sqrt(along))[..., None]
    brightness = random.lognormal(0.12, 0.22, _LOCKS)[lock] * random.lognormal(0, 0.15, len(lock))
    return strands + outwards * lift[..., None] + waves, brightness
