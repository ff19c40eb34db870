"""Growing hair on a head: a textured shell in the shape of its cut, and strands that lie on the shell."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...face.hairdo import on_plane, plane_pixels
from ...geometry.mesh import unit
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.colour import linear_to_srgb, srgb_to_linear
from ...image.sampling import resample
from .cut import Cut
from .scalp import EQUATOR_M, arc_at, chart_places, from_polar, look_up, places_of, points_at, polar
from .tail import TIE_M, make_tail

# All are set by eye.
_CHART_PX, _TEXTURE_PX, _COLUMNS, _ROW_M = 256, 640, 72, 7 * MM
_CLEARANCE_M, _SHELL_SHARE = 1.5 * MM, 0.82  # over the skin; of the hair's thickness
_STREAK_CONTRAST, _PHOTO_CONTRAST, _PHOTO_HUE = 0.2, 0.75, 0.35  # the last two are shares of what the picture has
_STRANDS, STRAND_POINTS = 14_000, 9
_LOCKS, _LUMPS, _STRAY_SHARE, _THINNING_M = 500, 36, 0.02, 12 * MM
_SHORT_STRAND_M, _LONG_STRAND_M = 45 * MM, 130 * MM
_FRINGE_M = 68 * MM  # a hairline lower than this is a fringe


@dataclass(frozen=True, eq=False)
class Hair:
    """vertices (V, 3), quads (F, 4), uv (V, 2) and picture, sRGB uint8 with alpha, top row first: the shell.

    strands: (S, STRAND_POINTS, 3). roots: (S, 2) their UVs on the shell. colours: (S, STRAND_POINTS, 3) linear RGB.
    widths: (S, STRAND_POINTS) up to 1; strands are finer at the hairline.
    """

    vertices: Array
    quads: Array
    uv: Array
    picture: Array
    strands: Array
    roots: Array
    colours: Array
    widths: Array


def grow_hair(cut: Cut) -> Hair:
    random, reach = np.random.default_rng(0), cut.reach
    places = chart_places(_CHART_PX, reach)
    covered = cut.covers(places)
    within = _within(covered, reach)
    skull = cut.skull.radii(places)
    radii = _radii(cut, places, covered, skull, random)
    photo, trust = _seen_colours(cut, radii)
    flow, curl = _flow(cut, places, photo, trust, within), cut.curl
    colours, alpha = _texture(cut, photo, flow, within, curl, random)
    grid, quads = _grid(reach, within)
    vertices, uv = points_at(grid, look_up(radii, reach, grid)), grid
    paths = _paths(cut, places, flow, within, curl, random)
    depths = look_up(radii - skull, reach, paths)
    strands = points_at(paths, look_up(radii, reach, paths))
    widths = 0.3 + 0.7 * ramp(look_up(within, reach, paths), 0, _THINNING_M)
    strands, brightness = _tousled(strands, paths, depths, curl, random)
    if cut.is_tied:
        tail = make_tail(cut.skull, STRAND_POINTS, random)
        quads = np.vstack([quads, tail.quads + len(vertices)])
        vertices, uv = np.vstack([vertices, tail.vertices]), np.vstack([uv, tail.places])
        strands, paths = np.vstack([strands, tail.strands]), np.vstack([paths, tail.paths])
        brightness = np.pad(brightness, (0, len(tail.paths)), "wrap")
        widths = np.pad(widths, ((0, len(tail.paths)), (0, 0)), constant_values=1)
    shades = look_up(colours, reach, paths) * brightness[:, None, None]
    picture = np.dstack([linear_to_srgb(colours), alpha])[::-1] * 255 + 0.5
    uv, roots = (each / reach / 2 + 0.5 for each in (uv, paths[:, 0]))
    return Hair(vertices, quads, uv, picture.astype(np.uint8), strands, roots, shades.clip(0, 1), widths)


def _within(region: Array, reach: float) -> Array:
    """(H, W) metres of the chart into a region, which are negative outside it."""
    inner, outer = (cv2.distanceTransform(each.astype(np.uint8), cv2.DIST_L2, 5) for each in (region, ~region))
    return cv2.GaussianBlur((inner - outer) * np.float32(2 * reach / len(region)), (0, 0), 1.6)


def _radii(cut: Cut, places: Array, covered: Array, skull: Array, random: np.random.Generator) -> Array:
    """(H, W) the shell's. It rounds off towards the hairline, but not towards the ends of long hair."""
    arcs, angles = polar(places)
    if cut.is_long:
        last = arc_at(cut.ends.max()) - 5 * MM
        covered = covered | (arcs > last) & cut.covers(from_polar(0 * arcs + last, angles))
    depth = cut.thickness(places) * _SHELL_SHARE
    share = np.clip(_within(covered, cut.reach) / np.clip(1.3 * depth, 12 * MM, 35 * MM), 0, 1)
    hanging = ramp(arcs, EQUATOR_M + 20 * MM, EQUATOR_M + 110 * MM) * cut.is_long
    lumps = cv2.resize(random.standard_normal((_LUMPS, _LUMPS)), skull.shape, interpolation=cv2.INTER_CUBIC)
    depth = depth + lumps * np.minimum(depth, 25 * MM) * 0.22 * cut.curl
    radii = (skull + depth * np.maximum(1 - (1 - share) ** 2, 0.7 * hanging)).astype(np.float32)
    ears = cv2.dilate(cut.skull.radii(places, ears=True), np.ones((5, 5), np.uint8))
    hides_ear = (np.interp(np.sin(angles), (-1, 1), cut.over_ears) < 20 * MM) & (np.abs(np.sin(angles)) > 0.9)
    radii = np.where(hides_ear & covered, np.maximum(radii, ears + 2 * _CLEARANCE_M), radii)
    fine, broad = (cv2.GaussianBlur(radii, (0, 0), each * _CHART_PX / 2 / cut.reach) for each in (3 * MM, 12 * MM))
    return np.maximum(fine + hanging * (broad - fine), skull + _CLEARANCE_M).astype(np.float32)


