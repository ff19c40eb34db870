"""Growing hair on a head: a textured shell in the shape of its cut, and strands that lie on the shell."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...arrays import Array
from ...geometry.mesh import unit
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.colour import linear_to_srgb
from .colouring import seen_colours, streaked
from .combing import STRAND_POINTS, flow_of, tousled, trace_strands
from .cut import Cut
from .scalp import CHART_PX, EQUATOR_M, arc_at, chart_places, from_polar, look_up, points_at, polar
from .tail import make_tail

# All are set by eye.
_COLUMNS, _ROW_M = 72, 7 * MM  # of the shell's mesh
_CLEARANCE_M, _SHELL_SHARE = 1.5 * MM, 0.82  # over the skin; of the hair's thickness
_RIM_M = 4 * MM  # of the shell, beyond the hair's edge
_LUMPS = 36  # across the chart, in curly hair
_THINNING_M = 12 * MM  # strands are finer so near the hairline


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
    places = chart_places(CHART_PX, reach)
    covered = cut.covers(places)
    within = _within(covered, reach)
    skull = cut.skull.radii(places)
    radii = _radii(cut, places, covered, skull, random)
    photo, trust = seen_colours(cut, radii)
    flow = flow_of(cut, places, photo, trust, within)
    colours, alpha = streaked(cut, photo, flow, within, random)
    grid, quads = _grid(reach, within)
    vertices, uv = points_at(grid, look_up(radii, reach, grid)), grid
    paths = trace_strands(cut, places, flow, within, random)
    depths = look_up(radii - skull, reach, paths)
    strands = points_at(paths, look_up(radii, reach, paths))
    widths = 0.3 + 0.7 * ramp(look_up(within, reach, paths), 0, _THINNING_M)
    strands, brightness = tousled(strands, paths, depths, cut.curl, random)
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
    fine, broad = (cv2.GaussianBlur(radii, (0, 0), each * CHART_PX / 2 / cut.reach) for each in (3 * MM, 12 * MM))
    return np.maximum(fine + hanging * (broad - fine), skull + _CLEARANCE_M).astype(np.float32)


def _grid(reach: float, within: Array) -> tuple[Array, Array]:
    """The places (V, 2) and the quads of a polar grid, as far as there is hair.

    Its rim is drawn in to the hair's edge, for views that show no alpha.
    """
    arcs = np.arange(0.2 * MM, reach, _ROW_M)
    places = from_polar(arcs[:, None], np.arange(_COLUMNS) * 2 * np.pi / _COLUMNS).reshape(-1, 2)
    numbers = np.arange(len(places)).reshape(-1, _COLUMNS)
    after = np.roll(numbers, -1, axis=1)
    quads = np.dstack([numbers[:-1], numbers[1:], after[1:], after[:-1]]).reshape(-1, 4)
    used, quads = np.unique(quads[look_up(within, reach, places)[quads].max(axis=1) > -_RIM_M], return_inverse=True)
    places, step = places[used], MM * np.eye(2, dtype=np.float32)
    for _ in range(2):
        slope = np.column_stack([look_up(within, reach, places + s) - look_up(within, reach, places - s) for s in step])
        places = places + unit(slope) * np.maximum(-_RIM_M - look_up(within, reach, places), 0)[:, None]
    return places, quads.reshape(-1, 4)
