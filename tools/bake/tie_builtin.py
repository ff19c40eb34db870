"""Remake landmarks.csv: `python -m facetensor.tools.bake.tie_builtin ANNY_WHEEL`.

The table is model-labelled. The network is shown several people from several sides. Its answers are averaged and made
symmetric, and those of the lids and inner lips are moved onto the edges that meet.
"""

import argparse
import zipfile
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.geometry.mesh import SKIN, SurfacePoints
from ...core.geometry.nearest import nearest_points
from ...core.geometry.textured_mesh import TexturedMesh
from ...core.tracking.on_mesh.surface import find_landmarks
from .cage import NOSE_TIP
from .head import Head
from .landmark_table import write_landmarks
from .makehuman import MakeHuman
from .people import Population
from .pieces import FLIP
from .seams import Seam

_PEOPLE = 12


def tie_skin(head: Head, population: Population) -> SurfacePoints:
    """The 468 landmarks of the skin."""
    average = head.rig(population.average())[0]
    places = _average_places(head, population, average)
    twins = linear_sum_assignment(cdist(places, places * FLIP, "sqeuclidean"))[1]
    places = (places + places[twins] * FLIP) / 2
    skin = _outer_skin(head)
    points = nearest_points(average, skin, places)
    for seam, ring in ((head.lids.seam, lm.EYE_RINGS[0]), (head.lips, lm.MOUTH_RING)):
        _onto_seam(points, seam, average, skin, places, list(ring))
    right = places[:, 0] < -1e-6
    points.vertices[right] = head.mirror[points.vertices[twins[right], ::-1]]
    points.weights[right] = points.weights[twins[right], ::-1]
    return points


def _average_places(head: Head, population: Population, average: Array) -> Array:
    random, topology = np.random.default_rng(1), head.topology
    places = []
    for _ in range(_PEOPLE):
        person = head.rig(population.draw(random))[0]
        points = find_landmarks(TexturedMesh.plain(person, topology.solid_triangles, topology.colours))
        if points is None:
            raise RuntimeError("the network sees no face in the built-in head")
        ties = nearest_points(person, topology.triangles_of(SKIN), np.nan_to_num(points))
        places.append(np.where(np.isnan(points), np.nan, ties.sample(average))[: lm.SKIN_COUNT])
    return np.nanmedian(places, axis=0)


def _outer_skin(head: Head) -> Array:
    """The triangles of the skin, less those that the shut lips hide."""
    cage = head.cage
    outside = cage.side_of(head.lips.loop, cage.index(NOSE_TIP))
    return cage.skin_triangles[outside[cage.skin_triangles].any(axis=1)]


def _onto_seam(
    points: SurfacePoints, seam: Seam, rest: Array, triangles: Array, places: Array, ring: list[int]
) -> None:
    """Put a ring's corners on the seam's corners, and each pair of landmarks the same way across its two rows."""
    half = len(ring) // 2
    corners, upper, lower, (start, end) = ring[::half], ring[1:half], ring[:half:-1], rest[seam.upper[[0, -1]], 0]
    across = ((places[upper, 0] + places[lower, 0]) / 2 - start) / (end - start)
    for chosen, wanted, row, known in (
        (corners, np.array([0.0, 1.0]), seam.upper, seam.upper_places),
        (upper, across, seam.upper, seam.upper_places),
        (lower, across, seam.lower, seam.lower_places),
    ):
        position = np.interp(wanted, known, np.arange(len(row)))
        for landmark, place in zip(chosen, position, strict=True):
            first = min(int(place), len(row) - 2)
            before, after, share = row[first], row[first + 1], place - first
            triangle = triangles[np.isin(triangles, [before, after]).sum(axis=1) == 2][0]
            points.vertices[landmark] = triangle
            points.weights[landmark] = (triangle == before) * (1 - share) + (triangle == after) * share


def main() -> None:
    parser = argparse.ArgumentParser(description="Remake the built-in head's table of landmarks.")
    parser.add_argument("anny_wheel", type=Path)
    with zipfile.ZipFile(parser.parse_args().anny_wheel) as wheel:
        source = MakeHuman(wheel)
        head = Head(source)
        write_landmarks(head, tie_skin(head, Population(source, head.cage)))


if __name__ == "__main__":
    main()