def _seen_colours(cut: Cut, radii: Array) -> tuple[Array, Array]:
    """The texture's linear RGB as the picture shows it, or else as hair near it is, and how far it is the first."""
    hairdo, size = cut.hairdo, (_TEXTURE_PX,) * 2
    points = points_at(chart_places(_CHART_PX, cut.reach), radii)
    normals = unit(np.cross(*np.gradient(points, axis=(0, 1))))
    facing = ramp((normals * unit(hairdo.eye - points)).sum(axis=2), 0.1, 0.45) * ramp(points[..., 2], -0.03, 0)
    pixels = cv2.resize(plane_pixels(on_plane(points, hairdo.eye), hairdo.mask.shape[1::-1]), size)
    sure = cv2.GaussianBlur(cv2.erode(hairdo.mask, np.ones((5, 5), np.uint8)), (0, 0), 1.5)
    trust = resample(sure, pixels) * cv2.resize(facing.astype(np.float32), size)
    logs = np.log(srgb_to_linear(np.arange(256, dtype=np.float32) / 255) + 1e-3)[hairdo.picture]
    usual = np.log(hairdo.colour + 1e-3).astype(np.float32)
    change = cv2.transform((logs - usual).clip(-1.5, 1.5), _PHOTO_HUE * np.eye(3) + (_PHOTO_CONTRAST - _PHOTO_HUE) / 3)
    change -= np.average(change[::3, ::3].mean(axis=2), weights=sure[::3, ::3] + 1e-9)
    sums = cv2.resize(np.dstack([change * sure[..., None], sure]), None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    sums = cv2.GaussianBlur(sums, (0, 0), 3)
    broad = resample(sums[..., :3] / (sums[..., 3:] + 0.1), pixels / 4)
    return np.exp(usual + broad + trust[..., None] * (resample(change, pixels) - broad)), trust


def _flow(cut: Cut, places: Array, photo: Array, trust: Array, within: Array) -> Array:
    """(H, W, 2) the way that hair runs: by the picture's structure tensor, and as is usual where that is weak."""
    usual = _combed(cut, places, within)
    grey = cv2.GaussianBlur(np.log(photo.mean(axis=2)), (0, 0), 0.8)
    down, across = np.gradient(grey) * ramp(trust, 0.7, 1)
    sums = np.dstack([down**2 - across**2, -2 * across * down, across**2 + down**2])
    sums = cv2.resize(sums, (_CHART_PX,) * 2, interpolation=cv2.INTER_AREA)
    broad = cv2.GaussianBlur(sums, (0, 0), 9 * MM * _CHART_PX / 2 / cut.reach)
    doubled = np.dstack([usual[..., 0] ** 2 - usual[..., 1] ** 2, 2 * usual[..., 0] * usual[..., 1]])
    doubled = doubled + 3 * broad[..., :2] / (broad[..., 2:] + 2e-4)
    angles = np.arctan2(doubled[..., 1], doubled[..., 0]) / 2
    seen = np.dstack([np.cos(angles), np.sin(angles)])
    agreement = (seen * usual).sum(axis=2, keepdims=True)
    flow = cv2.GaussianBlur((seen * np.tanh(4 * agreement) + 0.15 * usual).astype(np.float32), (0, 0), 1)
    return unit(flow)


def _combed(cut: Cut, places: Array, within: Array) -> Array:
    """(H, W, 2) the usual flow: from the crown to a fringe, from a parting for long hair, and otherwise backwards."""
    crown = unit(places - np.float32([0, -35 * MM]))
    if look_up(within, cut.reach, np.float32([[0, arc_at(_FRINGE_M)]]))[0] > 0:
        return crown
    if cut.is_long:
        parting = np.dstack([0 * places[..., 0], places[..., 1].clip(-35 * MM, 70 * MM)])
        return unit(places - parting)
    if cut.is_tied:
        return unit(places_of(TIE_M)[0] - places)
    return unit(
        np.float32([0, -1])
        + 1.2 * crown * ramp(places[..., 1:], 90 * MM, 0) * ramp(polar(places)[0], 0.04, 0.13)[..., None]
    )


def _texture(
    cut: Cut, photo: Array, flow: Array, within: Array, curl: float, random: np.random.Generator
) -> tuple[Array, Array]:
    """The colours with streaks, by line integral convolution, and an alpha that frays along them."""
    size = (_TEXTURE_PX,) * 2
    noise = random.standard_normal(size, np.float32)
    streaks = noise + 3 * cv2.GaussianBlur(noise, (0, 0), 2)
    step, here = cv2.resize(flow, size), np.dstack(np.meshgrid(*[np.arange(_TEXTURE_PX, dtype=np.float32)] * 2))
    for length in 2 ** np.arange(2 if curl > 0.6 else 4, dtype=np.float32):
        streaks = streaks + resample(streaks, here + length * step) + resample(streaks, here - length * step)
    streaks /= streaks.std()
    fraying = np.where(polar(chart_places(_TEXTURE_PX, cut.reach))[0] > arc_at(-60 * MM), 8 * MM, 1.3 * MM)
    alpha = ramp(cv2.resize(within, size) + fraying * streaks, -4 * MM, 6 * MM)
    return photo * np.exp(_STREAK_CONTRAST * streaks)[..., None], alpha


def _grid(reach: float, within: Array) -> tuple[Array, Array]:
    """The places (V, 2) and the quads of a polar grid, as far as there is hair."""
    arcs = np.arange(0.2 * MM, reach, _ROW_M)
    places = from_polar(arcs[:, None], np.arange(_COLUMNS) * 2 * np.pi / _COLUMNS).reshape(-1, 2)
    numbers = np.arange(len(places)).reshape(-1, _COLUMNS)
    after = np.roll(numbers, -1, axis=1)
    quads = np.dstack([numbers[:-1], numbers[1:], after[1:], after[:-1]]).reshape(-1, 4)
    used, quads = np.unique(quads[look_up(within, reach, places)[quads].max(axis=1) > -6 * MM], return_inverse=True)
    return places[used], quads.reshape(-1, 4)


def _paths(cut: Cut, places: Array, flow: Array, within: Array, curl: float, random: np.random.Generator) -> Array:
    """(S, P, 2) the strands on the chart. They start evenly over the head, and stop at the hair's edge."""
    arcs = polar(places)[0]
    area = (ramp(within, -2 * MM, 6 * MM) / np.maximum(arcs, EQUATOR_M / 2)).ravel().astype(float)
    pixel = 2 * cut.reach / _CHART_PX
    roots = places.reshape(-1, 2)[random.choice(len(area), _STRANDS, p=area / area.sum())]
    path = [roots + random.uniform(-pixel / 2, pixel / 2, roots.shape)]
    length = (_LONG_STRAND_M if cut.is_long or cut.is_tied else _SHORT_STRAND_M) * (1 - 0.55 * curl)
    steps = random.uniform(0.5, 1, (_STRANDS, 1)) * length / (STRAND_POINTS - 1)
    drift, overhang = random.normal(0, 0.07 + 0.5 * curl, roots.shape), random.uniform(-2 * MM, 3 * MM, _STRANDS)
    for _ in range(STRAND_POINTS - 1):
        move = (look_up(flow, cut.reach, path[-1]) + drift) * steps
        here, there = (look_up(within, cut.reach, each) + overhang for each in (path[-1], path[-1] + move))
        share = np.where(there < 0, here / np.maximum(here - there, 1e-9), 1).clip(0.02, 1)
        path.append(path[-1] + move * share[:, None])
    return np.stack(path, axis=1).astype(np.float32)


def _tousled(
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
